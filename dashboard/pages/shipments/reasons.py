"""Why freight was late, and where, over all the replications. These are stored, so they need no trace."""

from collections.abc import Mapping

import pandas as pd
from dash import html

from dashboard.pages.cards import card, meter
from dashboard.pages.shipments.choices import reasons_of
from dashboard.text import capital, node_names, number, whole_percent
from twin.phrases import counted, percent, period_name, quantity_unit
from twin.results import Simulation

MOST_PLACES = 3


def verdict(simulation: Simulation) -> str:
    outcome, reasons = simulation.outcome, simulation.outcome.tables.reasons
    if reasons.empty:
        return "Nothing was late or undelivered on any simulated day."
    lost = " or undelivered" if outcome.undelivered else ""
    share = reasons["quantity"].sum() / outcome.released
    largest = reasons.groupby("reason")["quantity"].sum().idxmax()
    size = percent(share) if share >= 0.001 else "Under 0.1%"
    return f"{size} of the freight was late{lost}. The largest reason: {largest}."


def reasons_card(simulation: Simulation) -> html.Section | None:
    reasons, case = simulation.outcome.tables.reasons, simulation.case
    if reasons.empty:
        return None
    totals = reasons.groupby("reason")["quantity"].sum().sort_values(ascending=False)
    keys, names = {words: key for key, words in reasons_of(simulation).items()}, node_names(case)
    items = [
        html.Li(
            [
                html.Button(
                    capital(reason),
                    id={"type": "shipments-cause", "reason": keys.get(reason, reason)},
                    title="List these shipments",
                ),
                html.Span(meter(total / totals.max())),
                html.Span(f"{total:,.0f}" if total.is_integer() else number(total, totals.max()), className="figure"),
                html.P(_places(reasons[reasons["reason"] == reason], names), className="note"),
            ]
        )
        for reason, total in totals.items()
    ]
    periods = counted(len(simulation.outcome.tables.days), f"simulated {period_name(case)}")
    note = f"{capital(quantity_unit(case))} late or undelivered, in total over {periods}."
    return card("Reasons, and where they arose", note, html.Ul(items), name="shipments-reasons")


def _places(rows: pd.DataFrame, names: Mapping[str, str]) -> str:
    shares = rows.groupby("place")["quantity"].sum().sort_values(ascending=False) / rows["quantity"].sum()
    named = [f"{names[place]} {whole_percent(share)}" for place, share in shares.iloc[:MOST_PLACES].items()]
    others = [counted(len(shares) - MOST_PLACES, "other place")] if len(shares) > MOST_PLACES else []
    return " · ".join([*named, *others])
