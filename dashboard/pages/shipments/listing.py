"""A page of shipments, each a button that opens its story."""

import math
from typing import Any

from dash import html

from dashboard.pages.cards import table
from dashboard.pages.shipments.search import Found
from dashboard.pages.shipments.story import lapse
from dashboard.text import capital, node_names
from models.case import Case
from twin.phrases import counted


def tally(found: Found, late_elsewhere: bool, part: str = "") -> str:
    """Return the counts in words. `part` names the days that are listed, unless all are."""
    which = f"replication {found.replication:,}{part}"
    total = counted(sum(found.counts.values()), "shipment")
    failed = [f"{found.counts[its]:,} {its}" for its in ("late", "undelivered") if found.counts.get(its)]
    if failed:
        return f"{capital(which)} has {total}: {' and '.join(failed)}. The worst come first."
    none = f"In {which} none of {total} was late{', unlike elsewhere in the run' if late_elsewhere else ''}."
    if not found.rows.empty and not found.rows["due"].map(math.isfinite).any():
        return f"{none} These have no deadline, and the slowest come first."
    return f"{none} Closest calls first."


def rows(case: Case, found: Found) -> html.Div:
    if found.rows.empty:
        return html.Div("No shipment matches. Clear a filter, or pick another replication.", className="empty")
    names, shown = node_names(case), found.journey.shipment if found.journey else None

    def cells(row: Any) -> list[Any]:
        state: dict[str, Any] = {"aria-pressed": str(row.shipment == shown).lower()}
        route = f"{names[row.origin]} → {names[row.destination]}"
        button = html.Button(str(row.shipment), id={"type": "shipments-open", "number": row.shipment}, **state)
        outcome = html.Span(_outcome(row), className="" if row.status == "on time" else "failed")
        alike = html.Span(f" +{row.alike:,} alike", className="note") if row.alike else None
        return [[button, alike], route, outcome]

    return table(["Number", "From → to", "Arrival"], map(cells, found.rows.itertuples()), words=2)


def _outcome(row: Any) -> str:
    if row.status != "on time":
        return f"{lapse(row.delivered - row.due)} late" if row.status == "late" else "never"
    if math.isfinite(row.due):
        return f"{lapse(row.due - row.delivered)} early"
    return f"in {lapse(row.delivered - row.released)}"
