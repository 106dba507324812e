"""Planned against simulated cost, component by component."""

import plotly.graph_objects as go

from dashboard.text import capital, escape, number, shorten
from dashboard.theme import INK, PLANNED, SIMULATED, blank_figure
from twin.phrases import period_name
from twin.results import Run


def cost_components(run: Run) -> go.Figure:
    costs = run.outcome.tables.costs.sort_values("mean", ascending=False)
    rows, like = list(range(len(costs))), run.outcome.cost.mean
    unit = escape(f"{run.case.settings.units.currency} a {period_name(run.case)}")
    names = [escape(shorten(capital(name.replace("_", " ")), 24)) for name in costs["component"]]
    longest = max([*costs["planned"], *costs["high"]], default=0) or 1
    figure = blank_figure(
        76 + 46 * len(costs),
        bargap=0.25,
        showlegend=True,
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "itemclick": False, "itemdoubleclick": False},
        xaxis={"title": {"text": unit, "standoff": 6}, "range": [0, 1.25 * longest], "nticks": 4},
        yaxis={"tickvals": rows, "ticktext": names, "range": [len(rows) - 0.5, -0.5]},
        annotations=[
            {
                "x": x,
                "y": row + shift,
                "text": number(cost, like),
                "xanchor": "left",
                "xshift": 3,
                "showarrow": False,
                "bgcolor": "white",
                "borderpad": 0,
            }
            for shift, value, end in ((-0.19, "planned", "planned"), (0.19, "mean", "high"))
            for row, cost, x in zip(rows, costs[value], costs[end], strict=True)
        ],
    )
    bar = {"orientation": "h", "y": rows}
    figure.add_bar(name="Planned", x=costs["planned"], marker={"color": PLANNED}, hoverinfo="skip", **bar)
    return figure.add_bar(
        name="Simulated",
        x=costs["mean"],
        marker={"color": SIMULATED},
        error_x={"array": costs["high"] - costs["mean"], "color": INK, "thickness": 1, "width": 3},
        hovertext=[
            f"95% interval {number(low, like)} to {number(high, like)} {unit}"
            for low, high in zip(costs["low"], costs["high"], strict=True)
        ],
        hoverinfo="text",
        **bar,
    )
