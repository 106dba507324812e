"""From what a simulation measured to other designs that are worth trying."""

import pkgutil
from typing import Any

import numpy as np

from models.case import Case
from models.feedback import Measurements, Redesign, demand_buffers, with_more_demand
from models.registry import model_named
from twin.results import Simulation

LATE_QUANTILE = 0.9


def redesigns(case: Case[Any], simulated: Simulation) -> list[Redesign]:
    """A handful, the most promising first. `case` is the true one, under which each plan is checked and simulated.

    A redesign that carries a `plan` needs no solve. Solving any other may raise `InfeasibleError`.
    """
    hook = model_named(case.model).redesigns
    propose = pkgutil.resolve_name(hook) if hook else demand_buffers
    return list({redesign.words: redesign for redesign in propose(case, measurements(simulated))}.values())


def padded(case: Case[Any], share: float) -> Case[Any]:
    """The case with all demand and every travel time greater by this share."""
    return model_named(case.model).slowed(with_more_demand(case, share), share)


def measurements(simulated: Simulation) -> Measurements:
    tables, spread = simulated.outcome.tables, simulated.case.settings.uncertainty
    late = tables.shipments.dropna(subset="delivered")
    hours_late = (late["delivered"] - late["due"]).groupby(late["destination"]).quantile(LATE_QUANTILE)
    # The few days of a screening would say little of the spread that they were drawn with.
    sent = simulated.case.demand.sum(axis=1)
    by_origin = spread.origin_cv * np.linalg.norm(sent) / sent.sum()
    by_count = np.sqrt(simulated.case.shipment_size / sent.sum())
    return Measurements(
        plan=simulated.plan,
        costs=dict(zip(tables.costs["component"], tables.costs["mean"], strict=True)),
        services=tables.services.set_index("service"),
        on_time=simulated.outcome.on_time.mean,
        hours_late={str(node): float(hours) for node, hours in hours_late.items()},
        demand_spread=float(np.linalg.norm([spread.demand_cv, by_origin, by_count])),
    )
