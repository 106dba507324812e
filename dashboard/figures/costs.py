"""Cost, component by component."""

from itertools import cycle

import plotly.graph_objects as go

from dashboard.figures.charts import LEGEND
from dashboard.text import capital, cost_unit, escape, interval, number, shorten
from dashboard.theme import COMPONENT_COLOURS, INK, MODE_COLOURS, PLANNED, SIMULATED, blank_figure
from twin.results import Comparison, Run


def cost_components(run: Run) -> go.Figure:
    """Planned against simulated."""
    costs = run.outcome.tables.costs.sort_values("mean", ascending=False)
    if (charged := costs[["planned", "mean"]].any(axis=1)).any():
        costs = costs[charged]
    rows, like = list(range(len(costs))), run.outcome.cost.mean
    unit = escape(cost_unit(run.case))
    names = [_label(name) for name in costs["component"]]
    longest = max([*costs["planned"], *costs["high"]], default=0) or 1
    figure = blank_figure(
        76 + 46 * len(costs),
        bargap=0.25,
        showlegend=True,
        legend=LEGEND,
        xaxis={"title": {"text": unit, "standoff": 6}, "range": [0, 1.4 * longest], "nticks": 4},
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
            f"{words} {unit}" if (words := interval(low, high, lambda end: number(end, like))) else ""
            for low, high in zip(costs["low"], costs["high"], strict=True)
        ],
        hoverinfo="text",
        **bar,
    )


def cost_by_plan(comparison: Comparison) -> go.Figure:
    """A bar for each plan, with its simulated components end to end."""
    costs = comparison.costs.fillna(0.0)
    costs, totals, like = costs[costs.any(axis=1)], costs.sum(), comparison.main.outcome.cost.mean
    rows, unit = list(range(len(totals))), escape(comparison.case.settings.units.currency)
    figure = blank_figure(
        max(220, 90 + 44 * len(rows)),
        barmode="stack",
        bargap=0.45,
        showlegend=True,
        legend=LEGEND | {"traceorder": "normal"},
        xaxis={"title": {"text": unit, "standoff": 6}, "range": [0, 1.15 * (totals.max() or 1)], "nticks": 6},
        yaxis={
            "tickvals": rows,
            "ticktext": [escape(shorten(name, 24)) for name in totals.index],
            "range": [len(rows) - 0.5, -0.5],
        },
        annotations=[
            {"x": total, "y": row, "text": number(total, like), "xanchor": "left", "xshift": 4}
            | {"showarrow": False, "bgcolor": "white"}
            for row, total in enumerate(totals)
        ],
    )
    spare = cycle(COMPONENT_COLOURS)
    for component, means in zip(costs.index, costs.to_numpy(), strict=True):
        figure.add_bar(
            name=_label(component),
            orientation="h",
            x=means,
            y=rows,
            marker={"color": MODE_COLOURS.get(component) or next(spare), "line": {"color": "white", "width": 1}},
            hovertext=[f"{_label(component)}: {number(mean, like)} {unit}" for mean in means],
            hoverinfo="text",
        )
    return figure


def _label(component: str) -> str:
    return escape(shorten(capital(component.replace("_", " ")), 24))
