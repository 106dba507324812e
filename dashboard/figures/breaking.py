"""The share of freight on time as one threat grows, against the target."""

import math
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from dashboard.figures.charts import add_band, tint, titled_chart, up_to_all
from dashboard.text import escape
from dashboard.theme import INK, SIMULATED, WORSE
from twin.phrases import in_brackets, percent
from twin.studies.stressing.bisection import meets
from twin.studies.stressing.result import Stress

LEVELS = {"demand": "More demand", "taxis": "Fewer taxis", "roads": "Slower roads", "hub": "Hours closed"}


def breaking_curve(result: Stress, point: Any) -> go.Figure:
    """`point` is a row of `Stress.breaking_points`."""
    probes = result.probes[result.probes["threat"] == point.threat]
    levels, shares = probes["level"].tolist(), probes["on_time"].tolist()
    figure = titled_chart(170, LEVELS[point.kind], "On time").update_layout(showlegend=False)
    figure.update_xaxes(tickformat=".0%" if point.unit == "share" else "~g", nticks=5)
    up_to_all(figure, pd.Series([*probes["on_time_low"], *probes["on_time_high"], result.target]))
    add_band(figure, levels, probes["on_time_low"].tolist(), probes["on_time_high"].tolist(), SIMULATED)
    figure.add_hline(result.target, line={"color": INK, "width": 1, "dash": "dash"})
    if point.status == "breaks":
        end = max(levels) if math.isnan(point.high) else point.high
        figure.add_vrect(point.low, end, fillcolor=tint(WORSE, 0.07), line_width=0, layer="below")
        figure.add_vline(point.breaks_at, line={"color": WORSE, "width": 1.5}, layer="below")
    kept = [meets(share, result.target) for share in shares]
    figure.add_scatter(
        x=levels,
        y=shares,
        mode="lines+markers",
        line={"color": SIMULATED, "width": 2},
        marker={
            "color": [SIMULATED if met else WORSE for met in kept],
            "symbol": ["circle" if met else "x" for met in kept],
            "size": 8,
            "line_width": 0,
        },
        hovertext=[_hover(row) for row in probes.itertuples()],
        hoverinfo="text",
    )
    return figure


def _hover(row: Any) -> str:
    share = f"{percent(row.on_time)} on time{in_brackets(row.on_time_low, row.on_time_high, percent)}"
    return f"<b>{escape(row.label) if row.level else 'Unstressed'}</b><br>{escape(share)}"
