"""The audit, the conversion and the simulation of plans, mostly on a line that can be priced by hand."""

import numpy as np
import pytest

import twin
from models.budget import Budget
from models.checker import check, reprice
from models.errors import InputError
from models.hybrid_ltl import MODEL, search
from models.hybrid_ltl.conversion import to_plan
from models.hybrid_ltl.network import Design, network_of
from models.plan import Chain
from models.solve import solve
from tests.models.hybrid_ltl.regions import awkward, line


def designed(case, by_hubs=True):
    """A belongs to B, and D to C."""
    return to_plan(case, network_of(case), Design(np.array([1, 1, 2, 2]), np.full((4, 4), by_hubs)))


def test_pooled_freight_reaches_a_break_exactly():
    verdict = check(line(), designed(line()))
    # A>B and B>C carry 100 at half price, and C>D 60 at full price. 100 stop at B and 60 at C.
    assert verdict.costs == pytest.approx({"hubs": 0, "truck": 50 + 50 + 60, "transfers": 16})
    assert verdict.vmt == pytest.approx(260 / 200 * 100 / 1.609344)
    assert not verdict.violations


def test_a_little_less_freight_loses_the_break():
    assert check(line(demand_factor=0.99), designed(line())).costs["truck"] == pytest.approx(0.99 * 260)


@pytest.mark.parametrize(
    ("changes", "by_hubs", "complaint"),
    [
        ({"hubs": 1}, True, "opens 2 hubs, but the case asks for exactly 1"),
        ({"hub_capacity": 160, "hub_capacity_factor": 0.5}, True, "Hub B transfers 100, 20 above its capacity of 80"),
        ({"time_limits": [[0, 7]]}, True, "A > B > C > D takes 8.00 h, 1.00 above its limit of 7"),
        ({"direct": False}, False, "goes A > D, but must go by its own hubs, A > B > C > D"),
    ],
)
def test_audit_names_the_broken_rule(changes, by_hubs, complaint):
    _, violations = reprice(line(**changes), designed(line(), by_hubs))
    assert complaint in " ".join(violations)


def test_freight_may_not_use_another_nodes_hub():
    plan = designed(line())
    b, c = plan.facilities
    hubs = (b.model_copy(update={"serves": ()}), c.model_copy(update={"serves": ("A", "D")}))
    assert (
        "must go direct or by its own hubs" in check(line(), plan.model_copy(update={"facilities": hubs})).violations[0]
    )


def test_freight_may_not_be_split():
    plan, direct = designed(line()), designed(line(), by_hubs=False)
    halves = tuple(Chain(services=way.routings[0].chains[0].services, share=0.5) for way in (plan, direct))
    routings = (plan.routings[0].model_copy(update={"chains": halves}), plan.routings[1])
    split = plan.model_copy(update={"services": plan.services + direct.services, "routings": routings})
    assert check(line(), split).violations == ("Freight from A to C is split 2 ways, but must go whole.",)


def test_restating_gives_the_plan_that_the_other_case_would():
    other = line(rate=0.02, transfer_hours=2, hub_cost=5, hub_capacity=500, time_limits=[[250, 30]])
    assert MODEL.restate(other, designed(line())).model_copy(update={"cost": designed(other).cost}) == designed(other)


def test_the_direct_baseline_has_the_same_breaks_and_limits():
    case = line(discounts=[[50, 0.5]])
    plan = MODEL.baselines["direct"].build(case)
    assert check(case, plan).cost == pytest.approx(40 * 2 + 60 * 3 * 0.5)
    assert [routing.within_hours for routing in plan.routings] == [12, 24]


def test_breaks_out_of_order_are_refused():
    with pytest.raises(InputError, match="50 follows 100"):
        line(discounts=[[100, 0.5], [50, 0.8]])


@pytest.mark.parametrize("changes", [{}, {"direct": False, "time_limits": [[0, 20]], "hub_capacity_factor": 9}])
@pytest.mark.parametrize("seed", range(4))
def test_the_simulation_agrees_with_the_plan_and_loses_nothing(seed, changes, monkeypatch):
    monkeypatch.setattr(search, "ROUNDS", 1)
    case = awkward(seed, **changes)
    plan = solve(case, "search", Budget())
    ideal = twin.simulate(case, plan, causes="none", replications=1, workers=1).outcome
    assert (ideal.cost.mean, ideal.vmt.mean, ideal.on_time.mean) == pytest.approx((plan.cost, plan.vmt, 1), rel=1e-6)
    real = twin.simulate(case, plan, replications=1, days=3, workers=1).outcome
    assert (real.delivered, real.undelivered) == pytest.approx((real.released, 0))
