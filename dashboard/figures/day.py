"""One hub's or one lane's day: its queue, and the fill of its departures."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dashboard.figures.charts import tint
from dashboard.figures.clock import clock_axis
from dashboard.text import capital, escape, node_names, number, whole_percent
from dashboard.theme import MUTED, SIMULATED, SMALL, blank_figure, plan_colours
from sim.trace import Trace
from twin.phrases import moment, quantity_unit
from twin.results import Simulation

SAMPLES = 720
"""Of the queue in a period: one every two minutes of a day."""
HEIGHT = 132
FEW_DEPARTURES = 40


@dataclass(frozen=True, eq=False)
class Day:
    """Times are hours from its own start."""

    queue: pd.Series
    departures: pd.DataFrame
    """depart, mode, destination, load, room (NaN without a limit), spot."""
    period: float

    @classmethod
    def of(cls, trace: Trace, kind: str, name: str, day: int) -> Self:
        """`kind` is "hub" or "lane", and the first day is 1. A tour leaves once, with its fullest load."""
        start, hops = (day - 1) * trace.period, trace.hops[~trace.hops["returning"]]
        times = np.linspace(0, trace.period, SAMPLES + 1)
        waiting = trace.waiting(start + times, by="origin" if kind == "hub" else "service")
        queue = pd.Series(waiting[name].to_numpy() if name in waiting else 0.0, times)
        if kind == "hub":
            # A vehicle that only goes home from here is no departure; one that starts here empty is.
            left = hops[(hops["origin"] == name) & ((hops["load"] > 0) | ~hops["trip"].duplicated())]
        else:
            own = hops[hops["service"] == name]
            left = own.assign(load=own.groupby("trip")["load"].transform("max")).drop_duplicates("trip")
        left = left.assign(depart=left["depart"] - start, room=left["capacity"] * left["vehicles"])
        left = left[(left["depart"] >= 0) & (left["depart"] < trace.period)]
        columns = ["depart", "mode", "destination", "load", "room", "spot"]
        return cls(queue, left[columns].astype({"mode": str, "destination": str}), trace.period)

    @property
    def busy_hours(self) -> tuple[float, float]:
        times = [*self.queue.index[self.queue > 0], *self.departures["depart"]]
        if not times:
            return 0.0, self.period
        return max(min(times) - 0.25, 0.0), min(max(times) + 0.25, self.period)


def queue_chart(run: Simulation, day: Day) -> go.Figure:
    unit = escape(quantity_unit(run.case))
    hovers = [f"{moment(time, day.period > 24)}: {number(level)} {unit}" for time, level in day.queue.items()]
    figure = _chart(day, _quantities(unit, day.queue.max()) | {"range": [0, 1.08 * (day.queue.max() or 1)]})
    area = {"fill": "tozeroy", "fillcolor": tint(SIMULATED, 0.16), "line": {"color": SIMULATED, "width": 1.5}}
    figure.add_scatter(x=day.queue.index, y=day.queue, mode="lines", hovertext=hovers, hoverinfo="text", **area)
    return figure.update_layout(hovermode="x")


def _has_fill(day: Day) -> bool:
    """If any vehicle has no limit, loads are drawn instead."""
    return bool(day.departures["room"].notna().all())


def departures_chart(run: Simulation, day: Day) -> go.Figure:
    unit, names = escape(quantity_unit(run.case)), node_names(run.case)
    colours, left = plan_colours(run.plan), day.departures
    left = left.assign(height=left["load"] / left["room"] if _has_fill(day) else left["load"])
    if _has_fill(day):
        top = max(left["height"].max(), 1.0)
        axis: dict[str, Any] = {"title": {"text": "fill"}, "tickformat": ".0%", "tickvals": [0, 0.5, 1]}
    else:
        axis = _quantities(unit, top := left["height"].max() or 1.0)
    figure = _chart(day, axis | {"range": [-0.07 * top, 1.08 * top]})

    # Vehicles that leave together, equally full, would hide each other.
    hours = np.ptp(day.busy_hours)
    alike = left.groupby([left["depart"] // (hours / 60), (left["height"] / top * 20).round(), "mode"])
    left = left.assign(together=alike["load"].transform("size"), first=alike.cumcount() == 0)

    def hover(row: Any) -> str:
        fill = f", {whole_percent(row.load / row.room)} full" if row.room > 0 else ""
        what = f"{'Extra ' + row.mode if row.spot else capital(row.mode)} to {names[row.destination]}"
        others = f"<br>and {row.together - 1} more like it" if row.together > 1 else ""
        return (
            f"<b>{escape(what)}</b><br>{moment(row.depart, day.period > 24)}: {number(row.load)} {unit}{fill}{others}"
        )

    few = len(left) <= FEW_DEPARTURES
    for mode in left["mode"].value_counts().index:  # the rarest on top
        its = left[left["mode"] == mode]
        marker = {"color": colours[mode], "size": 8 if few else 4, "opacity": 0.9 if few else 0.6}
        stems = {"type": "percent", "symmetric": False, "value": 0, "valueminus": 100, "width": 0, "thickness": 1}
        figure.add_scatter(
            x=its["depart"],
            y=its["height"],
            mode="markers+text" if few else "markers",
            text=[f" × {row.together} " if few and row.first and row.together > 2 else "" for row in its.itertuples()],
            textposition=np.where(its["depart"] < np.mean(day.busy_hours), "middle right", "middle left"),
            cliponaxis=False,
            name=escape(capital(mode)),
            marker=marker,
            error_y=stems | {"color": colours[mode], "visible": few},
            hovertext=[hover(row) for row in its.itertuples()],
            hoverinfo="text",
        )
    return figure


def _quantities(unit: str, most: float) -> dict[str, Any]:
    return {"title": {"text": unit}, "tickformat": "~s" if most >= 10_000 else None}


def _chart(day: Day, yaxis: dict[str, Any]) -> go.Figure:
    """Margins are fixed, so that the two charts share their hours."""
    quiet = {"showgrid": True, "nticks": 4, "automargin": False, "tickfont": {"color": MUTED}, "ticklabelstandoff": 2}
    figure = blank_figure(
        HEIGHT,
        xaxis=clock_axis(*day.busy_hours, 7 if day.period > 24 else 5, day.period) | {"automargin": False},
        yaxis=quiet | yaxis,
        margin={"l": 58, "r": 16, "t": 6, "b": 38},
    )
    return figure.update_layout(yaxis_title_font={"size": SMALL, "color": MUTED}, xaxis_title_standoff=4)
