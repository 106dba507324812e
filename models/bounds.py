"""A lower bound, and the problem that it was proved for."""

import hashlib
import math
import warnings
from typing import Any

import numpy as np
import pandas as pd

from models.case import Case
from models.errors import BoundWarning
from models.plan import OPTIMAL_GAP, Plan
from models.registry import model_named

UNBOUNDED = {"bound": None, "bound_for": None, "gap_of_kind": None}


def with_bound(case: Case[Any], plan: Plan, bound: float | None) -> Plan:
    """Return a checked plan with a method's raw bound, tied to this case's problem.

    A bound may pass the plan's cost by a solver's tolerance. Any further, and the plan itself disproves it: that is
    a fault in the method, so the plan is returned with no bound and with a warning.
    """
    if bound is None or bound == -math.inf:
        return plan.model_copy(update=UNBOUNDED)
    if not bound <= plan.cost * (1 + OPTIMAL_GAP) + 1e-6:
        message = (
            f"The {plan.method} method gave a lower bound of {bound:,.2f} for a plan that costs {plan.cost:,.2f}, "
            "so the bound is wrong and is left out. The plan itself is checked and sound. Please report this case."
        )
        warnings.warn(message, BoundWarning, stacklevel=2)
        return plan.model_copy(update=UNBOUNDED | {"warnings": (*plan.warnings, message)})
    bound = float(min(bound, plan.cost))
    return plan.model_copy(update={"bound": bound, "bound_for": _digest(case, bound)})


def bound_holds(case: Case[Any], plan: Plan) -> bool:
    """Return whether the plan's bound was proved for the problem that this case poses."""
    return plan.bound is not None and plan.bound_for == _digest(case, plan.bound)


def _digest(case: Case[Any], bound: float) -> str:
    """Return a digest of a bound and of all that the model's prices and rules depend on.

    Keys at their defaults and empty columns are left out, so that a later release with more of either agrees.
    """
    settings, model = case.settings, model_named(case.model)
    traffic = settings.traffic.speed_factor if model.heeds_traffic else None
    parameters = settings.parameters.model_dump_json(exclude_defaults=True)
    digest = hashlib.blake2b(digest_size=12)
    digest.update(repr((bound, case.model, settings.units.distance, parameters, traffic)).encode())
    if model.heeds_minutes and not np.isnan(case.road_hours).all():
        digest.update(b"timed by the table")  # A bound without this was proved at the vehicles' own speeds.
    for name in sorted(case.tables.keys() - {"history", "street_map"}):
        rows = case.tables[name]
        if {"origin", "destination"} <= set(rows):
            rows = rows.sort_values(["origin", "destination"])
        for column in sorted(rows):
            if cells := _as_bytes(rows[column]):
                digest.update(f"{name}.{column}".encode() + cells)
    return digest.hexdigest()


def _as_bytes(cells: pd.Series) -> bytes:
    """Return a column's cells as the same bytes on every machine, and no bytes if all of them are empty."""
    if not pd.api.types.is_numeric_dtype(cells):
        return repr(texts).encode() if any(texts := cells.tolist()) else b""
    numbers = cells.to_numpy(float)
    empty = np.isnan(numbers)
    return b"" if empty.all() else np.where(empty, -np.inf, numbers + 0.0).astype("<f8").tobytes()
