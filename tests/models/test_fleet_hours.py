"""Trucks do 10 miles an hour and carry 50, so the round from A to B and back takes 31 hours, and that to C takes 10."""

import pytest

from models.checker import check
from models.plan import Timetable, WhenComplete, WhenFull
from tests.worlds import lane, network, outcome, route, world

PLACES = {"A": 0, "B": 155, "C": 50, "D": -50}
DAILY = Timetable(at=("08:00",), vehicles=1)


def violations(services, demand, **settings):
    routings = [route(pair, service.id) for pair, service in zip(demand, services, strict=True)]
    return check(world(PLACES, demand, **settings), network(services, routings)).violations


@pytest.mark.parametrize("leaves", [DAILY, WhenFull(), WhenComplete()], ids=lambda leaves: leaves.kind)
def test_a_round_longer_than_the_period_needs_vehicles_to_take_turns(leaves):
    assert violations([lane("far", "ABA", leaves=leaves, fleet=1)], {"AB": 5}) == (
        'Service "far" needs 31 vehicle hours in each period of 24 hours, but its fleet of 1 has 24. '
        "The plan repeats each period, so it takes at least 2 vehicles.",
    )
    assert not violations([lane("far", "ABA", leaves=leaves, fleet=2)], {"AB": 5})
    assert not violations([lane("far", "ABA", leaves=leaves)], {"AB": 5})
    assert not violations([lane("far", "ABA", leaves=leaves, fleet=1)], {"AB": 5}, parameters={"period_hours": 31.0})


def test_rounds_of_one_pool_add_up():
    def rounds(*pools):
        return [lane(end, f"A{end}A", fleet=1, pool=pool) for end, pool in zip("CD", pools, strict=True)]

    (violation,) = violations(rounds("van", "van"), {"AC": 100, "AD": 100})
    assert violation.startswith('Pool "van" needs 40 vehicle hours')
    assert not violations(rounds("one", "other"), {"AC": 100, "AD": 100})
    assert not violations(rounds("van", "van"), {"AC": 60, "AD": 60})


@pytest.mark.parametrize(
    ("more", "hours"),
    [
        ({"leaves": Timetable(at=("06:00", "12:00", "18:00"), vehicles=1)}, 30),
        ({"leaves": Timetable(at=("06:00", "10:00"), headway_minutes=120.0, vehicles=2)}, 40),
        ({"leaves": DAILY, "earliest": (28.0, None)}, 25),
        ({"stop_minutes": (600.0, 0.0), "unload_minutes": 6.0}, 25),
    ],
)
def test_every_departure_wait_and_stop_takes_the_fleets_time(more, hours):
    (violation,) = violations([lane("near", "ACA", fleet=1, **more)], {"AC": 50})
    assert f"needs {hours} vehicle hours" in violation


@pytest.mark.parametrize("fleet", [1, 2])
def test_freight_waits_for_a_vehicle_in_the_simulation_just_where_the_rule_is_broken(fleet):
    case = world(PLACES, {"AB": 5})
    plan = network([lane("far", "ABA", leaves=DAILY, fleet=fleet)], [route("AB", "far", within_hours=24.0)])
    assert (outcome(case, plan, days=6).on_time.mean < 1) == bool(check(case, plan).violations) == (fleet == 1)
