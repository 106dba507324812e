"""Drivers' days, from rows of the outcome's `stops`: all of them along a clock, and one on a map."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dashboard.figures.clock import clock_axis
from dashboard.figures.geography import positions, with_role
from dashboard.figures.journey_map import framing, ride_traces
from dashboard.figures.maps import add_scale_bar, blank_map
from dashboard.figures.places import DEPOT, HUB
from dashboard.figures.streets import add_streets, street_paths
from dashboard.text import escape, node_names, shorten
from dashboard.theme import INK, PLANNED, SMALL, WORSE, blank_figure, plan_colours
from twin.phrases import moment
from twin.results import Simulation

CANVAS = np.array([690.0, 380.0])
ROW_PIXELS, FRAME_PIXELS = 20, 80
LONGEST_NAME = 22
MOST_NUMBERED = 40
"""A driver with more stops than this has them as plain dots."""


def day_chart(run: Simulation, stops: pd.DataFrame, labels: Mapping[str, str]) -> go.Figure:
    """Return a row for each driver in `labels`, with a bar for each trip and a mark for each delivery."""
    rows, names = {driver: row for row, driver in enumerate(labels)}, node_names(run.case)
    stops = stops[stops["driver"].isin(rows)]
    trips = stops.groupby(["driver", "trip", "mode"], as_index=False).agg(out=("depart", "min"), back=("arrive", "max"))
    ticks = {
        "tickvals": list(rows.values()),
        "ticktext": [escape(shorten(its, LONGEST_NAME)) for its in labels.values()],
    }
    figure = blank_figure(
        FRAME_PIXELS + ROW_PIXELS * len(rows),
        barmode="overlay",
        showlegend=True,
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        xaxis=clock_axis(trips["out"].min(), trips["back"].max(), 6, run.case.parameters.period_hours),
        yaxis={"range": [len(rows) - 0.5, -0.5], "showgrid": False, **ticks},
    )
    colours = trips["mode"].map(plan_colours(run.plan))
    bars = {"y": trips["driver"].map(rows), "base": trips["out"], "x": trips["back"] - trips["out"], "orientation": "h"}
    figure.add_bar(**bars, width=0.6, marker={"color": colours, "opacity": 0.35}, hoverinfo="skip", showlegend=False)
    for late, its in stops[stops["delivers"]].groupby("late"):
        hovers = [f"{escape(names[row.stop])}, {moment(row.start, dated=False)}" for row in its.itertuples()]
        marker = {"symbol": "line-ns", "size": 8, "line": {"color": WORSE if late else INK, "width": 2 if late else 1}}
        told = {"name": "Late" if late else "Delivery", "hovertext": hovers, "hoverinfo": "text"}
        figure.add_scatter(x=its["start"], y=its["driver"].map(rows), mode="markers", marker=marker, **told)
    return figure


def round_map(run: Simulation, stops: pd.DataFrame) -> go.Figure:
    """Return one driver's trips, with the deliveries numbered in order."""
    case, points, names = run.case, positions(run.case), list(node_names(run.case).values())
    stops = stops.assign(node=stops["stop"].map(case.index))
    trips = [
        [(mode, a, b) for a, b in pairwise(its["node"])]
        for (_, mode), its in stops.groupby(["trip", "mode"], sort=False)
    ]
    on_streets = street_paths(case, run.plan, (hop for trip in trips for hop in trip))
    view = framing(case, points, np.vstack([points[stops["node"]], *on_streets.values()]), CANVAS)
    figure = blank_map(view, int(CANVAS[1])).update_layout(showlegend=False)
    add_streets(figure, case)

    def dots(nodes: np.ndarray, mode: str = "markers", **style: object) -> None:
        hover = {"hovertext": [escape(names[node]) for node in nodes], "hoverinfo": "text"}
        figure.add_scatter(x=points[nodes, 0], y=points[nodes, 1], mode=mode, **hover, **style)

    dots(with_role(case, "customer"), marker={"color": PLANNED, "size": 5, "opacity": 0.6})
    for trip in filter(None, trips):
        stretches, mode = [on_streets.get(hop, points[list(hop[1:])]) for hop in trip], trip[0][0]
        figure.add_traces(ride_traces(mode, stretches, plan_colours(run.plan)[mode], False, view))
    bases, depots = stops.drop_duplicates("trip")["node"].unique(), with_role(case, "depot")
    dots(np.intersect1d(bases, depots), marker=DEPOT)
    dots(np.setdiff1d(bases, depots), marker=HUB)
    calls = stops[stops["delivers"]]
    numbered = len(calls) <= MOST_NUMBERED
    marker = {"color": np.where(calls["late"], WORSE, INK), "size": 18 if numbered else 7, "opacity": 1}
    numbers = {"text": [str(n + 1) for n in range(len(calls))], "textfont": {"color": "white", "size": SMALL - 1}}
    dots(calls["node"].to_numpy(), "markers+text" if numbered else "markers", marker=marker, **numbers)
    add_scale_bar(figure, view, case, on_the_right=True)
    return figure
