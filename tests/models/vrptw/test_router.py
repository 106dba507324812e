"""The daily router, judged by driving its rounds with the simulator's own clock."""

import math
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

import twin
from models.daily import Morning
from models.last_mile.scaling import Scaled
from models.plan import Dispatch, owned_vehicles
from models.vrptw.day import Day
from models.vrptw.router import router
from sim.kernels import drive
from tests.models.vrptw.towns import RUSH_HOUR, planned, random_region, random_town, region, town

pytestmark = pytest.mark.usefixtures("short_searches")


def morning(case, orders, **terms):
    """`orders` are (customer, quantity, deadline), and optionally earliest, ready and service minutes."""
    rows = [(case.index[name], *rest, *(math.nan, 7, math.nan)[len(rest) - 2 :]) for name, *rest in orders]
    customer, quantity, deadline, earliest, ready, minutes = np.array(rows, float).reshape(-1, 6).T
    return Morning(
        customer.astype(int), quantity, ready, earliest, deadline, minutes, **{"piece": 1, "seed": 0} | terms
    )


def driven(case, plan, today):
    """Route a morning, assert every rule, and return the day's plan and when each order's last part is served."""
    day = router(case, plan)(today)
    speeds, types = np.r_[0, np.cumsum(case.settings.traffic.speed_factor)], {v.name: v for v in plan.vehicles}
    drops, served, back, began = defaultdict(list), {}, defaultdict(lambda: -math.inf), {}
    for part in day.parts:
        drops[part.legs[0]].append(part)
    for number, (service, leaves, earliest, hired) in enumerate(day.rounds):
        driver, vehicle, aboard = service.pool or number, types[service.vehicle], 0
        assert leaves >= max(7, today.hire_from if hired else 0) - 1e-9
        now = leaves = max(leaves, back[driver])
        for position, hop in enumerate(pairwise(case.index[stop] for stop in service.stops), start=1):
            now = max(drive(speeds, now, case.drive_hours(vehicle.speed)[hop]), earliest[position - 1] or 0)
            for order, quantity, _ in (parts := drops[number, position]):
                assert today.customer[order] == hop[1]
                assert today.ready[order] <= leaves + 1e-9
                assert not now < today.earliest[order]
                served[order], aboard = max(now, served.get(order, 0)), aboard + quantity
            now += (service.stop_minutes[position - 1] + service.unload_minutes * sum(p.quantity for p in parts)) / 60
        back[driver] = now
        longest = {truck.name: truck.shift_hours for truck in case.parameters.trucks}.get(vehicle.name)
        assert now - began.setdefault(driver, leaves) <= (longest or math.inf) + 1e-7
        assert 0 < aboard <= vehicle.capacity + 1e-7
        assert now <= case.by_node("deadline", math.inf)[hop[1]] + 1e-7
    pools = {(its.service.vehicle, its.service.stops[0], its.service.pool) for its in day.rounds if its.service.pool}
    assert all(count <= owned_vehicles(plan)[base] for base, count in Counter(pool[:2] for pool in pools).items())
    assert sum(its.hired for its in day.rounds) <= today.hire.get("truck", math.inf)
    assert all(taken(day, order) <= quantity + 1e-7 for order, quantity in enumerate(today.quantity))
    return day, served


def taken(day, order):
    return sum(part.quantity for part in day.parts if part.order == order)


def routes(day):
    return sorted(("".join(its.service.stops[1:-1]), its.hired) for its in day.rounds)


LINE = {"A": (30, 0, 4, None, 12), "B": (-30, 0, 4, None, 12), "C": (31, 0, 1, None, 12)}


def one_van(**van):
    case = region(LINE, [{"count": 1} | van])
    return case, planned(case, [[(1, 4), (3, 1), (2, 4)]])


def test_on_the_average_day_the_plans_routes_stand_though_better_ones_exist():
    case = town(LINE)
    plan = planned(case, [[(1, 4), (2, 4), (3, 1)]])
    day, _ = driven(case, plan, morning(case, [("C", 1, 12), ("A", 3, 12), ("B", 4, 12), ("A", 1, 12)]))
    assert [(its.service, its.leaves) for its in day.rounds] == [(plan.services[0], 7.5)]
    other, _ = driven(case, plan, morning(case, [("C", 2, 12), ("A", 4, 12), ("B", 4, 12)]))
    assert sum(sum(its.service.hours) for its in other.rounds) == pytest.approx(122 / 60)


def test_it_calls_only_where_there_are_orders():
    case, plan = one_van()
    assert routes(driven(case, plan, morning(case, [("B", 2, 12)]))[0]) == [("B", False)]
    assert routes(driven(case, plan, morning(case, []))[0]) == []


def test_a_load_leaves_in_time_for_the_rush_hour_and_no_sooner_than_avoids_waiting():
    """Thirty km before 09:00 take the whole hour from 08:00 at 0.4, and six minutes before it."""
    case = town({"A": (30, 0, 1, 9, 12)}, traffic=RUSH_HOUR)
    day, served = driven(case, planned(case, [[(1, 1)]]), morning(case, [("A", 2, 12)]))
    assert (day.rounds[0].leaves, served[0]) == pytest.approx((7.9, 9))
    assert day.rounds[0].service.hours == pytest.approx((1.1, 0.5 / 0.6))


def test_padding_parts_a_route_that_is_only_just_in_time_but_never_makes_an_order_late():
    case = town({"A": (30, 0, 1, 8, 8), "B": (60, 0, 1, 8, 8.5)})
    plan, today = planned(case, [[(1, 1), (2, 1)]]), morning(case, [("A", 1, 8), ("B", 1, 8.5)])
    assert routes(driven(case, plan, today)[0]) == [("AB", False)]
    for padding, hire, loads in [(0.2, {}, 2), (0.2, {"truck": 0}, 1), (2.0, {}, None)]:
        padded = plan.model_copy(update={"dispatch": Dispatch(padding=padding)})
        day, served = driven(case, padded, morning(case, [("A", 1, 8), ("B", 1, 8.5)], hire=hire))
        assert len(day.rounds) == (loads or len(day.rounds))
        assert (served[0], served[1] <= 8.5 + 1e-9) == (pytest.approx(8), True)


def test_an_owned_van_reloads_before_one_is_hired_and_one_is_hired_before_an_order_is_late():
    case, plan = one_van(per_vehicle=50.0)
    roomy, _ = driven(case, plan, morning(case, [("A", 10, 12), ("B", 10, 12)]))
    assert routes(roomy) == [("A", False), ("B", False)]
    tight, served = driven(case, plan, morning(case, [("A", 10, 8), ("B", 10, 8)]))
    assert (sorted(its.hired for its in tight.rounds), max(served.values())) == ([False, True], pytest.approx(8))


@pytest.mark.parametrize("terms", [{"hire": {"truck": 0}}, {"hire_from": 8.0}], ids=str)
def test_without_hire_in_time_an_order_goes_late(terms):
    case, plan = one_van()
    day, served = driven(case, plan, morning(case, [("A", 10, 8), ("B", 10, 8)], **terms))
    assert routes(day) == [("A", False), ("B", False)]
    assert sorted(served.values()) == pytest.approx([8, 9])


def test_a_van_is_hired_beside_an_idle_one_only_where_that_is_truly_cheaper():
    """From D the round is 120 km. From E it is 2 km, at `spot_factor` times that and `per_vehicle`."""
    for per_vehicle, depot in [(10.0, "E"), (200.0, "D")]:
        trucks = [{"depot": name, "count": count, "per_vehicle": per_vehicle} for name, count in [("D", 1), ("E", 0)]]
        case = region({"A": (60, 0, 1, None, 12)}, trucks, {"D": (0, 0, None), "E": (61, 0, None)})
        (its,) = driven(case, planned(case, [[(2, 1)]]), morning(case, [("A", 2, 12)]))[0].rounds
        assert (its.service.stops[0], its.hired) == (depot, depot == "E")


def test_what_cannot_be_taken_waits_the_least_urgent_first():
    case, plan = one_van(reload=False)
    day, _ = driven(case, plan, morning(case, [("A", 5, 12), ("B", 5, 11), ("C", 5, -12)], hire={"truck": 0}))
    assert [taken(day, order) for order in range(3)] == [0, 5, 5]


def test_a_type_without_a_fleet_sends_the_plans_loads_and_the_hire_unmarked():
    case = town(LINE)
    plan, today = (
        planned(case, [[(1, 4), (3, 1), (2, 4)]]),
        morning(case, [("A", 35, 12)], hire={"truck": 1}, hire_from=9),
    )
    day, _ = driven(case, plan, today)
    assert sorted((its.leaves, its.hired) for its in day.rounds) == [(7.5, False), (9, False)]
    assert taken(day, 0) == 20


def test_an_overdue_order_goes_early_in_its_load():
    case = town({f"C{n}": (10, n, 1, None, 20) for n in range(7)}, stop_minutes=40.0, fixed=500.0)
    orders = [(f"C{n}", 1, -4 if n == 3 else 20) for n in range(7)]
    day, served = driven(case, planned(case, [[(n, 1) for n in range(1, 8)]]), morning(case, orders))
    assert (len(day.rounds), len(served), served[3]) == (1, 7, pytest.approx(8))


def test_a_large_order_is_cut_into_whole_pieces_even_where_the_plan_may_not_split():
    case = town(LINE, split=False)
    day, _ = driven(case, planned(case, [[(1, 4), (3, 1), (2, 4)]]), morning(case, [("A", 20.5, 12)], piece=3))
    assert sorted(part.quantity for part in day.parts) == [2.5, 9, 9]


def test_an_order_is_cut_for_small_vans_where_the_large_one_is_taken():
    trucks = [{"name": "big", "count": 1, "reload": False}, {"capacity": 4.0, "count": 2, "reload": False}]
    case = region(LINE, trucks)
    today = morning(case, [("A", 8, 12), ("B", 8, 12)], hire={"truck": 0})
    day, _ = driven(case, planned(case, [[(1, 4), (3, 1), (2, 4)]]), today)
    assert (taken(day, 0), taken(day, 1)) == (8, 8)


def test_the_only_truck_for_hire_is_a_large_one_where_a_small_one_would_leave_orders_behind():
    big = {"name": "big", "capacity": 40.0, "count": 0, "fixed": 99.0}
    case = region(LINE, [{"count": 1, "reload": False}, big])
    today = morning(case, [("A", 9, 12), ("B", 9, 12), ("C", 9, 12)], hire={"truck": 1})
    day, _ = driven(case, planned(case, [[(1, 4), (3, 1), (2, 4)]]), today)
    assert [taken(day, order) for order in range(3)] == [9, 9, 9]


def test_pyvrp_is_not_asked_for_durations_where_it_could_loop_on_them():
    day = Day(region(LINE, [{"count": 1, "per_hour": 30.0, "shift_hours": 8.0}]))
    for ready, told in [((9, 9, 9), True), ((7, 9, 9), False)]:
        visits = [replace(order, earliest=9 + n, ready=ready[n]) for n, order in enumerate(day.orders)]
        van = Scaled(day.problem, visits, []).data.vehicle_type(0)
        assert (van.unit_duration_cost > 0, van.shift_duration < 10**9) == (told, told)


def random_morning(case, seed, **terms):
    """Orders of all sizes, several for some customers, with windows, ready times and service times of their own."""
    rng, orders = np.random.default_rng(seed), []
    for node in rng.choice(case.with_role("customer"), rng.integers(1, 22)):
        opens, quantity = rng.uniform(8, 13), rng.integers(1, 30 if rng.random() < 0.1 else 7)
        due = rng.choice([opens + rng.uniform(0, 1.5), math.inf, -5], p=[0.8, 0.1, 0.1])
        own = opens, rng.choice([7, opens - 1]), rng.choice([math.nan, 2, 20])
        orders.append((case.ids[node], quantity, due, *own))
    return morning(case, orders, seed=seed, **terms)


@pytest.mark.parametrize("seed", range(6))
def test_with_hire_at_hand_every_order_goes_and_no_window_that_can_be_kept_is_missed(seed):
    case = random_region(seed, 12) if seed % 2 else random_town(seed, 12, fleet=[None, 6][seed % 4 // 2])
    plan, speeds = twin.plan(case), np.r_[0, np.cumsum(case.settings.traffic.speed_factor)]
    plan = plan.model_copy(update={"dispatch": Dispatch(padding=0.15 * (seed > 3))})
    for today in (random_morning(case, 10 * seed + number) for number in range(5)):
        day, served = driven(case, plan, today)
        assert [taken(day, order) for order in range(len(today.quantity))] == pytest.approx(today.quantity)
        for order, node in enumerate(today.customer):
            soonest = min(drive(speeds, today.ready[order], case.distance[d, node] / 60) for d in case.depots)
            assert served[order] <= today.deadline[order] + 1e-7 or soonest > today.deadline[order]


@pytest.mark.parametrize("seed", range(4))
def test_a_short_fleet_keeps_every_rule_and_a_morning_repeats(seed):
    case = random_region(seed, 5)
    plan = twin.plan(case)
    for number in range(4):
        today = random_morning(case, 10 * seed + number, hire={"truck": number % 2}, hire_from=9.0)
        assert driven(case, plan, today)[0] == router(case, plan)(today)
