"""Cost against punctuality, for every plan that a hardening tried."""

import textwrap
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from dashboard.figures.charts import share_ticks, titled_chart
from dashboard.text import escape, number
from dashboard.theme import BETTER, INK, MUTED, PLANNED, SIMULATED
from twin.phrases import percent
from twin.studies.hardening.result import Hardening

ROLES = {"nominal": (INK, "square", 34), "hardened": (BETTER, "star", -28)}
"""Each one's colour and symbol, and how many pixels below it its name stands: the two may be at one place."""
ALIKE = 0.0005
"""Costs that differ by less than this share."""


def frontier_plot(result: Hardening, cost_title: str) -> go.Figure:
    plans = result.candidates
    figure = titled_chart(400, cost_title, "On time").update_xaxes(showgrid=True)
    middle = (plans["cost"].min() + plans["cost"].max()) / 2
    if plans["cost"].max() - plans["cost"].min() < ALIKE * middle:  # or the axis would count in fractions of a cent
        figure.update_xaxes(range=[middle * (1 - 10 * ALIKE), middle * (1 + 10 * ALIKE)])
    least = min(plans["on_time"].min(), result.target)
    room = 0.12 * (max(plans["on_time"].max(), result.target) - least) or 0.01
    top = max(plans["on_time"].max(), result.target) + room
    figure.update_yaxes(
        tickformat=".4~%", showgrid=True, range=[least - room, top], tickvals=share_ticks(least - room, top)
    )
    figure.add_hline(result.target, line={"color": INK, "width": 1, "dash": "dash"})
    target = escape(f"Target, {100 * result.target:g}%")
    figure.add_annotation(
        text=target, xref="paper", x=1, xanchor="right", y=result.target, yanchor="top", showarrow=False
    )

    def add(name: str, rows: pd.DataFrame, **style: Any) -> None:
        hovers = [_hover(row) for row in rows.itertuples()]
        figure.add_scatter(
            x=rows["cost"].tolist(), y=rows["on_time"].tolist(), name=name, hovertext=hovers, hoverinfo="text", **style
        )

    add(
        "Other plans tried",
        plans[~plans["frontier"]],
        mode="markers",
        marker={"color": PLANNED, "size": 7, "opacity": 0.7},
    )
    add("Frontier", result.frontier, mode="lines+markers", line={"color": SIMULATED, "shape": "hv"}, marker_size=7)
    for role, (colour, symbol, below) in ROLES.items():
        if len(rows := plans[plans["role"] == role]):
            marker = {
                "color": colour,
                "symbol": symbol,
                "size": 18 if symbol == "star" else 12,
                "line": {"color": "white", "width": 1},
            }
            add(role.capitalize(), rows, mode="markers", marker=marker, showlegend=False)
            figure.add_annotation(
                text=f"<b>{role.capitalize()}</b>",
                x=rows["cost"].iloc[0],
                y=rows["on_time"].iloc[0],
                ax=30,
                ay=below,
                arrowhead=0,
                arrowwidth=1,
                arrowcolor=MUTED,
                standoff=8,
                bgcolor="rgba(255,255,255,0.8)",
            )
    return figure


def _hover(row: Any) -> str:
    words = "<br>".join(map(escape, textwrap.wrap(row.plan, 56, max_lines=6, placeholder=" …")))
    return f"<b>{number(row.cost)}, {escape(percent(row.on_time))} on time</b><br>{words}"
