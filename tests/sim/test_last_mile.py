"""Bought vehicles, rooms, crews and tours, on networks small enough to follow by hand, at 10 miles an hour."""

import numpy as np
import pytest

import twin
from models.plan import Charge, Facility, Fee, OnDemand, Service, Timetable, Vehicle, WhenComplete
from tests.worlds import TRUCK, lane, network, outcome, route, service, world

CART = Vehicle(name="cart", mode="cart", speed=2.0, road=False)
LOCKER = Vehicle(name="locker", mode="locker", speed=1.0, road=False)
RENT_AND_CREW = (Fee(component="rent", rate=40.0), Fee(component="cart", per="crew_hour", rate=10.0))


def costs(result):
    return {row.component: row.mean for row in result.tables.costs.itertuples() if row.mean}


def room(demand, causes="operations", leave="07:00", trucks=1, limit=None, unload=0.0, lockers=None, **hub):
    """Depot D is an hour from room H, open 08:00 to 12:00; customers A, B and C are a walk of an hour each way."""
    case = world({"D": -10, "H": 0, "A": 2, "B": 2, "C": 2}, {"D" + name: q for name, q in demand.items()})
    timetable = Timetable(at=(leave,), vehicles=trucks, limit=limit, spot_from=0.0)
    services = [lane("truck", "DHD", leaves=timetable, unload_minutes=unload)]
    services += [lane(c, f"H{c}H", "cart", "hour", 10.0, leaves=WhenComplete(), crewed=True) for c in demand]
    routings = [route("D" + name, "truck", name, by="11:30") for name in demand]
    if lockers:
        leaves = OnDemand(allowance=lockers, fallbacks=tuple(demand))
        services.append(
            lane("lockers", ["H", *demand], "locker", "unit", 0.5, leaves=leaves, distances=(0.0,) * len(demand))
        )
        routings = [route("D" + name, "truck", "lockers", by="11:30") for name in demand]
    facility = Facility(node="H", open=("08:00", "12:00"), overtime=True, fees=RENT_AND_CREW, **{"crew": 3} | hub)
    return outcome(case, network(services, routings, [TRUCK, CART, LOCKER], facilities=[facility]), causes, days=2)


def test_couriers_are_paid_for_their_walks_in_the_model_and_for_the_slot_in_operation():
    assert costs(room({"A": 10, "B": 10}, "none")) == pytest.approx({"rent": 40, "truck": 100, "cart": 2 * 2 * 10})
    assert costs(room({"A": 10, "B": 10})) == pytest.approx({"rent": 40, "truck": 100, "cart": 3 * 4 * 10})


def test_a_small_crew_works_overtime():
    """One courier walks from 08:00 to 14:00, and reaches the third customer at 13:00."""
    result = room({"A": 10, "B": 10, "C": 10}, crew=1)
    assert costs(result)["overtime"] == pytest.approx(1.5 * 2 * (40 / 4 + 10))
    assert result.tables.reasons[["reason", "quantity"]].values.tolist() == [["waited for the crew", 20]]


def test_a_late_truck_finds_a_shorter_lease():
    """It comes at 10:30, so two couriers are back half an hour after closing."""
    result = room({"A": 10, "B": 10}, leave="09:30")
    assert costs(result)["overtime"] == pytest.approx(1.5 * 0.5 * (40 / 4 + 2 * 10))


@pytest.mark.parametrize(("quantity", "trucks", "limit"), [(60, 1, None), (90, 2, 80.0)])
def test_demand_beyond_a_truck_or_a_room_takes_a_paid_extra_trip(quantity, trucks, limit):
    result = room({"A": quantity}, trucks=trucks, limit=limit)
    assert (costs(result)["truck"], costs(result)["extra vehicles"]) == (100 * trucks, 200)
    assert (result.vmt.mean, result.on_time.mean) == (20 * (trucks + 1), 1)
    assert service(result, "A")["trips"] == 1  # the cart waits for both trucks


def test_trucks_queue_for_a_dock_and_are_unloaded_a_customer_at_a_time():
    """Each truck takes 50 minutes; the goods are off after 25, 50 and 100 minutes, and the walk is an hour."""
    result = room({"A": 25, "B": 25, "C": 50}, trucks=2, unload=1.0, docks={"truck": 1})
    assert result.tables.hubs["dock_wait_hours"].item() == pytest.approx(25 / 60, rel=0.01)
    hours = result.tables.delivery.set_index("percentile")["hours"]
    assert hours[[5, 50, 75]].tolist() == pytest.approx([9 + 25 / 60, 9 + 50 / 60, 9 + 100 / 60], rel=0.003)


def test_what_the_lockers_cannot_hold_goes_by_cart():
    result = room({"A": 10, "B": 10}, lockers=14.0, unload=1.0)
    assert service(result, "lockers")["carried"] == 14
    assert service(result, "B")[["trips", "carried"]].tolist() == [1, 6]


def tour(demand, uncertainty=None, traffic=None, **more):
    """D, A, B, C, D: ten miles a hop out and thirty back, with six minutes to park and one for each unit."""
    case = world(
        {"D": 0, "A": 10, "B": 20, "C": 30}, {"D" + c: q for c, q in demand.items()}, uncertainty, traffic=traffic or {}
    )
    tariff = tuple(Charge(component=per, per=per, rate=1.0) for per in ("distance", "hour"))
    leaves = Timetable(at=("08:00",), vehicles=1, spot_from=0.0)
    stops = {"stops": tuple("DABCD"), "stop_minutes": (6.0, 6.0, 6.0, 0.0), "unload_minutes": 1.0}
    round_trip = Service(id="tour", vehicle="truck", leaves=leaves, tariff=tariff, **stops, **more)
    deadlines = {"A": "16:00", "B": "15:00", "C": "12:30"}
    return case, network([round_trip], [route("D" + c, "tour", by=deadlines[c]) for c in demand])


def test_a_tour_pays_for_driving_parking_and_waiting_but_not_unloading():
    """It leaves A at 09:12 and waits at B from 10:12 to 10:30."""
    case, plan = tour({"A": 6, "B": 6, "C": 6}, earliest=(None, "10:30", None, None))
    expected = {"distance": 60, "hour": 6 + 0.3 + 0.3}
    assert twin.check(case, plan).plan.costs == pytest.approx(expected)
    assert costs(outcome(case, plan, "none", days=2)) == pytest.approx(expected)


def test_rush_hour_moves_every_later_stop():
    """Half speed from 08:00 to 10:00 costs the first hop an hour, and C is reached at 12:42."""
    rush = {"speed_factor": [0.5 if hour in (8, 9) else 1.0 for hour in range(24)]}
    case, plan = tour({"A": 15, "B": 15, "C": 6}, {"parking_cv": 0.0}, rush)
    assert outcome(case, plan, "operations").late == 0
    late = outcome(case, plan).tables.shipments
    assert (set(late["destination"]), late["delivered"].max()) == ({"C"}, pytest.approx(12.7))


def test_parking_takes_a_random_time_with_the_stated_mean_and_spread():
    hours = outcome(*tour({"A": 6, "B": 6, "C": 6}, {"parking_cv": 0.5}), days=600).by_day("cost") - 60 - 6
    assert (hours.mean(), hours.std()) == pytest.approx((0.3, 0.05 * np.sqrt(3)), rel=0.1)


def test_an_extra_vehicle_takes_the_least_urgent_freight_and_calls_only_there():
    result = outcome(*tour({"A": 20, "B": 20, "C": 20}), "operations")
    assert result.vmt.mean == 60 + 20
    assert costs(result)["extra vehicles"] == pytest.approx(2 * (20 + 2.1))


@pytest.mark.parametrize(("by", "extra_miles"), [("18:00", 10 + 2 + 12), ("09:30", 20 + 24)])
def test_one_extra_vehicle_takes_the_overflow_of_two_rounds_if_it_is_in_time(by, extra_miles):
    """After half an hour to park at A, it would reach B at 09:42."""
    case = world({"D": 0, "A": 10, "B": 12}, {"DA": 55, "DB": 55})
    leaves = Timetable(at=("08:00",), vehicles=1, spot_from=0.0)
    rounds = [lane(name, f"D{name}D", leaves=leaves, stop_minutes=(30.0, 0.0)) for name in "AB"]
    result = outcome(case, network(rounds, [route("DA", "A", by="18:00"), route("DB", "B", by=by)]), "operations")
    assert result.vmt.mean == pytest.approx(20 + 24 + extra_miles)
    assert (result.delivered, result.late) == (110, 0)


def test_the_loads_of_one_truck_wait_for_it():
    case = world({"D": 0, "A": 10, "B": 10}, {"DA": 5, "DB": 5})
    loads = [
        lane(name, f"D{name}D", leaves=Timetable(at=(at,), vehicles=1), pool="truck 1", fleet=1)
        for name, at in (("A", "08:00"), ("B", "09:00"))
    ]
    result = outcome(case, network(loads, [route("D" + name, name, by="10:30") for name in "AB"]))
    assert result.tables.reasons[["reason", "quantity"]].values.tolist() == [["waited for a free vehicle", 5]]


def connection(spot_from, within_hours, causes="operations", binding=True):
    """The feeder reaches H at 10:00, an hour after the trunk has left."""
    case = world({"A": 0, "H": 20, "B": 30}, {"AB": 10})
    trunk = Timetable(at=("09:00",), vehicles=1, spot_from=spot_from, binding=binding)
    services = [lane("feeder", "AH", leaves=Timetable(at=("08:00",), vehicles=1)), lane("trunk", "HB", leaves=trunk)]
    plan = network(
        services, [route("AB", "feeder", "trunk", within_hours=within_hours)], facilities=[Facility(node="H")]
    )
    result = outcome(case, plan, causes, days=3)
    return result.cost.mean, result.on_time.mean


def test_a_missed_connection_is_mended_by_a_spot_vehicle_only_if_that_is_needed_and_worth_it():
    assert connection(0.0, 20.0) == (400, 1)
    assert connection(0.0, 40.0) == (200, 1)  # tomorrow's trunk is in time
    assert connection(25.0, 20.0) == (200, 0)  # too little for a vehicle
    assert connection(0.0, 10.5) == (200, 0)  # nothing can save it


def test_a_timetable_that_the_model_does_not_know_binds_only_under_operations():
    assert connection(None, 20.0, "none", binding=False) == (200, 1)
    assert connection(None, 20.0, "none") == connection(None, 20.0, binding=False) == (200, 0)
