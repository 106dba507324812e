"""The micro-hubs model against enumeration, its worked case, and the simulator."""

import json
import math
from itertools import product

import numpy as np
import pytest

import twin
from tests.worlds import CASES, SHARED
from twin.files.cases import build_case

CASE = CASES / "micro-hubs"
OPTIMUM = json.loads((CASE / "expected.json").read_text())
OPTIONS = {
    "bikes": {"bike.speed": 9.0, "bike.capacity": 20, "bike.range": 0.8, "bike.fixed": 0.5, "bike.per_hour": 2.0},
    "lockers": {"lockers.capacity": 40, "lockers.per_unit": 0.02, "lockers.accepted": True},
    "few customers": {"max_customers": 5},
    "tours": {"cart.tours": True, "cart.capacity": 60},
}
SLOTS = (8.0, 11.0)


def tiny_case(seed, **parameters):
    """Three sites and five customers, with no traffic."""
    rng = np.random.default_rng(seed)
    x, y = rng.uniform(0, 1.5, (2, 9))
    x[0], nan = -6.0, [math.nan]
    nodes = {
        "id": ["D", "H1", "H2", "H3", *(f"C{n}" for n in range(5))],
        "x": x,
        "y": y,
        "role": ["depot"] + ["hub"] * 3 + ["customer"] * 5,
        "quantity": nan * 4 + rng.uniform(5, 30, 5).tolist(),
        "deadline": nan * 4 + rng.choice([8.6, 9.0, 14.0, 18.0], 5).tolist(),
        "hub_capacity": nan + rng.uniform(30, 80, 3).tolist() + nan * 5,
    }
    leases = {"hub": [1, 1, 2, 2, 3, 3], "slot": SLOTS * 3, "cost": rng.uniform(5, 40, 6)}
    truck = {"capacity": 35, "speed": 20, "fixed": 3, "per_distance": 1.0, "per_hour": 20, "idle_per_hour": 4}
    settings = {"slot_starts": ["08:00", "11:00"], "slot_hours": 3, "unload_minutes": 0.5, "radius": 1.1}
    settings |= {"truck": truck, "cart": {"speed": 3, "per_hour": 30}} | parameters
    return build_case({"model": "micro-hubs", "parameters": settings}, {"nodes": nodes, "leases": leases})


def by_enumeration(case):
    d, nodes, most = case.distance, case.nodes.to_dict("records"), case.parameters.max_customers or 5

    def lease_cost(hub, slot, rent, customers):
        load = sum(nodes[c]["quantity"] for c in customers)
        if load > nodes[hub]["hub_capacity"] or len(customers) > most:
            return math.inf
        cost = rent + math.ceil(load / 35) * (3 + 2 * d[0, hub] * (1 + 20 / 20))
        for c in customers:
            unloading = nodes[c]["quantity"] / 120
            if d[hub, c] > 1.1 or slot + unloading + d[hub, c] / 3 > nodes[c]["deadline"]:
                return math.inf
            cost += 4 * unloading + 30 * 2 * d[hub, c] / 3
        return cost

    def total(hubs):
        served = {hub: [4 + n for n in range(5) if hubs[n] == hub] for hub in hubs}
        offers = case.tables["leases"].itertuples(index=False)
        costs = [(hub, lease_cost(hub, slot, rent, served[hub])) for hub, slot, rent in offers if hub in served]
        return sum(min(cost for its, cost in costs if its == hub) for hub in served)

    return min(map(total, product((1, 2, 3), repeat=5)))


@pytest.mark.parametrize("method", ["exact", "search"])
def test_the_worked_case(method):
    plan = twin.plan(CASE, method=method)
    assert (plan.cost, plan.hubs) == (pytest.approx(OPTIMUM["cost"], abs=1e-3), OPTIMUM["hubs"])


@pytest.mark.parametrize(("seed", "method"), [*product(range(12), ["search"]), *product(range(3), ["exact"])])
def test_methods_agree_with_enumeration(seed, method):
    case = tiny_case(seed, **{"max_customers": 2} if seed % 3 == 2 else {})
    if (best := by_enumeration(case)) == math.inf:
        with pytest.raises(twin.InfeasibleError):
            twin.plan(case, method=method)
    else:
        plan = twin.plan(case, method=method)
        assert plan.cost == pytest.approx(best)
        assert plan.bound <= best + 1e-6


@pytest.mark.parametrize("names", [(), *((name,) for name in OPTIONS), tuple(OPTIONS)], ids="+".join)
def test_each_option_is_priced_and_executed_alike(names):
    case = twin.load(CASE, {key: value for name in names for key, value in OPTIONS[name].items()})
    plan = twin.plan(case, method="search")
    calm = twin.simulate(case, plan, causes="none", replications=1).outcome
    assert (calm.cost.mean, calm.vmt.mean, calm.on_time.mean) == pytest.approx((plan.cost, plan.vmt, 1), rel=1e-9)
    real = twin.simulate(case, plan, replications=2, workers=1).outcome
    assert real.delivered == real.released > 0
    if len(names) == 1:  # a limit costs money, and each of the others saves some
        change = plan.cost - OPTIMUM["cost"]
        assert change > 0.01 if "few customers" in names else change < -0.01


def test_the_default_crew_keeps_the_deadlines_that_a_large_one_does_without_overtime():
    plan = twin.plan(CASE, method="search")
    large = plan.model_copy(update={"facilities": tuple(h.model_copy(update={"crew": 20}) for h in plan.facilities)})
    ours, theirs = (twin.simulate(CASE, p, causes="operations", replications=1).outcome for p in (plan, large))
    assert (ours.on_time.mean, "overtime" in set(ours.tables.costs["component"])) == (theirs.on_time.mean, False)
    assert ours.cost.mean < theirs.cost.mean


@pytest.mark.parametrize(
    ("change", "rule"),
    [
        ({"radius": 0.1}, "beyond the radius"),
        ({"hub_capacity_factor": 0.3}, "above its capacity"),
        ({"truck.capacity": 20}, "its trucks carry"),
        ({"max_customers": 3}, "max_customers is 3"),
        ({"unload_minutes": 6.0}, "after its deadline"),
    ],
)
def test_the_checker_catches_each_broken_rule(change, rule):
    violations = twin.check(twin.load(CASE, change), twin.plan(CASE, method="search")).violations
    assert any(rule in violation for violation in violations)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"radius": 0.05}, r"ustomer C\d+ .*radius"),
        ({"unload_minutes": 5.0}, r"ustomer C\d+ must be served by 09:00, but .* 09:\d\d"),
        ({"hub_capacity_factor": 0.05}, r"ustomer C\d+ "),
        ({"max_customers": 1}, r"max_customers"),
    ],
)
def test_a_customer_who_cannot_be_served_is_named_with_the_rule(change, reason):
    with pytest.raises(twin.InfeasibleError, match=reason):
        twin.plan(twin.load(CASE, change), method="search")


@pytest.mark.skipif(not SHARED.exists(), reason="the reference cases are not beside this checkout")
def test_500_customers_have_a_plan_however_short_the_limit():
    plan = twin.plan(SHARED / "cases/micro-hubs-500", time_limit=0.01)
    assert (plan.stopped, len(plan.routings)) == ("time limit", 500)
