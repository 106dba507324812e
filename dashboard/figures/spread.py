"""How the simulated days spread, and where the plan stands among them."""

from collections.abc import Callable
from functools import partial
from typing import Any, Literal

import numpy as np
import plotly.graph_objects as go

from dashboard.text import cost_unit, escape, miles_unit, number
from dashboard.theme import DAYS, MUTED, PLANNED, RULE, SIMULATED, SMALL, blank_figure
from models.case import Floats
from twin.phrases import counted, percent, period_name
from twin.results import Simulation

HEIGHT = 190
MOST_BARS = 24


def spread_of_days(run: Simulation, measure: Literal["cost", "vmt", "on_time"]) -> go.Figure:
    """A histogram. A plan states no on-time share, so that one has the mean alone."""
    days, mean, period = run.outcome.by_day(measure).ravel(), getattr(run.outcome, measure).mean, period_name(run.case)
    planned = None if measure == "on_time" else getattr(run.plan, measure)
    show: Callable[[float], str] = percent if planned is None else partial(number, like=mean)
    unit = {"cost": escape(cost_unit(run.case)), "vmt": miles_unit(run.case), "on_time": "share of freight"}[measure]

    edges = _edges(days, mean if planned is None else planned, most=1.0 if planned is None else np.inf)
    counts, _ = np.histogram(days, edges)
    margin = 0.04 * (edges[-1] - edges[0])
    low, high = edges[0] - margin, edges[-1] + margin
    marks = [_mark(mean, f"Mean {show(mean)}", SIMULATED, SIMULATED, 0, (mean - low) / (high - low))]
    if planned is not None:
        marks.append(_mark(planned, f"Planned {show(planned)}", PLANNED, MUTED, 1, (planned - low) / (high - low)))
    figure = blank_figure(
        HEIGHT,
        margin={"t": 38, "r": 12},
        xaxis={"title": {"text": unit, "standoff": 6}, "range": [low, high], "showgrid": False}
        | {"nticks": 5 if high < 1e6 else 3}
        | {"showline": True, "linecolor": PLANNED, "ticks": "outside", "tickcolor": PLANNED, "tickangle": 0}
        | ({"tickformat": ".1~%"} if planned is None else {}),
        yaxis={"title": {"text": f"{period}s", "standoff": 14, "font": {"size": SMALL, "color": MUTED}}}
        | {"showgrid": True, "gridcolor": RULE, "tickfont": {"color": MUTED}, "nticks": 4, "ticklabelstandoff": 2}
        | ({"dtick": 1} if counts.max() < 4 else {}),
        shapes=[line for line, _ in marks],
        annotations=[label for _, label in marks],
    )
    return figure.add_bar(
        x=(edges[:-1] + edges[1:]) / 2,
        y=counts,
        width=np.diff(edges),
        marker={"color": DAYS, "line": {"color": "white", "width": 1}},
        hovertext=[
            f"{counted(count, period)} from {show(start)} to {show(end)}"
            for count, start, end in zip(counts, edges[:-1], edges[1:], strict=True)
        ],
        hoverinfo="text",
    )


def _edges(days: Floats, marked: float, most: float) -> Floats:
    """Over the days and the mark. Days that are all alike get a narrow bar, not the whole width."""
    low, high = min(days.min(), marked), max(days.max(), marked)
    lacking = max((0.02 * abs(high) or 0.1) - (high - low), 0.0) / 2
    return np.linspace(max(low - lacking, min(low, 0.0)), min(high + lacking, max(high, most)), MOST_BARS + 1)


def _mark(x: float, text: str, stroke: str, ink: str, row: int, across: float) -> tuple[dict[str, Any], ...]:
    """A line with its label above the plot. Each label has a row of its own, since the two may coincide."""
    line = {"type": "line", "x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1 + 0.14 * row}
    side = "left" if across < 0.2 else "right" if across > 0.8 else "center"
    label = {"x": x, "y": 1, "yref": "paper", "yanchor": "bottom", "yshift": 17 * row, "xanchor": side, "text": text}
    return (
        line | {"line": {"color": stroke, "width": 2, "dash": "dot" if row else "solid"}},
        label | {"showarrow": False, "font": {"color": ink, "weight": 600}, "bgcolor": "white"},
    )
