"""How a history's days differ, as a case states it: chances of ordering, weekdays and spreads."""

import math
from typing import Any

import numpy as np
import pandas as pd

from models.case import Case, Ints
from twin.files.dates import is_calendar
from twin.files.findings import listed
from twin.imports.imported import Remarks
from twin.imports.orders import patterns


def with_chances(
    nodes: pd.DataFrame, orders: pd.DataFrame, kind: Ints, case: Case[Any], remarks: Remarks
) -> pd.DataFrame:
    """Return the nodes with each destination's `order_chance`, unless it would change nothing."""
    period_days = int(case.parameters.period_hours // 24)
    if not period_days or len(kind) // period_days < patterns.FEWEST_FOR_CHANCE:
        return nodes
    chances = patterns.order_chances(orders, kind, case.shipment_size, period_days)
    if (chances == 1).all() and (case.by_node("order_chance", case.settings.uncertainty.order_chance) == 1).all():
        return nodes
    remarks.notes.append(
        f"A destination's chance of ordering in a period is {chances.mean():.0%} on average. "
        "Each has its own as order_chance in nodes.csv."
    )
    before = nodes.reindex(columns=["order_chance"])["order_chance"].astype(object)
    return nodes.assign(order_chance=before.mask(nodes["id"].isin(chances.index), nodes["id"].map(chances)))


def day_to_day(
    orders: pd.DataFrame, days: Ints, weekday: Ints | None, case: Case[Any], remarks: Remarks
) -> dict[str, Any]:
    """Return the keys for the weekday pattern and the spreads, as far as the history is long enough to show them."""
    if len(days) < patterns.FEWEST_FOR_SPREAD:
        remarks.notes.append(f"The spread from day to day is not measured: it takes {patterns.FEWEST_FOR_SPREAD} days.")
        return {}
    kind, period_days = np.zeros_like(days) if weekday is None else weekday, case.parameters.period_hours / 24
    chances = patterns.order_chances(orders, kind, case.shipment_size) if period_days >= 1 else None
    spread = patterns.spread_of(orders, kind, chances)
    # The luck of the days in a longer period partly cancels.
    common, by_origin = (round(cv / math.sqrt(max(period_days, 1)), 3) for cv in (spread.common, spread.by_origin))
    factors = [1.0] * 7 if weekday is None else patterns.weekday_factors(orders, weekday).round(3).tolist()
    if weekday is None:
        remarks.notes.append("It takes two weeks to show a weekday pattern, so any is part of the spread.")
    else:
        first = "Monday to Sunday" if is_calendar(days[0]) else "days 1 to 7 of the week"
        remarks.notes.append(f"Over an average day's, demand on {first} is {listed([f'{f:.2f}' for f in factors])}.")
    remarks.notes.append(f"From day to day, all demand varies by {common:.1%}, and each origin's by {by_origin:.1%}.")
    return {"uncertainty.weekday_factor": factors, "uncertainty.demand_cv": common, "uncertainty.origin_cv": by_origin}
