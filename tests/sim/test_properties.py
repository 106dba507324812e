"""What must hold on any network, tried on seeded random ones."""

from itertools import pairwise, permutations

import numpy as np
import pytest

import twin
from models.plan import Chain, Facility, Fee, OnDemand, Passing, Routing, Timetable, WhenFull
from sim.causes import CAUSES
from sim.outcome import Estimate
from tests.worlds import lane, network, outcome, world


def random_network(seed):
    rng = np.random.default_rng(seed)
    places = {name: rng.uniform(0, rng.choice([10, 400])) for name in "ABCDGH"}
    demand = {a + b: rng.uniform(0.2, 40) for a, b in permutations(places, 2) if rng.random() < 0.7}
    noise = {"demand_cv": 0.3, "travel_cv": 0.3, "taxi_profile": rng.random(24).tolist()}
    settings = {
        "operations": {"release": [["07:00"], ["08:00", "18:00"], ["22:00", "03:00"]][seed % 3]},
        "traffic": {"speed_factor": rng.uniform(0.3, 1, 24).tolist()},
    }
    services = []
    for a, b in permutations(places, 2):
        timetable = Timetable(at=("06:00", "22:00"), headway_minutes=45.0)
        leaves = [WhenFull(), WhenFull(longest_wait_hours=2.0), OnDemand(), timetable][rng.integers(4)]
        per = ["trip", "distance", "unit", "hour"][rng.integers(4)]
        services.append(lane(f"truck {a}{b}", a + b, per=per, rate=rng.uniform(1, 90), leaves=leaves))
        taxi = Passing(trips=rng.uniform(0, 30), willing=0.5, fallback=f"truck {a}{b}")
        services.append(lane(f"taxi {a}{b}", a + b, "taxi", "unit", 0.4, leaves=taxi, counted_distance=0.3))
    routings = []
    for a, b in demand:
        chains = []
        for share in rng.dirichlet(np.ones(rng.integers(1, 4))):
            stops = [a, *(hub for hub in rng.permutation(["G", "H"])[: rng.integers(3)] if hub not in (a, b)), b]
            legs = tuple(f"{rng.choice(['truck', 'taxi'])} {x}{y}" for x, y in pairwise(stops))
            chains.append(Chain(services=legs, share=float(share)))
        routings.append(Routing(origin=a, destination=b, chains=tuple(chains), within_hours=rng.uniform(1, 60)))
    fees = tuple(Fee(component=per, per=per, rate=0.7) for per in ("period", "transfer", "release"))
    hubs = [Facility(node=n, fees=fees, docks={"truck": 1}, dock_minutes=2.0, handling_minutes=9.0) for n in "GH"]
    return world(places, demand, noise, **settings), network(services, routings, facilities=hubs)


@pytest.mark.parametrize("seed", range(12))
def test_with_no_cause_every_day_costs_what_the_checker_says(seed):
    case, plan = random_network(seed)
    priced = twin.check(case, plan).plan
    result = outcome(case, plan, "none", days=3)
    assert result.by_day("cost") == pytest.approx(priced.cost, rel=1e-9)
    assert result.by_day("vmt") == pytest.approx(priced.vmt, rel=1e-9)
    assert dict(result.tables.costs[["component", "mean"]].values) == pytest.approx(priced.costs)


@pytest.mark.parametrize("seed", range(32))
def test_freight_is_conserved_and_each_failure_has_a_reason(seed):
    causes = [cause for bit, cause in enumerate(CAUSES) if seed >> bit & 1]
    result = outcome(*random_network(seed), causes, replications=2, days=2)
    days, tables = result.tables.days, result.tables
    assert (days["delivered"] + days["undelivered"]).tolist() == pytest.approx(days["released"].tolist())
    assert result.undelivered == 0  # every lane has room in the end
    assert tables.reasons["quantity"].sum() == pytest.approx(result.late)
    assert tables.shipments["quantity"].sum() == pytest.approx(days.loc[days["replication"] == 0, "late"].sum())
    assert (tables.shipments["delivered"] > tables.shipments["due"]).all()
    assert (tables.services["fill"].dropna() <= 1 + 1e-9).all()
    assert tables.zones["quantity"].sum() == pytest.approx(2 * result.delivered / 4)
    assert tables.costs["mean"].sum() == pytest.approx(result.cost.mean)
    assert tables.vehicles["vmt"].sum() == pytest.approx(result.vmt.mean)


def test_two_plans_meet_the_same_days():
    case, plan = random_network(1)
    direct = [
        r.model_copy(update={"chains": (Chain(services=(f"truck {r.origin}{r.destination}",)),)}) for r in plan.routings
    ]
    ours, theirs = (
        outcome(case, p, "all", days=4) for p in (plan, plan.model_copy(update={"routings": tuple(direct)}))
    )
    assert ours.by_day("released").tolist() == theirs.by_day("released").tolist()
    assert len(set(ours.by_day("released").flat)) == 4
    assert ours.cost != theirs.cost


def test_intervals_cover_the_true_mean_95_times_in_100():
    rng = np.random.default_rng(0)
    # Days of one replication share a shock, so an interval over days would be too narrow.
    estimates = [Estimate.of(rng.normal(size=(6, 1)) + rng.normal(size=(6, 5))) for _ in range(2000)]
    assert np.mean([e.low < 0 < e.high for e in estimates]) == pytest.approx(0.95, abs=0.015)
