"""A trace is checked against the ledger of the plain simulation, and against the conservation of freight."""

from functools import cache

import numpy as np
import pytest

import twin
from models.settings import Disruption
from tests.worlds import CASES
from twin.studies.tracing import trace

NAMES = ["metro-taxi", "micro-hubs", "vrptw", "hub-median", "hub-tours", "hybrid-ltl", "intermodal"]


@cache
def simulated(name, causes="all"):
    case = twin.load(CASES / "micro-hubs", {"model": name}) if name == "vrptw" else twin.load(CASES / name)
    plan = twin.plan(case, method="search", time_limit=1)
    return twin.simulate(case, plan, replications=1, days=3, workers=1, causes=causes)


@pytest.mark.parametrize("name", NAMES)
def test_legs_join_up_and_end_as_the_ledger_says(name):
    result = simulated(name)
    traced = trace(result)
    legs, shipments = traced.legs, traced.shipments
    measured = shipments[shipments["day"] >= 0].groupby("status", observed=False)["quantity"].sum()
    assert (measured.sum(), measured["late"]) == pytest.approx((result.outcome.released, result.outcome.late))

    assert ((legs["ready"] <= legs["depart"] + 1e-6) & (legs["depart"] <= legs["arrive"])).all()
    same = legs["shipment"] == legs["shipment"].shift()
    assert (legs["origin"][same] == legs["destination"].shift()[same]).all()
    last = legs.drop_duplicates("shipment", keep="last").set_index("shipment")
    assert (last["destination"] == shipments["destination"][last.index]).all()
    assert (last["arrive"] <= shipments["delivered"][last.index] + 1e-9).all()


@pytest.mark.parametrize("name", NAMES)
def test_freight_is_waiting_aboard_or_there(name):
    traced, times = trace(simulated(name)), np.arange(0.0, 72, 2.3) + 0.01
    legs, hops = traced.legs, traced.hops
    moving = traced.shipments.loc[legs["shipment"].unique()]
    arrived = legs.groupby("shipment")["arrive"].max()
    for time, waiting in traced.waiting(times).sum(axis=1).items():
        aboard = legs["quantity"][(legs["depart"] <= time) & (time < legs["arrive"])].sum()
        assert waiting + aboard == pytest.approx(
            moving["quantity"][(moving["released"] <= time) & (time < arrived)].sum()
        )
        assert hops["load"][(hops["depart"] <= time) & (time < hops["arrive"])].sum() <= aboard + 1e-6


@pytest.mark.parametrize("name", NAMES)
def test_with_no_cause_a_period_adds_up_to_the_plan(name):
    result = simulated(name, "none")
    period = result.case.parameters.period_hours
    totals = trace(result, days=12).running_totals(np.array([8 * period, 9 * period]) + 0.123).iloc[-1]
    assert (totals["cost"], totals["vmt"]) == pytest.approx((result.plan.cost, result.plan.vmt))


@pytest.mark.parametrize("name", ["metro-taxi", "micro-hubs", "intermodal"])
@pytest.mark.parametrize("kind", ["hub_closed", "storm"])
def test_a_disruption_leaves_the_past_as_it_was(name, kind):
    result = simulated(name)
    calm = trace(result).hops
    today = calm[calm["depart"].between(0, 24) & calm["mode"].isin([v.mode for v in result.plan.vehicles if v.road])]
    now = round(60 * today["depart"].quantile(0.3)) / 60
    what = {"nodes": result.plan.hubs} if kind == "hub_closed" else {"factor": 0.4}
    troubled = trace(result, extra=[Disruption(kind=kind, start=now, hours=20, **what)]).hops
    columns = ["service", "origin", "destination", "depart", "load"]
    before, after = (hops.loc[hops["depart"] < now - 1e-6, columns] for hops in (calm, troubled))
    assert len(before) and before.equals(after)
    assert not calm.equals(troubled)
