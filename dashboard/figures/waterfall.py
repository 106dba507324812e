"""From the planned figure to the simulated one, a cause at a time."""

import textwrap
from typing import Literal

import numpy as np
import plotly.graph_objects as go

from dashboard.text import capital, cost_unit, escape, interval, miles_unit, number, signed
from dashboard.theme import BETTER, PLANNED, SIMULATED, WORSE, blank_figure
from twin.phrases import CAUSE_LABELS, causes_shown
from twin.results import Run

HEIGHT = 268
LABEL_LETTERS = 28


def waterfall(run: Run, measure: Literal["cost", "vmt"]) -> go.Figure:
    planned, simulated = getattr(run.plan, measure), getattr(run.outcome, measure)
    shown = causes_shown(run)
    steps, like = shown[measure].to_numpy(float), simulated.mean or planned
    levels = planned + np.concatenate([[0], np.cumsum(steps)])
    unit = escape(cost_unit(run.case) if measure == "cost" else miles_unit(run.case))

    causes = [escape(capital(CAUSE_LABELS[cause])) for cause in shown["cause"]]
    labels = ["<b>Planned</b>", *causes, "<b>Simulated</b>"]
    totals = [f"<b>{number(total, like)}</b>" for total in (planned, simulated.mean)]
    texts = [totals[0], *(signed(step, like) for step in steps), totals[1]]
    bounds = zip(shown[f"{measure}_low"], shown[f"{measure}_high"], strict=True)
    intervals = [
        "",
        *(interval(low, high, lambda end: signed(end, like)) for low, high in bounds),
        interval(simulated.low, simulated.high, lambda end: number(end, like)),
    ]
    rows = np.arange(len(labels))
    base, length = np.array([0, *levels[:-1], 0]), np.array([planned, *steps, simulated.mean])

    figure = blank_figure(
        HEIGHT,
        bargap=0.36,
        xaxis={"title": {"text": unit, "standoff": 6}, "range": [0, 1.28 * (levels.max() or 1)], "nticks": 5},
        yaxis={
            "tickvals": rows,
            "ticktext": ["<br>".join(textwrap.wrap(label, LABEL_LETTERS)) for label in labels],
            "range": [len(rows) - 0.5, -0.5],
        },
        shapes=[
            {"type": "line", "x0": x, "x1": x, "y0": row, "y1": row + 1, "layer": "below"}
            | {"line": {"color": PLANNED, "width": 1}}
            for row, x in enumerate(levels)
        ],
        # Plotly would put a saving's figure on its left, across the connector.
        annotations=[
            {"x": x, "y": row, "text": text, "xanchor": "left", "xshift": 4, "showarrow": False, "bgcolor": "white"}
            for row, x, text in zip(rows, np.maximum(base, base + length), texts, strict=True)
        ],
    )
    return figure.add_bar(
        orientation="h",
        y=rows,
        base=base,
        x=length,
        marker={"color": [PLANNED, *(WORSE if step > 0 else BETTER for step in steps), SIMULATED]},
        hovertext=[f"{a}<br>{b} {unit}<br>{c}" for a, b, c in zip(labels, texts, intervals, strict=True)],
        hoverinfo="text",
    )
