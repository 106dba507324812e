"""The operating rules, on networks small enough to follow by hand. Everything drives at 10 miles an hour."""

import pytest

from models.errors import InputError
from models.plan import Charge, Dispatch, Facility, Fee, OnDemand, Passing, Service, Timetable, Vehicle, WhenFull
from tests.worlds import TRUCK, lane, network, outcome, route, service, world

AT_NINE = {"release": ["09:00"]}
WORKING_DAY = {"release": ["08:00", "18:00"]}
EVERY_TEN = Timetable(at=("05:00", "24:00"), headway_minutes=10.0)


def reasons(result):
    return dict(result.tables.reasons.groupby("reason")["quantity"].sum())


def test_trucks_are_paid_by_the_whole_trip_only_under_operations():
    case = world({"A": 0, "B": 5}, {"AB": 120}, operations=AT_NINE)
    plan = network([lane("truck", "AB")], [route("AB", "truck", within_hours=6.0)])
    divisible, whole = outcome(case, plan, "none"), outcome(case, plan, "operations")
    assert (divisible.cost.mean, divisible.vmt.mean) == pytest.approx((240, 12))
    assert (whole.cost.mean, whole.vmt.mean, whole.co2_kg.mean) == pytest.approx((300, 15, 7.5))
    assert service(whole, "truck")["fill"] == pytest.approx(0.8)


def test_freight_is_held_while_its_deadline_allows_and_no_longer():
    """Twenty parcels over ten hours fit one truck, unless the first cannot wait for the last."""
    case = world({"A": 0, "B": 5}, {"AB": 20}, operations=WORKING_DAY)
    relaxed = outcome(case, network([lane("t", "AB")], [route("AB", "t", within_hours=12.0)]), days=5)
    hurried = outcome(case, network([lane("t", "AB")], [route("AB", "t", within_hours=5.5)]), days=5)
    assert (service(relaxed, "t")["trips"], service(hurried, "t")["trips"]) == (1, 2)
    assert relaxed.on_time.mean == hurried.on_time.mean == 1


def test_a_longest_wait_is_kept():
    case = world({"A": 0, "B": 5}, {"AB": 5}, operations=AT_NINE)
    plan = network([lane("t", "AB", leaves=WhenFull(longest_wait_hours=1.5))], [route("AB", "t")])
    assert service(outcome(case, plan), "t")["wait_hours"] == pytest.approx(1.5)


def two_hubs(within_hours=12.0, **more):
    """A sends 40 parcels to hub G and 2 to hub H; a train runs from G to H."""
    case = world({"A": 0, "G": 5, "H": -5}, {"AG": 40, "AH": 2}, operations=AT_NINE)
    services = [lane("thick", "AG"), lane("thin", "AH"), lane("train", "GH", "train", "unit", 0.5, leaves=EVERY_TEN)]
    routings = [route("AG", "thick", within_hours=12.0), route("AH", "thin", within_hours=within_hours)]
    return outcome(case, network(services, routings, facilities=[Facility(node="G"), Facility(node="H")], **more))


def test_no_truck_goes_for_two_parcels_that_another_route_can_take():
    result = two_hubs()
    assert service(result, "thin")["trips"] == 0
    assert (result.cost.mean, result.on_time.mean) == (100 + 2 * 0.5, 1)


def test_the_truck_does_go_if_the_other_route_is_too_slow_or_forbidden():
    for result in (two_hubs(within_hours=1.0), two_hubs(dispatch=Dispatch(reroute=False))):
        assert (result.cost.mean, result.on_time.mean) == (200, 1)


def test_parcels_wait_for_a_taxi_as_long_as_they_can_and_then_go_by_truck():
    case = world({"A": 0, "B": 5}, {"AB": 30}, operations=AT_NINE)
    taxi = lane("taxi", "AB", "taxi", "unit", leaves=Passing(trips=100.0, willing=0.0, fallback="truck"))
    result = outcome(case, network([taxi, lane("truck", "AB")], [route("AB", "taxi", within_hours=6.0)]))
    assert service(result, "truck")[["trips", "carried", "wait_hours"]].tolist() == pytest.approx([1, 30, 5.5])
    assert result.on_time.mean == 1


def test_a_truck_that_goes_anyway_takes_what_waits_for_a_taxi():
    case = world({"A": 0, "H": 5, "B": 6}, {"AH": 10, "AB": 30}, operations=AT_NINE)
    taxi = lane("taxi", "AH", "taxi", "unit", leaves=Passing(trips=0.0, fallback="truck"))
    routings = [route("AH", "truck", within_hours=2.0), route("AB", "taxi", "last", within_hours=20.0)]
    plan = network([taxi, lane("truck", "AH"), lane("last", "HB")], routings, facilities=[Facility(node="H")])
    assert service(outcome(case, plan), "truck")[["trips", "carried"]].tolist() == [1, 40]


def test_without_random_taxis_the_allowance_is_the_limit():
    case = world({"A": 0, "B": 5}, {"AB": 70}, operations=AT_NINE)
    taxi = lane("taxi", "AB", "taxi", "unit", leaves=Passing(trips=2.0, allowance=20.0, fallback="truck"))
    result = outcome(case, network([taxi, lane("truck", "AB")], [route("AB", "taxi")]), "operations")
    assert (service(result, "taxi")["carried"], service(result, "truck")["carried"]) == (20, 50)


def test_the_first_leg_leaves_time_for_the_last_train():
    """Due at 05:00, with trains from 05:00 to 20:00: the truck must make the 19:50."""
    case = world({"A": 0, "H": 5, "B": 10}, {"AB": 5}, operations={"release": ["17:00"]})
    train = lane("train", "HB", "train", "unit", leaves=Timetable(at=("05:00", "20:00"), headway_minutes=10.0))
    hub = Facility(node="H", handling_minutes=20.0)
    result = outcome(
        case, network([lane("t", "AH"), train], [route("AB", "t", "train", within_hours=12.0)], facilities=[hub])
    )
    assert result.on_time.mean == 1
    assert service(result, "t")["wait_hours"] == pytest.approx(2)
    assert result.tables.hubs.loc[0, ["transferred", "peak"]].tolist() == [5, 5]


def small_train(**timetable):
    vehicles = [Vehicle(name="train", mode="metro", speed=10.0, capacity=10.0, road=False)]
    services = [lane("train", "AB", "train", "unit", 1.0, leaves=Timetable(**timetable))]
    return network(services, [route("AB", "train", within_hours=2.0)], vehicles)


def test_a_full_train_leaves_parcels_behind_and_they_say_so():
    case = world({"A": 0, "B": 5}, {"AB": 35}, operations=AT_NINE, penalties={"late": 3.0})
    result = outcome(case, small_train(at=("09:00", "24:00"), headway_minutes=60.0))
    assert reasons(result) == {"left behind by a full vehicle": 15}  # the 09:00 and the 10:00 are in time
    assert (result.penalty.mean, result.cost.mean, len(result.tables.shipments)) == (45, 35, 15)


def test_freight_that_never_gets_room_ends_undelivered_at_ten_times_the_mean_cost():
    case = world({"A": 0, "B": 5}, {"AB": 500}, operations=AT_NINE)
    result = outcome(case, small_train(at=("09:00",)), warmup=0)
    assert result.undelivered == reasons(result)["still waiting for room on a vehicle when the run ended"] > 0
    assert result.delivered + result.undelivered == result.released == 500
    assert result.penalty.mean == pytest.approx(10 * result.undelivered)


def test_freight_without_a_route_is_undelivered():
    case = world({"A": 0, "B": 5}, {"AB": 10, "BA": 4})
    result = outcome(case, network([lane("t", "AB")], [route("AB", "t")]))
    assert reasons(result) == {"the plan has no route for it": 4}
    assert result.on_time.mean == pytest.approx(10 / 14)


def test_hopeless_freight_is_named_and_still_consolidated():
    case = world({"A": 0, "B": 50}, {"AB": 40}, operations=WORKING_DAY)
    result = outcome(case, network([lane("t", "AB")], [route("AB", "t", within_hours=2.0)]))
    assert reasons(result) == {"its route is too slow for the deadline at that hour, even without waiting": 40}
    assert service(result, "t")["trips"] <= 5


def test_traffic_takes_the_blame_for_what_it_makes_late():
    case = world({"A": 0, "B": 10}, {"AB": 1}, {"travel_cv": 0.3}, operations=AT_NINE)
    plan = network([lane("t", "AB", leaves=OnDemand())], [route("AB", "t", within_hours=1.2)])
    result = outcome(case, plan, days=1000)
    assert reasons(result) == {"slowed by traffic": result.late}
    assert result.late / 1000 == pytest.approx(0.221, abs=0.04)  # the lognormal's tail above 1.2


def test_a_tour_picks_up_and_delivers_at_once():
    case = world({"H": 0, "A": 10, "B": 20}, {"HA": 30, "HB": 20, "AB": 25, "BH": 50}, operations=AT_NINE)
    tour = lane("tour", "HABH", per="hour", rate=10.0, leaves=Timetable(at=("09:00",), vehicles=1))
    plan = network([tour], [route(pair, "tour", by="13:00") for pair in ("HA", "HB", "AB", "BH")])
    for causes in ("none", "operations,traffic"):
        result = outcome(case, plan, causes)
        assert (result.cost.mean, result.vmt.mean, result.on_time.mean) == pytest.approx((40, 40, 1))
        assert service(result, "tour")[["carried", "fill"]].tolist() == [125, 1]


@pytest.mark.parametrize(
    ("crew", "fleet", "reason"), [(2, None, "waited for the crew"), (None, 2, "waited for a free vehicle")]
)
def test_trips_queue_for_a_crew_or_a_fleet(crew, fleet, reason):
    """Four loads, two at a time, an hour there and back."""
    case = world({"H": 0, "C": 5}, {"HC": 200}, operations=AT_NINE)
    walk = lane("walk", "HCH", leaves=OnDemand(), crewed=True, fleet=fleet)
    result = outcome(
        case, network([walk], [route("HC", "walk", by="10:00")], facilities=[Facility(node="H", crew=crew)])
    )
    assert reasons(result) == {reason: 100}


def test_a_vehicle_waits_for_a_closed_hub():
    case = world({"A": 0, "H": 5}, {"AH": 10}, operations=AT_NINE)
    hub = Facility(node="H", open=("12:00", "16:00"))
    plan = network([lane("t", "AH", leaves=OnDemand())], [route("AH", "t", by="11:00")], facilities=[hub])
    result = outcome(case, plan)
    assert reasons(result) == {"reached a hub that was closed": 10}
    assert set(result.tables.shipments["delivered"]) == {12}


def test_a_weight_break_is_won_on_the_days_own_load_and_fees_follow_the_freight():
    case = world({"A": 0, "H": 5, "B": 10}, {"AB": 100})
    by_weight = Charge(component="haul", per="unit", rate=1.0, discounts=((0.0, 1.0), (100.0, 0.5)))
    services = [Service(id=a + b, vehicle="truck", stops=(a, b), tariff=(by_weight,)) for a, b in ("AH", "HB")]
    hub = Facility(node="H", fees=(Fee(component="rent", rate=7.0), Fee(component="sort", per="transfer", rate=0.1)))
    days = outcome(case, network(services, [route("AB", "AH", "HB")], facilities=[hub]), "demand", days=30).tables.days
    rate = (days["released"] >= 100).map({True: 0.5, False: 1.0})
    assert rate.nunique() == 2
    assert days["cost"].tolist() == pytest.approx((7 + days["released"] * (2 * rate + 0.1)).tolist())


def test_a_shipment_that_fits_no_vehicle_is_an_error():
    case = world({"A": 0, "B": 5}, {"AB": 100}, operations={"shipment_size": 60.0})
    with pytest.raises(InputError, match="does not fit a truck"):
        outcome(case, network([lane("t", "AB")], [route("AB", "t")], [TRUCK]))
