"""Whether a plan is routed each morning, and how much work that is."""

from typing import Any

import numpy as np

from models.case import Case
from models.plan import Plan
from models.registry import model_named, router_of
from sim.causes import Causes
from sim.policies.daily import routes_daily

SECONDS_A_MORNING = 3e-3
"""Roughly what one ordinary core takes over a morning, however few its orders."""


def is_routed_daily(case: Case[Any], plan: Plan, causes: Causes | None = None) -> bool:
    """Return whether a plan is routed each morning under these causes, or by default under all."""
    return router_of(plan) is not None and routes_daily(case, plan, causes or Causes.parse("all"))


def routing_seconds(case: Case[Any], plan: Plan | None = None) -> float:
    """Return the work of routing one period's orders for a plan, or for the case's own. Fixed routes take none."""
    if not is_routed_daily(case, plan or Plan(model=case.model, vehicles=(), services=(), routings=())):
        return 0.0
    spread = case.settings.uncertainty
    if spread.replay and (history := case.tables.get("history")) is not None:
        orders = len(history) / history["day"].max() * case.parameters.period_hours / 24
    else:
        chance = case.by_node("order_chance", spread.order_chance)
        orders = float(chance @ -np.expm1(-case.demand.sum(axis=0) / chance / case.shipment_size))
    return SECONDS_A_MORNING + model_named(case.model).seconds_an_order(case) * float(orders)
