"""The daily router: mornings worked by hand, the rules on random ones, and the simulator's verdict."""

import functools
import math
from collections import Counter, defaultdict

import numpy as np
import pytest

import twin
from models.budget import Budget
from models.daily import Morning
from models.micro_hubs.daily.router import DailyRouter
from models.plan import Dispatch
from models.solve import solve
from tests.models.micro_hubs.towns import OPTIONS, WORKED_CASE, town
from tests.worlds import outcome
from twin.files.cases import read_case

# Both rooms are needed, and each can reach A and B. Z orders nothing on average, and is beyond the radius of both.
PAIR = ("H,0,0,hub,25,,", "G,2,0,hub,25,,", "A,0.5,0,customer,,15,", "B,1.5,0,customer,,15,", "Z,8,0,customer,,0,")
ONE_ROOM = ("H,0,0,hub,,,", "A,1,0,customer,,10,", "B,0,1,customer,,10,")
VAN = {"name": "van", "capacity": 20, "speed": 20, "fixed": 30, "count": 1}


def routed(case, orders, dispatch=None, **more):
    """Orders are (customer, quantity), and perhaps a dict of their own terms. Return the day's plan and morning."""
    plan = solve(case, "search", Budget()).model_copy(update={"dispatch": Dispatch(**dispatch or {})})
    return DailyRouter(case, plan)(morning_of(case, orders, **more))


def morning_of(case, orders, piece=1.0, seed=1, **more):
    usual = {"ready": 0.0, "earliest": math.nan, "deadline": math.inf, "service_minutes": math.nan}
    terms = [usual | (order[2] if len(order) > 2 else {}) for order in orders]
    return Morning(
        customer=np.array([case.index[order[0]] for order in orders], np.int64),
        quantity=np.array([order[1] for order in orders], float),
        **{name: np.array([its[name] for its in terms], float) for name in usual},
        piece=piece,
        seed=seed,
        **more,
    )


def sent(day, leg=1):
    """The quantity on each round, by id: the couriers', or with leg 0 the trucks'."""
    loads = Counter()
    for part in day.parts:
        loads[day.rounds[part.legs[leg][0]].service.id] += part.quantity
    return dict(loads)


def round_named(day, name):
    return next(its for its in day.rounds if its.service.id == name)


@functools.cache
def worked(option):
    case = read_case(WORKED_CASE, OPTIONS[option])
    return case, solve(case, "search", Budget(0.3))


@pytest.mark.parametrize("option", OPTIONS)
def test_on_the_average_day_the_plan_stands(option):
    case, plan = worked(option)
    orders = [
        (its.destination, case.demand[0, case.index[its.destination]], {"deadline": its.by}) for its in plan.routings
    ]
    day = DailyRouter(case, plan)(morning_of(case, orders))
    ways = {
        orders[part.order][0]: tuple(day.rounds[number].service.id for number, _ in part.legs) for part in day.parts
    }
    for routing in plan.routings:
        truck, courier = routing.chains[0].services
        own_locker = f"→{routing.destination}" * courier.startswith("lockers")
        assert ways[routing.destination] == (truck, courier + own_locker)


def test_a_light_day_saves_a_truck(tmp_path):
    assert list(sent(routed(town(tmp_path, *PAIR), [("A", 8), ("B", 9)]), 0).values()) == [17]


TOO_MUCH = [("B", 10, {"deadline": 17}), ("A", 44, {"deadline": 11})]


def test_an_order_that_no_room_holds_is_shared_and_what_is_beyond_both_comes_by_hire(tmp_path):
    day, brought = routed(town(tmp_path, *PAIR), TOO_MUCH), Counter()
    for part in day.parts:
        truck = day.rounds[part.legs[0][0]]
        brought["hired" if truck.hired else truck.service.stops[1]] += part.quantity
    assert brought == {"H": 25, "G": 25, "hired": 4}


def test_with_no_truck_left_to_hire_the_least_urgent_waits(tmp_path):
    day = routed(town(tmp_path, *PAIR), TOO_MUCH, hire={"truck": 2})
    assert sent(day, 0) == {"truck D→H": 25, "truck D→G": 25}
    assert sum(part.quantity for part in day.parts if part.order == 1) == 44


def test_a_customer_out_of_reach_is_served_from_the_nearer_room(tmp_path):
    assert sent(routed(town(tmp_path, *PAIR), [("Z", 3, {"deadline": 1})])) == {"cart G→Z": 3}


def test_an_order_beyond_a_carts_reach_goes_in_bike_loads(tmp_path):
    case = town(tmp_path, *PAIR, **{"bike.speed": 12, "bike.capacity": 4, "bike.fixed": 50})
    day = routed(case, [("Z", 7)])
    assert sorted((name[:4], load) for name, load in sent(day).items()) == [("bike", 3), ("bike", 4)]


def test_a_closed_room_is_avoided(tmp_path):
    case = town(tmp_path, *PAIR)
    assert sent(routed(case, [("A", 5)], closed={case.index["H"]: 30.0})) == {"cart G→A": 5}
    assert not routed(case, [("A", 5)], closed={case.index["H"]: 30.0, case.index["G"]: 30.0}).parts


def test_nobody_walks_to_another_town_whose_room_is_closed(tmp_path):
    case = town(tmp_path, "H,0,0,hub,,,", "G,30,0,hub,,,", "A,0.5,0,customer,,15,", "B,30.5,0,customer,,15,")
    closed = {case.index["H"]: 30.0}
    assert sent(routed(case, [("A", 5), ("B", 4)], closed=closed)) == {"cart G→B": 4}
    assert not routed(case, [("A", 5)], closed=closed).parts


@pytest.mark.parametrize(("padding", "leaves"), [(0.0, 6.75), (0.5, 6.5)])
def test_trucks_are_timed_by_the_hour(tmp_path, padding, leaves):
    # Of half an hour's drive on an empty road, a quarter of an hour is covered between 07:00 and 08:00.
    case = town(tmp_path, *ONE_ROOM, slot_starts=["08:00"], **{"traffic.speed_factor": [1] * 7 + [0.25] + [1] * 16})
    assert round_named(routed(case, [("A", 5)], {"padding": padding}), "truck D→H").leaves == pytest.approx(leaves)


def test_trucks_beyond_the_fleet_are_hired_within_the_limit(tmp_path):
    orders = [("A", 25, {"deadline": 17}), ("B", 25, {"deadline": 12})]
    day = routed(town(tmp_path, *ONE_ROOM, trucks=[VAN]), orders, hire={"truck": 1}, hire_from=7.75)
    trucks = [(its.hired, its.leaves) for its in day.rounds if its.service.vehicle == "van"]
    assert trucks == [(False, pytest.approx(7.5)), (True, 7.75)]
    assert [sum(part.quantity for part in day.parts if part.order == n) for n in (0, 1)] == [15, 25]


def test_an_order_that_is_too_large_for_all_the_trucks_goes_in_part_whatever_types_are_for_hire(tmp_path):
    case = town(tmp_path, *ONE_ROOM, trucks=[VAN, VAN | {"name": "lorry", "count": 0}])
    assert sent(routed(case, [("A", 50)], hire={"truck": 1})) == {"cart H→A": 40}


def test_the_only_truck_does_not_leave_again_for_each_parcel_that_comes_in_overdue(tmp_path):
    rows = ("H,0,0,hub,,,", "A,1,0,customer,,10,09:00")
    operations = {"operations.release": ["05:00", "11:00"], "operations.spot_limit.truck": 0}
    case = town(tmp_path, *rows, trucks=[VAN], **operations)
    result = twin.simulate(case, twin.plan(case), replications=1, days=3, workers=1)
    assert result.outcome.tables.stops.query("vehicle == 'van' and quantity > 0").groupby("day").size().max() == 1


def test_trucks_that_nobody_owns_are_limited_but_not_marked_hired(tmp_path):
    day = routed(town(tmp_path, *ONE_ROOM), [("A", 70)], hire={"truck": 1})
    assert (sum(sent(day, 0).values()), any(its.hired for its in day.rounds)) == (40, False)


def test_an_order_keeps_its_own_window_and_service_time(tmp_path):
    day = routed(
        town(tmp_path, *ONE_ROOM, slot_starts=["08:00"]), [("A", 5, {"earliest": 10, "service_minutes": 6}), ("B", 5)]
    )
    own, plain = round_named(day, "cart H→A"), round_named(day, "cart H→B")
    assert (own.leaves, own.earliest, own.service.stop_minutes) == (9.75, (10, None), (6, 0))
    assert (plain.leaves, plain.earliest) == (-math.inf, None)


def test_goods_that_are_ready_late_do_not_hold_up_urgent_ones(tmp_path):
    orders = [("A", 5, {"deadline": 8.5}), ("B", 5, {"ready": 9})]
    assert list(sent(routed(town(tmp_path, *ONE_ROOM, slot_starts=["08:00"]), orders), 0).values()) == [5, 5]


@pytest.mark.parametrize(
    ("hire_crew", "due", "limit", "hired"),
    [(True, 8.5, 3, 1), (True, 9.5, 3, 0), (True, 8.5, 0, 0), (False, 8.5, 3, 0)],
)
def test_a_courier_is_hired_only_to_some_purpose(tmp_path, hire_crew, due, limit, hired):
    # One courier reaches the first door at 08:20, and the second at 08:50.
    case, orders = town(tmp_path, *ONE_ROOM, slot_starts=["08:00"]), [(name, 5, {"deadline": due}) for name in "AB"]
    assert sum(routed(case, orders, {"hire_crew": hire_crew}, hire={"cart": limit}).hired_crew.values()) == hired


@pytest.mark.parametrize("option", OPTIONS)
def test_random_mornings_keep_the_limits(option):
    case, plan = worked(option)
    router, p, rng = DailyRouter(case, plan), case.parameters, np.random.default_rng(5)
    planned = sum(its.leaves.vehicles for its in plan.services if its.vehicle == "truck")
    for seed in range(25):
        names = rng.choice([case.ids[j] for j in case.with_role("customer")], rng.integers(1, 30))
        terms = {"ready": [0, 0, 0, 8], "deadline": [-5, 9, 11, math.inf], "earliest": [math.nan, math.nan, 9]}
        amounts = rng.lognormal(2.3, 0.9, len(names))
        amounts = np.ceil(amounts) if seed % 2 else amounts
        orders = [
            (j, q, {key: rng.choice(its) for key, its in terms.items()}) for j, q in zip(names, amounts, strict=True)
        ]
        morning = morning_of(case, orders, seed=seed, hire={"truck": seed % 3})
        day = router(morning)
        assert day == router(morning)
        served, loads, at_hubs, stored, customers = (
            np.zeros(len(orders)),
            Counter(),
            Counter(),
            Counter(),
            defaultdict(set),
        )
        for part in day.parts:
            (truck, _), (courier, stop) = part.legs
            hub, service = day.rounds[truck].service.stops[1], day.rounds[courier].service
            assert (service.stops[0], service.stops[stop]) == (hub, names[part.order])
            served[part.order] += part.quantity
            loads.update({truck: part.quantity, courier: part.quantity})
            at_hubs[hub] += part.quantity * (not day.rounds[truck].hired)
            stored[hub] += part.quantity * (service.vehicle == "locker")
            customers[hub].add(names[part.order])
        assert (served <= amounts + 1e-9).all()
        assert all(at_hubs[hub.node] <= (hub.capacity or math.inf) + 1e-6 for hub in plan.facilities)
        assert max(stored.values()) <= (p.lockers.capacity if p.lockers else 0) + 1e-6
        assert max(map(len, customers.values())) <= (p.max_customers or math.inf)
        capacity = {vehicle.name: vehicle.capacity or math.inf for vehicle in plan.vehicles}
        trips = Counter()
        for number, its in enumerate(day.rounds):
            trips[its.service.vehicle] += (needed := math.ceil(loads[number] / capacity[its.service.vehicle] - 1e-9))
            assert its.service.vehicle == "truck" or needed <= 1
            assert its.service.vehicle == "locker" or p.cart.tours or len(its.service.stops) == 3
        assert trips["truck"] <= planned + seed % 3
        assert len({its.service.id for its in day.rounds}) == len(day.rounds)


def test_it_beats_the_fixed_allocation_in_the_simulator():
    _, plan = worked("plain")
    fixed = plan.model_copy(update={"dispatch": Dispatch(fixed_routes=True)})
    roomy = read_case(WORKED_CASE, {"hub_capacity_factor": 3, "penalties.late": 2})
    daily, held = (outcome(roomy, its, "operations,demand", days=10) for its in (plan, fixed))
    assert daily.cost.mean + daily.penalty.mean < held.cost.mean + held.penalty.mean
    assert daily.on_time.mean > 0.99
