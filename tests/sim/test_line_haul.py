"""Freight that takes days, on fleets that are bought, at 10 miles an hour."""

import pytest

import twin
from models.plan import Chain, Facility, Routing, Timetable, Vehicle, WhenComplete
from tests.worlds import TRUCK, lane, network, outcome, route, service, world

TRAILER = Vehicle(name="trailer", mode="truck", speed=10.0, capacity=80.0)
SHIP = Vehicle(name="ship", mode="ship", speed=10.0, capacity=100.0, road=False)
PLANE = Vehicle(name="plane", mode="air", speed=10.0, capacity=100.0, road=False)


def daily(**more):
    return Timetable(at=("06:00",), vehicles=1, **more)


def test_a_ship_takes_days_with_several_under_way_and_is_no_vmt():
    case = world({"A": 0, "B": 900}, {"AB": 60})
    plan = network([lane("sea", "AB", "ship", leaves=daily())], [route("AB", "sea", within_hours=100.0)], [SHIP])
    result = outcome(case, plan, days=3)
    assert (result.cost.mean, result.vmt.mean, result.on_time.mean, result.delivered) == (100, 0, 1, 180)
    assert result.tables.vehicles["distance"].item() == 900


def full_fleet(quantity, spot_from, per="trip"):
    """The plan loads the truck with far more than its share, and the trailer beside it with little."""
    case = world({"A": 0, "B": 50}, {"AB": quantity})
    lanes = [lane(v, "AB", v, per, leaves=daily(spot_from=spot_from)) for v in ("truck", "trailer")]
    chains = (Chain(services=("truck",), share=0.9), Chain(services=("trailer",), share=0.1))
    routing = Routing(origin="A", destination="B", chains=chains, within_hours=20.0)
    return outcome(case, network(lanes, [routing], [TRUCK, TRAILER]), warmup=0)


def test_vehicles_that_leave_together_share_their_room():
    result = full_fleet(130, spot_from=0.0)
    assert (result.cost.mean, result.late, service(result, "trailer")["carried"]) == (200, 0, 80)


def test_beyond_a_full_fleet_freight_goes_by_spot_vehicle_or_waits():
    hiring, waiting = full_fleet(140, spot_from=0.0), full_fleet(140, spot_from=None)
    assert (hiring.late, waiting.late, waiting.cost.mean) == (0, 10, 200)
    assert hiring.cost.mean >= 200 + 2 * 100


def test_a_spot_vehicle_that_is_priced_by_its_load_costs_the_factor_on_that():
    assert full_fleet(140, spot_from=0.0, per="unit").cost.mean == pytest.approx(100 * (130 + 2 * 10))


def test_each_mode_queues_for_its_own_docks():
    """Two trucks and a plane arrive together: only the second truck waits."""
    case = world({"A": 0, "B": 0, "H": 10}, {"AH": 100, "BH": 100})
    lanes = [
        lane("road", "AH", leaves=Timetable(at=("06:00",), vehicles=2)),
        lane("air", "BH", "plane", leaves=daily()),
    ]
    hub = Facility(node="H", docks={"truck": 1, "air": 1}, dock_minutes=60.0)
    routings = [route("AH", "road", by="08:30"), route("BH", "air", by="08:30")]
    result = outcome(case, network(lanes, routings, [TRUCK, PLANE], facilities=[hub]))
    assert result.tables.reasons[["reason", "quantity"]].values.tolist() == [
        ["waited for a dock, or to be unloaded", 50]
    ]


def test_a_trunk_waits_for_all_of_its_feeders_and_no_longer():
    case = world({"A": -10, "B": -40, "H": 0, "C": 30}, {"AC": 10, "BC": 10})
    lanes = [lane(name, name, leaves=WhenComplete(whole_trips=False)) for name in ("AH", "BH", "HC")]
    routings = [route(origin + "C", origin + "H", "HC", within_hours=48.0) for origin in "AB"]
    plan = network(lanes, routings, facilities=[Facility(node="H")])
    assert outcome(case, plan, "none").cost.mean == pytest.approx(100 * (10 + 10 + 20) / 50)
    result = outcome(case, plan)
    assert (result.cost.mean, service(result, "HC")["wait_hours"]) == pytest.approx((300, 1.5))


def test_an_extra_run_of_a_tour_spends_its_margin_on_a_trunk_that_is_still_coming():
    """Trunks reach H at 07:00 and 09:30. The 4 h to C need a start by 10:00, or by 08:24 with the margin."""
    case = world({"A": -10, "B": -35, "H": 0, "C": 40}, {"AC": 5, "BC": 5}, {"traffic_cv": 0.2})
    trunks = [lane(name, name, "ship", leaves=daily()) for name in ("AH", "BH")]
    tour = lane("tour", "HCH", leaves=daily(spot_from=0.0))
    routings = [route(origin + "C", origin + "H", "tour", by="14:00") for origin in "AB"]
    result = outcome(case, network([*trunks, tour], routings, [TRUCK, SHIP], facilities=[Facility(node="H")]), days=5)
    assert service(result, "tour")["trips"] == 2  # the timetable's own, and one extra


@pytest.mark.parametrize("per", ["distance", "hour"])
def test_freight_that_boards_a_public_tour_on_its_way_costs_what_was_planned(per):
    case = world({"A": 0, "H": 10, "B": 20}, {"HB": 20})
    plan = network([lane("tour", "AHB", per=per, rate=1.0, leaves=Timetable(at=("12:00",)))], [route("HB", "tour")])
    priced, result = twin.check(case, plan).plan, outcome(case, plan, "none")
    assert (result.cost.mean, result.vmt.mean) == pytest.approx((priced.cost, priced.vmt))
