"""A stress test: the threats in order of harm, and how much of each the plan takes."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd
from dash import html

from dashboard.figures.breaking import LEVELS, breaking_curve
from dashboard.pages.cards import bullets, card, graph, table
from dashboard.pages.heading import heading, repeat
from dashboard.text import MINUS, capital, duration, signed, signed_points
from twin.differences import total
from twin.phrases import counted, figure, percent, period_name, plus_minus
from twin.studies.stressing.result import Stress
from twin.studies.stressing.threats import place_name
from twin.studies.stressing.wording import target_words

MOST_CURVES = 8


def stress_page(result: Stress) -> html.Main:
    facts = ["Stress test", f"target {target_words(result.target, result.unstressed.no_deadline)}"]
    notes = bullets(result.notes, "study-notes")
    return html.Main(
        [
            heading(result.unstressed, facts, result.verdict, result.warnings),
            _bottlenecks(result) if len(result.bottlenecks) else None,
            _ranking(result),
            _breaking_points(result),
            card("Bear in mind", "", notes, name="stress-notes") if result.notes else None,
            repeat("stress test", result.command),
        ]
    )


def _bottlenecks(result: Stress) -> html.Section:
    rows = [
        (capital(row.label), html.Strong(capital(row.gives)), f"{capital(row.figure)}.")
        for row in result.bottlenecks.itertuples()
    ]
    note = "At the level that breaks the plan, the resource behind the largest rise in late freight. Waits are means."
    listing = table(["The plan breaks with", "Resource", "How hard it is worked"], rows, words=3)
    return card("What gives first", note, listing, name="stress-bottlenecks")


def _ranking(result: Stress) -> html.Section:
    threats, calm, units = result.threats, result.unstressed.outcome, result.case.settings.units
    harm = threats[["harm", "harm_low", "harm_high"]]
    on_time = -threats[["on_time_loss", "on_time_loss_high", "on_time_loss_low"]]
    measure = "Delivered" if result.unstressed.no_deadline == 1 else "On time"
    columns = {
        "Threat": [capital(label) for label in threats["label"]],
        f"Cost with penalties, {units.currency}": _bars(harm, partial(signed, like=total(calm)), harmful=1),
        f"{measure}, percentage points": _bars(on_time, signed_points, harmful=-1),
        f"Cost per {units.quantity}": [
            "" if math.isnan(change) else f"{change:+z.1%}".replace("-", MINUS)
            for change in threats["unit_cost_change"]
        ],
        "Recovers in": [_recovery(row) for row in threats.itertuples()],
    }
    period = period_name(result.case)
    service = f"{percent(calm.on_time.mean)} {measure.lower()}"
    note = (
        f"The change from {figure(total(calm))} {units.currency} a {period} and {service}, "
        "with its 95% interval; grey where that takes in zero."
    ) + f" All that a closure does is charged to one {period}." * any(threats["kind"] == "hub")
    ranked = table(list(columns), zip(*columns.values(), strict=True), words=3)
    return card(f"{counted(len(threats), 'threat')}, the costliest first", note, ranked, name="stress-threats")


def _recovery(row: Any) -> str:
    if row.kind != "hub":
        return "lasting"
    return "never" if math.isnan(row.recovery_hours) else duration(row.recovery_hours)


def _bars(spans: pd.DataFrame, show: Callable[[float], str], harmful: int) -> list[html.Div]:
    """From rows of mean, low and high, on one scale. `harmful` is the sign of a change for the worse."""
    least, most = min(spans.min(axis=None), 0), max(spans.max(axis=None), 0)

    def stretch(start: float, end: float, kind: str) -> html.I:
        left, right = sorted((value - least) / (most - least or 1) for value in (start, end))
        return html.I(className=kind, style={"left": f"{left:.2%}", "width": f"{right - left:.2%}"})

    bars = []
    for mean, low, high in spans.itertuples(index=False):
        kind = "unsure" if low <= 0 <= high else "worse" if mean * harmful > 0 else "better"
        marks = html.Span([stretch(0, mean, kind), stretch(low, high, "reach"), stretch(0, 0, "zero")])
        words = html.Span([html.Strong(show(mean)), plus_minus((high - low) / 2, show)], className="figure")
        bars.append(html.Div([words, marks], className="study-bar"))
    return bars


def _breaking_points(result: Stress) -> html.Section:
    drawn, rest = result.breaking_points.iloc[:MOST_CURVES], result.breaking_points.iloc[MOST_CURVES:]
    curves = [
        html.Div([html.H3(_name(result, row)), html.P(f"{capital(row.finding)}."), graph(breaking_curve(result, row))])
        for row in drawn.itertuples()
    ]
    others = [(_name(result, row), capital(row.finding)) for row in rest.itertuples()]
    note = (
        "Each mark is a simulation, and the dashed line is the target. "
        "The plan breaks at the upright line, which chance could move as far as its shade reaches."
    )
    return card(
        f"Breaking points, for {target_words(result.target, result.unstressed.no_deadline)}",
        note,
        html.Div(curves, className="study-curves"),
        table(["Other hubs", "The plan"], others, words=2) if others else None,
        name="stress-breaking",
    )


def _name(result: Stress, row: Any) -> str:
    return f"{place_name(result.case, row.hub)} closed" if row.kind == "hub" else LEVELS[row.kind]
