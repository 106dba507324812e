"""A sweep's figures along one of its keys: planned and simulated, with intervals and break-even points."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from dashboard.figures.charts import add_band, tint, titled_chart
from dashboard.text import escape, shorten
from dashboard.theme import (
    BLUE,
    GREEN,
    INK,
    MUTED,
    OLIVE,
    ORANGE,
    PINK,
    PLANNED,
    RED,
    SIMULATED,
    SKY,
    WORSE,
)
from twin.phrases import in_brackets
from twin.studies.sweeping.grid import is_numeric, label, shown
from twin.studies.sweeping.result import Sweep
from twin.studies.sweeping.verdict import break_even, rounded
from twin.study import contents_of

LINE_COLOURS = (SIMULATED, ORANGE, GREEN, PINK, SKY, RED, OLIVE, BLUE)
SYMBOLS = ("circle", "square", "triangle-up", "triangle-down", "pentagon")
"""They tell lines apart on paper, and when the colours run out."""
MOST_TICKS = 10
MOST_CROSSINGS_NAMED = 4


@dataclass(frozen=True)
class Axis:
    """Where each point of a sweep stands, and which line it is on."""

    key: str
    title: str
    numeric: bool
    x: dict[int, float]
    """By the point's number."""
    held: dict[int, str]
    """The values of the other keys, in words."""
    ticks: dict[float, str]

    @classmethod
    def along(cls, result: Sweep, wanted: str | None = None) -> "Axis":
        """`wanted`, if it is one of `choices`."""
        keys, points = cls.choices(result), dict(enumerate((point["values"] for point in result.points), 1))
        key = wanted if wanted in keys else keys[0]
        in_step = contents_of(result).facts["together"]
        others = [other for other in result.keys if other != key]
        values = [its[key] for its in points.values()]
        numeric = is_numeric(values) and not (in_step and len(set(values)) < len(values))
        words = [
            ", ".join(map(shown, its.values())) if in_step and not numeric else shown(its[key])
            for its in points.values()
        ]
        x = values if numeric else list(map(list(dict.fromkeys(words)).index, words))
        held = {n: "" if in_step else label({other: its[other] for other in others}) for n, its in points.items()}
        title = key
        if in_step and others:
            title = f"{key}, with {', '.join(others)} in step" if numeric else ", ".join(result.keys)
        return cls(key, title, numeric, dict(zip(points, x, strict=True)), held, dict(zip(x, words, strict=True)))

    @staticmethod
    def choices(result: Sweep) -> list[str]:
        """The keys that vary. Those with numbers come first, and of those the one with the most."""
        grid = result.grid
        varying = [key for key in result.keys if grid[key].nunique() > 1] or result.keys[:1]
        return sorted(varying, key=lambda key: (not is_numeric(grid[key].tolist()), -grid[key].nunique()))

    @property
    def lines(self) -> dict[str, list[int]]:
        """The points of each line, from left to right."""
        ordered = sorted(self.x, key=self.x.__getitem__)
        return {held: [n for n in ordered if self.held[n] == held] for held in dict.fromkeys(self.held.values())}


@dataclass(frozen=True, eq=False)
class Line:
    name: str
    colour: str
    symbol: str
    rows: pd.DataFrame
    """label, planned, mean, low and high, by point. NaN where there is no plan, so that no line crosses it."""


def lines_of(
    rows: pd.DataFrame, by: str, names: Sequence[str], axis: Axis, colours: Mapping[str, str] | None = None
) -> list[Line]:
    """One for each of `names` in the column `by` and each line of the grid.

    A name without rows keeps its colour, so that a plan looks the same in every figure.
    """
    pairs = [(name, held) for name in names for held in axis.lines]
    lines = []
    for (name, held), colour, symbol in zip(pairs, cycle(LINE_COLOURS), cycle(SYMBOLS)):
        its = rows[(rows[by] == name) & rows["point"].isin(axis.lines[held])].set_index("point")
        if len(its):
            words = ", ".join(filter(None, [name if len(names) > 1 else "", held if len(axis.lines) > 1 else ""]))
            lines.append(Line(words, (colours or {}).get(name, colour), symbol, its.reindex(axis.lines[held])))
    return lines


def curve_plot(
    lines: Sequence[Line], axis: Axis, unit: str, show: Callable[[float], str], height: int, share: bool = False
) -> go.Figure:
    figure = titled_chart(height, shorten(axis.title, 70), unit)
    low, high = min(axis.ticks), max(axis.ticks)
    room = (0.04 * (high - low) or 0.5) if axis.numeric else 0.5
    figure.update_xaxes(range=[low - room, high + room])
    if len(axis.ticks) <= MOST_TICKS or not axis.numeric:
        words = [escape(shorten(text, 32)) for text in axis.ticks.values()]
        figure.update_xaxes(tickvals=list(axis.ticks), ticktext=words)
    if share:
        figure.update_yaxes(tickformat=".4~%")
    for line in lines if axis.numeric else ():  # first, so that no band dims another's line
        bounded = line.rows["low"].notna()
        for _, rows in line.rows[bounded].groupby((~bounded).cumsum()):
            add_band(figure, [axis.x[n] for n in rows.index], list(rows["low"]), list(rows["high"]), line.colour)
    for position, line in enumerate(lines):
        aside = 0.0 if axis.numeric else 0.5 * (position - (len(lines) - 1) / 2) / len(lines)
        _draw(figure, line, [axis.x[n] + aside for n in line.rows.index], axis.numeric, show, alone=len(lines) == 1)
    return figure


def mark_zero(figure: go.Figure) -> go.Figure:
    return figure.update_yaxes(zeroline=True, zerolinecolor=INK, zerolinewidth=1, rangemode="tozero")


def mark_break_even(figure: go.Figure, crossings: pd.DataFrame) -> go.Figure:
    """`crossings` are rows of `Sweep.break_even`. An interval that is open at one end runs to the figure's edge."""
    left, right = figure.layout.xaxis.range
    for position, row in enumerate(crossings.itertuples()):
        simulated = row.basis == "simulated"
        colour, upright = (INK if simulated else MUTED), {"yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
        stroke = {"color": colour, "width": 1, "dash": "solid" if simulated else "dot"}
        figure.add_shape(type="line", x0=row.value, x1=row.value, line=stroke, **upright)
        if simulated:
            x0, x1 = (left if math.isnan(row.low) else row.low), (right if math.isnan(row.high) else row.high)
            figure.add_shape(type="rect", x0=x0, x1=x1, fillcolor=tint(INK, 0.06), line_width=0, **upright)
        if len(crossings) <= MOST_CROSSINGS_NAMED:
            figure.add_annotation(
                text=f"{row.basis.capitalize()} break-even, {rounded(row.value)}",
                hovertext=escape(f"Against {row.against}: {break_even(row)} {row.where}"),
                x=row.value,
                xanchor="left" if row.value < (left + right) / 2 else "right",
                yref="paper",
                y=1,
                yanchor="top",
                yshift=-18 * position,
                showarrow=False,
                xshift=4 if row.value < (left + right) / 2 else -4,
                font_color=colour,
                bgcolor="rgba(255,255,255,0.8)",
            )
    return figure


def mark_infeasible(figure: go.Figure, axis: Axis, points: Iterable[int]) -> go.Figure:
    """A cross near the axis, where there is no figure to draw."""
    if numbers := list(points):
        figure.update_layout(yaxis2={"overlaying": "y", "range": [0, 1], "visible": False, "fixedrange": True})
        figure.add_scatter(
            x=[axis.x[n] for n in numbers],
            y=[0.06] * len(numbers),
            yaxis="y2",
            name="No plan found",
            mode="markers",
            cliponaxis=False,
            marker={"symbol": "x", "size": 11, "color": WORSE},
            hovertext=[escape(f"No plan found {axis.held[n]}") for n in numbers],
            hoverinfo="text",
        )
    return figure


def _draw(
    figure: go.Figure, line: Line, x: list[float], joined: bool, show: Callable[[float], str], alone: bool
) -> None:
    rows = line.rows.assign(x=x)
    simulated = rows["mean"].notna().any()
    shared: dict[str, Any] = {"x": x, "mode": "lines+markers" if joined else "markers", "hoverinfo": "text"}
    shared["cliponaxis"] = False
    shared["hovertext"] = [_hover(line.name, row, show) for row in rows.itertuples()]
    name = "" if alone else escape(shorten(line.name, 40))
    if rows["planned"].notna().any():
        colour = PLANNED if alone else line.colour
        figure.add_scatter(
            **shared,
            y=rows["planned"].tolist(),
            name=name or "Planned",
            showlegend=not (name and simulated),
            line={"color": colour, "width": 1.5, "dash": "dot"},
            marker={"symbol": "diamond" if alone else "diamond-open", "size": 8, "color": colour},
        )
    if simulated:
        reach = {"array": (rows["high"] - rows["mean"]).tolist(), "arrayminus": (rows["mean"] - rows["low"]).tolist()}
        figure.add_scatter(
            **shared,
            y=rows["mean"].tolist(),
            name=name or "Simulated",
            line={"color": line.colour, "width": 2.5},
            marker={"symbol": line.symbol, "size": 8},
            # A band has no width at a point that stands alone.
            error_y=reach | {"color": tint(line.colour, 0.35 if joined else 1), "thickness": 1.5, "width": 0},
        )


def _hover(name: str, row: Any, show: Callable[[float], str]) -> str:
    if pd.isna(row.label):
        return ""
    interval = in_brackets(row.low, row.high, show)
    lines = [
        f"<b>{escape(row.label)}</b>",
        escape(name) if name not in row.label else "",
        "" if math.isnan(row.mean) else escape(f"Simulated {show(row.mean)}{interval}"),
        "" if math.isnan(row.planned) else escape(f"Planned {show(row.planned)}"),
    ]
    return "<br>".join(filter(None, lines))
