"""Several depots, mixed and counted trucks, shifts, and tables of times: against enumeration and by hand."""

import functools
import itertools
import math

import numpy as np
import pytest

from models.budget import Budget
from models.checker import check, reprice
from models.errors import InfeasibleError, InputError
from models.micro_hubs.feedback import slowed
from models.plan import OWNED
from models.solve import solve
from tests.models.micro_hubs.towns import town
from tests.worlds import outcome

STREET = ("H,0,0,hub,,,", "A,1,0,customer,,12,", "B,2,0,customer,,18,")
VAN = {"name": "van", "capacity": 10, "speed": 20, "fixed": 5}
LORRY = {"name": "lorry", "capacity": 20, "speed": 20, "fixed": 8}


def planned(case, method="search"):
    return solve(case, method, Budget())


def trucks_of(plan):
    return {its.id: its.leaves.vehicles for its in plan.services if its.leaves.kind == "timetable"}


def assert_the_simulator_agrees(case, plan):
    result = outcome(case, plan, causes="none")
    assert (result.cost.mean, result.vmt.mean, result.on_time.mean) == pytest.approx((plan.cost, plan.vmt, 1), rel=1e-6)
    assert reprice(case, plan) == (plan, ())


def random_fleet_town(folder, seed):
    rng = np.random.default_rng(seed)
    hubs = [f"H{n},{rng.uniform(0, 2)},{rng.uniform(0, 2)},hub,{rng.integers(25, 45)},," for n in range(2)]
    shops = [f"C{n},{rng.uniform(0, 2)},{rng.uniform(0, 2)},customer,,{rng.uniform(3, 14):.1f}," for n in range(5)]
    trucks = []
    for name, depot in (("van", None), ("lorry", "DE"[seed % 2])):
        truck = {"name": name, "capacity": int(rng.integers(8, 16) * (1 if depot is None else 2))}
        truck |= {"speed": rng.uniform(3.5, 25), "fixed": rng.uniform(0, 30), "per_distance": rng.uniform(0, 1)}
        maybe = {"count": int(rng.integers(1, 3)), "per_vehicle": rng.uniform(0, 20), "shift_hours": rng.uniform(1, 3)}
        maybe |= {"idle_per_hour": rng.uniform(0, 40)}
        truck |= {key: value for key, value in maybe.items() if rng.random() < 0.5}
        trucks.append(truck | ({"depot": depot} if depot else {}))
    return town(folder, f"E,{rng.uniform(4, 10)},1,depot,,,", *hubs, *shops, trucks=trucks)


def fleet_optimum(case):
    """Over every hub for each customer, and every set of trucks for each hub. Nobody is out of a cart's reach."""
    d, quantity, hubs = case.distance, case.demand[0], case.with_role("hub").tolist()
    kinds = [(its, depot) for its in case.parameters.trucks for depot in (0, 1) if its.depot in (None, "DE"[depot])]

    @functools.cache
    def convoys(h, customers):
        if not customers:
            return [(0.0, (0,) * len(kinds))]
        load, found = quantity[list(customers)].sum(), []
        walks = 10 + sum(12 * 2 * d[h, j] / 4 for j in customers)
        for counts in itertools.product(range(7), repeat=len(kinds)):
            left, cost = load, walks
            for n, (truck, depot) in sorted(zip(counts, kinds, strict=True), key=lambda its: its[1][0].idle_per_hour):
                drive = d[depot, h] / truck.speed
                each = min(truck.capacity, 60 * ((truck.shift_hours or math.inf) - 2 * drive))
                if n and (each <= 0 or drive + quantity[list(customers)].max() / 60 > 3 or left <= (n - 1) * each):
                    cost = math.inf
                elif n:
                    owning = truck.per_vehicle if truck.count is None else 0
                    cost += n * (truck.fixed + owning + 2 * d[depot, h] * truck.per_distance)
                    cost, left = cost + min(left, n * each) / 60 * truck.idle_per_hour, max(left - n * each, 0)
            if left < 1e-9 and cost < math.inf and load <= case.nodes["hub_capacity"].iloc[h]:
                found.append((cost, counts))
        return found

    best, customers = math.inf, case.with_role("customer").tolist()
    for choice in itertools.product(hubs, repeat=len(customers)):
        served = [tuple(j for j, its in zip(customers, choice, strict=True) if its == h) for h in hubs]
        for (one, first), (other, second) in itertools.product(*map(convoys, hubs, served)):
            if all(a + b <= (kind[0].count or math.inf) for a, b, kind in zip(first, second, kinds, strict=True)):
                best = min(best, one + other)
    return best + sum((truck.count or 0) * truck.per_vehicle for truck, _ in kinds)


@pytest.mark.usefixtures("highs_in_this_process")
@pytest.mark.parametrize("seed", [0, 1, 7, 14, 19, 25])
def test_random_fleets_match_enumeration(tmp_path, monkeypatch, seed):
    monkeypatch.setattr("models.micro_hubs.search.ROUNDS", 1)
    case, bounds = random_fleet_town(tmp_path, seed), []
    if (best := fleet_optimum(case)) == math.inf:
        with pytest.raises(InfeasibleError):
            planned(case)
        return
    exact = planned(case, "exact")
    found = solve(case, "search", Budget(report=lambda cost, bound: bounds.append(bound or 0)))
    assert (exact.cost, exact.status) == (pytest.approx(best), "optimal")
    assert 0 < max(bounds) <= best + 1e-6
    assert found.cost == pytest.approx(best)
    assert_the_simulator_agrees(case, exact)


def test_each_lease_is_supplied_from_its_nearer_depot(tmp_path):
    rows = ("E,30,0,depot,,,", "H,0,0,hub,,,", "G,20,0,hub,,,", "A,1,0,customer,,5,", "B,21,0,customer,,5,")
    plan = planned(case := town(tmp_path, *rows))
    assert trucks_of(plan) == {"truck D→H": 1, "truck E→G": 1}
    assert [(its.origin, its.chains[0].depot) for its in plan.routings] == [("D", None), ("D", "E")]
    assert plan.costs["trucks"] == pytest.approx(2 * (5 + 20 + 10))
    assert_the_simulator_agrees(case, plan)


def test_counted_trucks_are_mixed_and_all_paid_for(tmp_path):
    trucks = [VAN | {"count": 3, "per_vehicle": 7}, LORRY | {"per_vehicle": 1, "count": 1}]
    plan = planned(case := town(tmp_path, *STREET, trucks=trucks))
    assert trucks_of(plan) == {"van D→H": 1, "lorry D→H": 1}
    assert (plan.costs["trucks"], plan.costs[OWNED]) == (13, 22)
    assert [(its.vehicle, its.size) for its in plan.fleets] == [("van", 3), ("lorry", 1)]
    assert_the_simulator_agrees(case, plan)
    no_lorry = town(tmp_path, *STREET, trucks=[trucks[0], LORRY | {"count": 0}])
    assert check(no_lorry, plan).violations == ("The plan sends 1 × lorry from D, which has 0.",)
    assert "D has no such truck" in reprice(town(tmp_path, *STREET, trucks=[VAN]), plan)[1][0]


def test_the_search_packs_a_stock_that_greedy_cannot(tmp_path, monkeypatch):
    # Only 4 + 3 + 3 twice over fits the two vans.
    monkeypatch.setattr("models.micro_hubs.greedy.ATTEMPTS", 1)
    monkeypatch.setattr("models.milp.minimise", None)
    shops = (f"C{n},0.1,0,customer,,{quantity}," for n, quantity in enumerate([3, 3, 3, 3, 4, 4]))
    case = town(tmp_path, "H,0,0,hub,,,", "G,2,0,hub,,,", *shops, trucks=[VAN | {"count": 2}], max_customers=3)
    assert trucks_of(planned(case)) == {"van D→H": 1, "van D→G": 1}


def test_without_a_count_the_plan_owns_what_it_sends(tmp_path):
    plan = planned(town(tmp_path, *STREET, trucks=[VAN | {"per_vehicle": 1}, LORRY | {"per_vehicle": 5}]))
    assert [(its.vehicle, its.size) for its in plan.fleets] == [("van", 3), ("lorry", 0)]


def test_the_fleet_of_a_lone_truck_is_ignored(tmp_path):
    plan = planned(town(tmp_path, *STREET, **{"truck.fleet": 1}))
    assert (trucks_of(plan), plan.fleets) == ({"truck D→H": 2}, ())


def test_a_shift_limits_what_a_truck_can_unload(tmp_path):
    # An hour's driving leaves 12 minutes, for 12 parcels.
    case = town(tmp_path, *STREET, trucks=[LORRY | {"shift_hours": 1.2}])
    assert trucks_of(planned(case)) == {"lorry D→H": 3}
    assert "longer than its shift of 1.2" in check(case, planned(town(tmp_path, *STREET, trucks=[LORRY]))).violations[0]


@pytest.mark.parametrize(
    ("truck", "error", "reason"),
    [
        (VAN | {"count": 2}, InfeasibleError, "need 30, but all trucks carry 20: 10 too little"),
        (VAN | {"shift_hours": 0.75}, InfeasibleError, "round trip takes 15 min more than shift_hours"),
        (VAN | {"name": "cart"}, InputError, "Give the truck another"),
        (VAN | {"depot": "H"}, InputError, '"H" is not a depot'),
    ],
)
def test_refusals(tmp_path, truck, error, reason):
    with pytest.raises(error, match=reason):
        planned(town(tmp_path, *STREET, trucks=[truck]))


def test_tables_of_times_are_used_in_each_direction_and_slowed(tmp_path):
    (tmp_path / "distances.csv").write_text("origin,destination,distance,minutes\nD,H,10,20\nH,D,10,40\n")
    (tmp_path / "walks.csv").write_text("origin,destination,distance,minutes\nH,A,1.5,30\nA,H,1,10\nB,H,2.4,\n")
    case = town(tmp_path, *STREET, **{"traffic.speed_factor": [0.5] * 24})
    plan = planned(case)
    # Each of two trucks drives for two hours. A takes 40 minutes on foot, and B 4.8 km at 4 km/h.
    assert (plan.costs["trucks"], plan.costs["couriers"]) == pytest.approx((2 * (5 + 20 + 20), 12 * (2 / 3 + 1.2)))
    assert_the_simulator_agrees(case, plan)
    slower = check(slowed(case, 0.5), plan).costs
    assert (slower["trucks"], slower["couriers"]) == pytest.approx((2 * (5 + 20 + 30), 1.5 * plan.costs["couriers"]))


def test_bikes_follow_their_own_table_and_the_radius_is_walked(tmp_path):
    (tmp_path / "walks.csv").write_text("origin,destination,distance\nH,B,3.5\n")
    with pytest.raises(InfeasibleError, match=r"customer B is 3\.5 km from the nearest hub"):
        planned(town(tmp_path, *STREET))
    (tmp_path / "rides.csv").write_text("origin,destination,distance,minutes\nH,B,4,10\nB,H,5,20\nH,A,9,90\n")
    plan = planned(case := town(tmp_path, *STREET, **{"bike.speed": 12, "bike.per_distance": 1}))
    assert (plan.costs["bikes"], plan.costs["couriers"]) == pytest.approx((9, 12 * (0.5 + 0.5)))
    assert_the_simulator_agrees(case, plan)
