"""Fleets, hire, the way home and drivers' hours, worked on paper. Trucks do 10 mph and cost 1 a mile."""

from dataclasses import replace

import pandas as pd
import pytest

from models.plan import Facility, OnDemand, Timetable, WhenFull
from sim.records import REASONS, Reason
from tests.worlds import TRUCK, lane, limit, network, outcome, route, service, traced, world

PLACES = {"A": 0, "B": 10}
AT_EIGHT = {"release": ["08:00"]}


def by_the_mile(ends, **more):
    return lane(ends, ends, per="distance", rate=1.0, **more)


def day(demand, lanes, due=None, places=PLACES, days=1, warmup=0, hubs=(), **operations):
    case = world(places, demand, operations=AT_EIGHT | operations)
    routings = [route(pair, pair, **due or {}) for pair in demand]
    return outcome(case, network(lanes, routings, facilities=hubs), days=days, warmup=warmup)


def reasons(result):
    return dict(result.tables.reasons[["reason", "quantity"]].values)


def test_an_empty_return_is_driven_paid_and_counted():
    result = day({"AB": 100}, [by_the_mile("AB")], empty_returns=True)
    assert (result.vmt.mean, result.cost.mean, result.tables.days["empty_vmt"].item()) == pytest.approx((40, 40, 20))
    assert day({"AB": 100}, [by_the_mile("AB")]).vmt.mean == 20


@pytest.mark.parametrize(("per", "miles", "on_time"), [("distance", 40, 0), ("unit", 20, 1)])
def test_a_timetabled_truck_returns_and_rests_if_its_miles_are_paid_for(per, miles, on_time):
    """A bus that is paid by the parcel does neither. The departure at 13:00 has no freight, and does not run."""
    limits = {"empty_returns": True, "driving_hours": 1.5, "rest_hours": 5}
    case = world(PLACES | {"C": 20}, {"AC": 50}, operations=AT_EIGHT | limits)
    line = lane("ABC", "ABC", per=per, leaves=Timetable(at=("09:00", "13:00")))
    result = outcome(case, network([line], [route("AC", "ABC", by="12:00")]), warmup=0)
    assert (result.vmt.mean, result.on_time.mean) == (miles, on_time)


def test_in_the_long_run_only_the_imbalance_drives_back_empty():
    """Five trucks go out each day, and three loads come back."""
    lanes = [by_the_mile(ends, leaves=Timetable(at=("09:00",), vehicles=n)) for ends, n in (("AB", 5), ("BA", 3))]
    result = day({"AB": 250, "BA": 150}, lanes, days=4, warmup=1, empty_returns=True)
    assert result.tables.days["empty_vmt"].tolist() == pytest.approx([20] * 4)
    assert result.tables.days["vmt"].tolist() == pytest.approx([100] * 4)


@pytest.mark.parametrize("fleet", [{}, {"fleet": 1}, {"fleet": 1, "pool": "one"}])
def test_a_truck_takes_a_load_back_if_one_is_there(fleet):
    back = by_the_mile("BA", leaves=WhenFull(), **fleet if "pool" in fleet else {})
    result = day({"AB": 50, "BA": 20}, [by_the_mile("AB", **fleet), back], {"by": "20:00"}, empty_returns=True)
    assert (result.vmt.mean, result.on_time.mean) == (20, 1)


def test_a_load_that_a_fleets_truck_takes_back_is_no_hire():
    """The plan counts on one trip back. The truck makes two, each with what waits when it comes."""
    lanes, window = [by_the_mile("AB", fleet=1), by_the_mile("BA")], ["08:00", "18:00"]
    result = day({"AB": 100, "BA": 40}, lanes, {"by": "20:00"}, empty_returns=True, release=window)
    assert (service(result, "BA")["trips"], limit(result, "hire", "truck")["used"]) == (2, 0)


@pytest.mark.parametrize(("out", "miles"), [(("09:00",), 20), (("09:00", "12:00"), 40)])
def test_a_shuttle_stays_where_its_next_bought_departure_is(out, miles):
    """The load back appears at 16:00, long after the truck has come. Only a second trip out takes it home before."""
    times = {"AB": out, "BA": ("17:00",)}
    lanes = [by_the_mile(ends, leaves=Timetable(at=at, vehicles=1), fleet=1, pool="one") for ends, at in times.items()]
    case = world(PLACES, {"AB": 50, "BA": 40}, operations={"release": ["16:00"], "empty_returns": True})
    result = outcome(case, network(lanes, [route("AB", "AB"), route("BA", "BA", by="18:30")]), warmup=1)
    assert (result.vmt.mean, result.on_time.mean) == (miles, 1)


def test_the_way_back_keeps_a_fleet_busy():
    """Loads arrive at 09:00 and 10:00 if the truck need not return, and at 09:00 and 11:00 if it must."""
    lanes, due = [by_the_mile("AB", fleet=1)], {"by": "10:30"}
    assert day({"AB": 100}, lanes, due).on_time.mean == 1
    result = day({"AB": 100}, lanes, due, empty_returns=True)
    assert reasons(result) == {REASONS[Reason.FLEET]: 50}
    assert limit(result, "fleet", "AB")["utilisation"] == pytest.approx(4 / 24)


def test_a_truck_is_claimed_first_and_takes_all_that_waits_when_it_is_free():
    lanes = [by_the_mile("AB", leaves=OnDemand(), fleet=1)]
    result = day({"AB": 40}, lanes, {"within_hours": 4}, release=["08:00", "16:00"])
    assert result.on_time.mean == 1
    assert service(result, "AB")["trips"] <= 10


@pytest.mark.parametrize("sizes", [(1, 2), (2, 1), (None, 2)])
def test_a_pool_has_one_size_whichever_service_is_listed_first(sizes):
    lanes = [by_the_mile(ends, fleet=size, pool="ours") for ends, size in zip(("AB", "AC"), sizes, strict=True)]
    result = day({"AB": 100, "AC": 100}, lanes, {"by": "09:00"}, PLACES | {"C": -10})
    assert (result.on_time.mean, limit(result, "fleet", "ours")["limit"]) == (0.5, 2)


BOUGHT = by_the_mile("AB", leaves=Timetable(at=("17:00",), vehicles=1, spot_from=1))


@pytest.mark.parametrize(("most", "on_time"), [(0, 0.25), (1, 0.5), (3, 1)])
def test_hire_is_limited(most, on_time):
    result = day({"AB": 200}, [BOUGHT], {"by": "20:00"}, spot_limit={"truck": most})
    assert result.on_time.mean == on_time
    assert set(reasons(result)) <= {REASONS[Reason.NO_HIRE]}
    assert limit(result, "hire", "truck")["used"] == most


@pytest.mark.parametrize(("lead", "on_time"), [(2.0, 1), (2.5, 0.25)])
def test_a_hired_truck_is_called_early_but_not_before_freight_is_left_behind(lead, on_time):
    result = day({"AB": 200}, [BOUGHT], {"by": "20:00"}, spot_lead_hours=lead)
    assert (result.on_time.mean, service(result, "AB")["hired"]) == (on_time, 3)
    assert set(reasons(result)) <= {REASONS[Reason.LEAD]}


def test_freight_that_never_leaves_is_put_down_to_the_limit_on_hire_despite_a_lead_time():
    result = day({"AB": 3000}, [BOUGHT], {"by": "20:00"}, spot_limit={"truck": 1}, spot_lead_hours=1)
    assert result.undelivered > 0
    assert reasons(result).keys() == {REASONS[Reason.NO_HIRE]}


def test_a_full_load_without_a_truck_is_backlog_though_it_has_time_in_hand():
    """The one truck is away for 20 hours with the first load."""
    result = day({"AB": 100}, [by_the_mile("AB", fleet=1)], {"within_hours": 72}, {"A": 0, "B": 200})
    assert result.tables.days["backlog"].item() == 50


@pytest.mark.parametrize("fleet", [None, 1])
def test_a_timetable_that_is_empty_at_its_first_stop_collects_at_the_next(fleet):
    """Of two departures, only that with freight is paid."""
    case = world(PLACES | {"C": 20}, {"BC": 20}, operations=AT_EIGHT)
    line = by_the_mile("ABC", leaves=Timetable(at=("09:00", "13:00")), fleet=fleet)
    result, trace = traced(case, network([line], [route("BC", "ABC", by="11:00")]))
    assert (result.outcome.on_time.mean, result.outcome.cost.mean) == (1, 20)
    assert trace.hops.query("day == 0")["load"].tolist() == [0, 20]


def test_hired_trucks_count_against_what_a_hub_takes():
    result = day({"AB": 200}, [BOUGHT], {"by": "20:00"}, hubs=[Facility(node="B", max_vehicles={"truck": 3})])
    assert reasons(result) == {REASONS[Reason.BERTH]: 50}


@pytest.mark.parametrize(("most", "on_time"), [(0, 2 / 3), (1, 1)])
def test_trips_that_are_paid_one_by_one_are_counted_beyond_the_plans_number_for_the_whole_mode(most, on_time):
    """Three lanes of 20 parcels are planned as 1.2 trucks, and so as 2."""
    pairs = ("AB", "AC", "AD")
    lanes, places = [by_the_mile(pair) for pair in pairs], {"A": 0, "B": 10, "C": 11, "D": 12}
    result = day(dict.fromkeys(pairs, 20), lanes, {"by": "20:00"}, places, spot_limit={"truck": most})
    assert (result.on_time.mean, result.undelivered) == (pytest.approx(on_time), 0)


@pytest.mark.parametrize(("miles", "hours"), [(90, 9), (95, 20.5), (200, 42)])
def test_a_driver_rests(miles, hours):
    case = world({"A": 0, "B": miles}, {"AB": 50}, operations=AT_EIGHT | {"driving_hours": 9, "rest_hours": 11})
    _, trace = traced(case, network([by_the_mile("AB")], [route("AB", "AB")]))
    assert trace.shipments["delivered"].unique() == pytest.approx([8 + hours])


def test_hours_at_the_wheel_add_up_over_a_vehicles_trips():
    """Out, back and out again is 3 hours, of which the last half comes after a rest."""
    operations = AT_EIGHT | {"driving_hours": 2.5, "rest_hours": 5, "empty_returns": True}
    case = world(PLACES, {"AB": 100}, operations=operations)
    _, trace = traced(case, network([by_the_mile("AB", fleet=1)], [route("AB", "AB")]))
    assert trace.hops["arrive"].tolist() == pytest.approx([9, 10, 16, 17])


def test_the_dispatcher_allows_for_the_rest():
    result = day(
        {"AB": 20}, [by_the_mile("AB")], {"within_hours": 30}, {"A": 0, "B": 100}, driving_hours=9, rest_hours=11
    )
    assert result.on_time.mean == 1


def test_two_plans_meet_the_same_orders_however_small_a_vehicle_one_has():
    case = world(PLACES, {"AB": 30}, {"demand_cv": 0.2})
    released = []
    for capacity in (50.0, 0.4):
        plan = network([by_the_mile("AB")], [route("AB", "AB")], [TRUCK.model_copy(update={"capacity": capacity})])
        released.append(outcome(case, plan, "all", days=5).by_day("released"))
    assert released[0] == pytest.approx(released[1])


def test_a_lane_that_holds_freight_keeps_time_for_a_hired_truck_to_come():
    """The plan counts on two of the three trucks."""
    pairs = ("AB", "AC", "AD")
    lanes, places = [by_the_mile(pair) for pair in pairs], {"A": 0, "B": 10, "C": 11, "D": 12}
    assert day(dict.fromkeys(pairs, 20), lanes, {"by": "20:00"}, places, spot_lead_hours=3.0).on_time.mean == 1


@pytest.mark.parametrize("causes", ["operations", "operations,traffic"])
def test_the_way_home_takes_the_tables_minutes(causes):
    case = world({"A": 0, "B": 10}, {"AB": 50}, operations={"empty_returns": True})
    minutes = pd.DataFrame({"origin": [0, 1], "destination": [1, 0], "distance": 10.0, "minutes": [30.0, 90.0]})
    plan = network([lane("AB", "AB", per="hour", rate=1.0)], [route("AB", "AB")])
    case = replace(case, tables={**case.tables, "distances": minutes})
    assert outcome(case, plan, causes, warmup=0).cost.mean == pytest.approx(0.5 + 1.5)
