"""Redesigns: what each model makes of a simulation, and that its plans keep the true case's rules."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import twin
from models.registry import MODELS, model_named
from twin.studies.hardening import redesign
from twin.studies.hardening.redesign import measurements, padded, redesigns

CASES = Path(__file__).parents[1] / "cases"
TROUBLED = {
    "hub-median": ("hub-median", {}),
    "hub-tours": ("hub-tours", {}),
    "hybrid-ltl": ("hybrid-ltl", {"uncertainty.travel_cv": 0.8}),
    "intermodal": ("intermodal", {}),
    "metro-taxi": ("metro-taxi", {}),
    "micro-hubs": ("micro-hubs", {"operations.handling_minutes": 100}),
    "vrptw": ("micro-hubs", {"model": "vrptw", "uncertainty.travel_cv": 1.0}),
}


def quick_plan(case):
    return twin.plan(case, method="search", time_limit=0.2)


def simulated(model, days=6):
    folder, overrides = TROUBLED[model]
    case = twin.load(CASES / folder, overrides)
    return twin.simulate(case, quick_plan(case), replications=1, days=days, workers=1)


@pytest.mark.parametrize("model", MODELS)
def test_a_redesigned_plan_keeps_the_rules_of_the_true_case(model):
    simulation = simulated(model)
    case, before = simulation.case, simulation.case.settings.model_dump()
    plans = [quick_plan(padded(case, 0.05))]
    for proposal in redesigns(case, simulation):
        if proposal.plan:
            assert twin.check(case, proposal.plan).warnings == case.warnings  # it states its true price
        try:
            plans.append(proposal.plan or quick_plan(proposal.case))
        except twin.InfeasibleError:
            continue
    assert len(plans) > 1
    assert [twin.check(case, plan).violations for plan in plans] == [()] * len(plans)
    assert case.settings.model_dump() == before


def test_a_model_without_hooks_is_planned_for_a_busy_day(monkeypatch):
    simulation = simulated("hub-median", days=2)
    monkeypatch.setattr(redesign, "model_named", lambda name: replace(model_named(name), redesigns=None))
    spread = measurements(simulation).demand_spread
    factors = [each.case.demand.sum() / simulation.case.demand.sum() for each in redesigns(simulation.case, simulation)]
    assert factors == pytest.approx([1 + spread / 2, 1 + spread], abs=0.005)


def test_the_spread_of_demand_is_that_of_the_simulated_days():
    simulation = simulated("micro-hubs", days=150)
    released = simulation.outcome.tables.days["released"]
    assert measurements(simulation).demand_spread == pytest.approx(released.std() / released.mean(), rel=0.15)


def test_only_late_customers_are_made_due_sooner():
    simulation = simulated("micro-hubs")
    case, late = simulation.case, set(simulation.outcome.tables.shipments["destination"])
    sooner = redesigns(case, simulation)[0].case.nodes["deadline"] < case.nodes["deadline"]
    assert late and set(case.nodes["id"][sooner]) == late


@pytest.mark.parametrize("model", ["hub-tours", "hybrid-ltl", "micro-hubs", "vrptw"])
def test_padding_adds_to_demand_and_to_travel_time(model):
    folder, overrides = TROUBLED[model]
    case = twin.load(CASES / folder, overrides)
    plan, more = quick_plan(case), padded(case, 0.25)
    speeds = [[vehicle.speed for vehicle in twin.check(each, plan).plan.vehicles] for each in (case, more)]
    assert np.divide(*speeds) == pytest.approx(1.25)
    assert more.demand == pytest.approx(1.25 * case.demand)
