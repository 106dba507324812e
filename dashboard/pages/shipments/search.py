"""What the pool does: from a whole trace, the one page and the one journey that the reader asks for."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from dashboard.figures.journeys import Journey
from dashboard.jobs import quick
from dashboard.pages.paging import Page
from dashboard.pages.shipments.choices import REASON_WORDS, Choices
from dashboard.traces import days_shown, stored, traced
from sim.trace import Trace
from twin.studies.tracing import discrepancy

PAGE_ROWS = 10
STORY = ["origin", "destination", "released", "due", "delivered", "reason", "place"]
"""Shipments that agree in these share a row, or one customer's parcels would fill a page."""


@dataclass(frozen=True, eq=False)
class Found:
    counts: dict[str, int]
    """By status, all the measured shipments."""
    rows: pd.DataFrame
    """With `alike`, the number of other shipments that each stands for."""
    page: Page
    journey: Journey | None
    """None if nothing matches, or no shipment has the number asked for."""
    replication: int = 1
    warning: str | None = None
    """That the trace does not reproduce the stored days."""


@quick
def look_up(store_folder: Path, run_id: str, plan_name: str, choices: Choices) -> Found:
    simulation, replication = stored(store_folder, run_id, plan_name), choices.replication
    trace, days = traced(store_folder, run_id, plan_name, replication), days_shown(simulation)
    return replace(
        search(trace, choices, days), warning=discrepancy(simulation, trace, replication, range(1, days + 1))
    )


def search(trace: Trace, choices: Choices, days: float = np.inf) -> Found:
    """Return what matches among the shipments of the first so many measured days."""
    measured = trace.shipments[trace.shipments["day"].between(0, days, "left")]
    wanted = {
        "status": choices.status,
        "reason": choices.reason and REASON_WORDS[choices.reason],
        "origin": choices.origin,
        "destination": choices.destination,
    }
    matching = measured
    for column, value in wanted.items():
        matching = matching if value is None else matching[matching[column] == value]
    alike = matching.groupby(STORY, observed=True, dropna=False, sort=False)["shipment"]
    matching = matching.assign(alike=alike.transform("size") - 1)[alike.cumcount() == 0]
    page = Page.nearest(choices.page, PAGE_ROWS, len(matching))
    rows = matching.iloc[_latest_first(matching)[page.rows]]
    number = next(iter(rows["shipment"]), None) if choices.shipment is None else choices.shipment
    journey = Journey.of(trace, number) if number is not None and number < len(trace.shipments) else None
    return Found(measured["status"].value_counts().to_dict(), rows, page, journey, choices.replication)


def _latest_first(shipments: pd.DataFrame) -> np.ndarray:
    """The undelivered, then by hours past the deadline. Where there is no deadline, the slowest come first."""
    delivered = shipments["delivered"]
    spare = (shipments["due"] - delivered).fillna(np.inf).mask(delivered.isna(), -np.inf)
    return np.lexsort([(shipments["released"] - delivered).fillna(0), spare])
