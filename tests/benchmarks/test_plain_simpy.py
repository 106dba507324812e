"""The simulator and the plain SimPy model share no code, so each is a check on the other."""

from functools import cache

import pytest

import twin
from benchmarks.day import Difference, differences, peer_days, simulated
from benchmarks.plain_simpy import Figures
from tests.worlds import CASES

DAYS = 12
MARGINS = Figures(cost=0.03, vmt=0.06, on_time=0.02, delivered=0.0)
"""Wider than a city's, since a town's day has few trucks."""
URGENT = {"deadline_hours": 4, "uncertainty.traffic_cv": 0}
"""Each side draws its own weather, which would swamp the difference in a town that has queues."""
TIGHT = URGENT | {
    "operations.metro_capacity": 8,
    "operations.docks": 1,
    "operations.dock_minutes": 6,
    "uncertainty.dock_cv": 0.5,
}


@cache
def usual_plan():
    return twin.plan(CASES / "metro-taxi", method="exact")


def town(overrides, crew=None):
    plan = usual_plan()
    hubs = tuple(hub.model_copy(update={"crew": crew}) for hub in plan.facilities)
    services = tuple(
        each.model_copy(update={"crewed": bool(crew) and each.vehicle == "truck"}) for each in plan.services
    )
    checked = twin.check(
        twin.load(CASES / "metro-taxi", overrides), plan.model_copy(update={"facilities": hubs, "services": services})
    )
    return checked.case, checked.plan


def disagreements(ours, theirs, days=DAYS, margins=MARGINS):
    gaps = differences([simulated(*ours, day) for day in range(days)], peer_days(*theirs, days))
    return {name: gap for name, gap in gaps.items() if not gap.within(getattr(margins, name))}


@pytest.mark.parametrize(("overrides", "crew"), [({}, None), (TIGHT, 2)], ids=["as planned", "with queues"])
def test_both_give_the_same_means(overrides, crew):
    assert not disagreements(town(overrides, crew), town(overrides, crew))


def test_both_give_the_same_means_when_trucks_wait_for_the_one_driver():
    """There, one more truck delays all the later ones: the share on time differs by 5% between two runs of a day."""
    short_handed = town(URGENT, crew=1)
    assert simulated(*short_handed, 1).figures.on_time < simulated(*town(URGENT), 1).figures.on_time - 0.05
    assert not disagreements(short_handed, short_handed, 2 * DAYS, MARGINS._replace(on_time=0.03))


def test_fewer_taxis_on_one_side_are_noticed():
    assert "vmt" in disagreements(town({}), town({"uncertainty.taxi_scale": 0.7}))


def test_a_noisy_difference_is_not_taken_for_agreement():
    assert not Difference(mean=0.0, half=0.05).within(0.01)
