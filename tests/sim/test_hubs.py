"""Sorters and storage, worked on paper. Places are 10 miles apart, and trucks do 10 mph."""

import pytest

from models.plan import Facility, OnDemand, Timetable, WhenFull
from sim.records import REASONS, Reason
from tests.worlds import TRUCK, lane, limit, network, outcome, route, service, traced, world

PLACES = {"A": 0, "H": 10, "B": 20}
LARGE = TRUCK.model_copy(update={"capacity": 1000.0})


def through_hub(quantity, onward, vehicles=(LARGE,), by="16:00", hub=None, inbound=None, **operations):
    case = world(PLACES, {"AB": quantity}, operations={"release": ["08:00"]} | operations)
    lanes = [lane("in", "AH", leaves=OnDemand(), **inbound or {}), lane("out", "HB", leaves=onward)]
    return case, network(lanes, [route("AB", "in", "out", by=by)], vehicles, facilities=[hub or Facility(node="H")])


def test_a_sorter_of_100_an_hour_gets_half_of_1000_parcels_to_the_truck_at_two():
    result = outcome(*through_hub(1000, Timetable(at=("14:00", "22:00")), sort_rate=100), warmup=0)
    assert result.on_time.mean == pytest.approx(0.5)
    assert result.tables.reasons[["reason", "place", "quantity"]].values.tolist() == [
        [REASONS[Reason.SORTER], "H", 500]
    ]
    assert limit(result, "sorter", "H")["utilisation"] == pytest.approx(10 / 24)
    assert service(result, "in")["late_share"] == service(result, "out")["late_share"] == 0.5


def test_handling_follows_sorting_and_a_column_overrides_the_key():
    hub = Facility(node="H", handling_minutes=60.0)
    case, plan = through_hub(1000, Timetable(at=("14:00", "22:00")), hub=hub, sort_rate=100)
    assert outcome(case, plan, warmup=0).on_time.mean == pytest.approx(0.4)
    case = type(case)(case.settings, case.tables | {"nodes": case.nodes.assign(sort_rate=[None, 200.0, None])})
    assert outcome(case, plan, warmup=0).on_time.mean == pytest.approx(0.8)
    assert outcome(case, plan, "none", warmup=0).on_time.mean == 1


def test_the_sorter_takes_the_most_urgent_first():
    """The parcels for C come an hour after those for B, which have all day."""
    case = world(
        {**PLACES, "C": 20, "D": -10}, {"AB": 500, "DC": 100}, operations={"release": ["08:00"], "sort_rate": 100}
    )
    lanes = [lane(ends, ends, leaves=OnDemand()) for ends in ("AH", "DH", "HB", "HC")]
    routings = [route("AB", "AH", "HB", by="23:00"), route("DC", "DH", "HC", by="12:05")]
    assert outcome(case, network(lanes, routings, [LARGE], facilities=[Facility(node="H")]), warmup=0).late == 0


def test_a_truck_waits_at_a_full_hub_until_there_is_room_for_the_last_of_its_load():
    """It comes at 09:00 with 100, and 40 leave at each of 12:00, 14:00 and 16:00."""
    hourly = {"per": "hour", "rate": 1.0}
    onward = Timetable(at=("12:00", "14:00", "16:00"))
    result = outcome(*through_hub(100, onward, inbound=hourly, storage=40), warmup=0)
    assert service(result, "in")["cost"] == pytest.approx(14 - 8)
    assert result.tables.hubs["peak"].item() == 40
    assert result.tables.reasons[["reason", "quantity"]].values.tolist() == [[REASONS[Reason.STORAGE], 20]]


def test_a_full_hub_stops_holding_freight_for_a_fuller_truck():
    result = outcome(*through_hub(100, WhenFull(), storage=30), warmup=0)
    assert (result.on_time.mean, service(result, "out")["trips"]) == (1, 4)


@pytest.mark.parametrize("pools", [("p", "p"), ("p", "q")])
def test_two_full_hubs_do_not_lock_each_other(pools):
    """Each hub's own freight fills it, and needs the trucks that stand at the other's door."""
    case = world({"A": 0, "G": 10, "H": 20, "B": 30}, {"GB": 300, "HA": 300}, operations={"storage": 60})
    trunks = [
        lane(ends, ends, leaves=OnDemand(), fleet=1, pool=pool) for ends, pool in zip(("GH", "HG"), pools, strict=True)
    ]
    lanes = [*trunks, lane("HB", "HB", leaves=OnDemand()), lane("GA", "GA", leaves=OnDemand())]
    routings = [route("GB", "GH", "HB", within_hours=24), route("HA", "HG", "GA", within_hours=24)]
    result = outcome(case, network(lanes, routings, facilities=[Facility(node=hub) for hub in "GH"]), warmup=0)
    assert (result.delivered, result.late) == (600, 0)
    assert result.tables.hubs["peak"].max() <= 60


def test_a_hubs_peak_counts_its_own_freight_too():
    case = world(PLACES, {"AB": 30, "HB": 70}, operations={"release": ["08:00"]})
    lanes = [lane("in", "AH", leaves=OnDemand()), lane("out", "HB", leaves=Timetable(at=("14:00",)))]
    plan = network(lanes, [route("AB", "in", "out"), route("HB", "out")], [LARGE], facilities=[Facility(node="H")])
    result, day = traced(case, plan)
    assert result.outcome.tables.hubs["peak"].item() == day.waiting([12.0])["H"].item() == 100
