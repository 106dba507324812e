"""A sweep's points and break-even points, as tables."""

from functools import partial
from typing import Any

from dash import html

from dashboard.pages.cards import card, table
from dashboard.pages.offers import plan_link
from dashboard.text import MISSING, cost_unit, number, signed
from twin.phrases import plus_minus, share_on_time
from twin.studies.sweeping.grid import label, shown
from twin.studies.sweeping.result import Sweep, plan_name
from twin.studies.sweeping.verdict import break_even


def break_even_table(result: Sweep) -> html.Section | None:
    if result.break_even.empty:
        return None
    rows = [
        (row.against, row.basis, f"{row.key} = {break_even(row)}", row.cheaper_above, row.where)
        for row in result.break_even.itertuples()
    ]
    headings = ["Against", "Cost", "At (95% interval)", "Cheaper above", "Where" * result.break_even["where"].any()]
    note = "Read off the straight line between two points. Sweep more finely around one that matters."
    return card("Break-even points", note, table(headings, rows, words=5), name="sweep-break-even")


def points_table(result: Sweep) -> html.Section:
    margins = result.margins[result.margins["measure"] == "total"].set_index("point")
    best = margins["mean"].idxmin()
    money, miles = result.curves.groupby("measure")["mean"].max()[["cost", "vmt"]]
    with_hubs = "hubs" not in result.keys
    headings = [*["Hubs"] * with_hubs, "Planned cost", "Simulated cost", "Penalties", "Both, minus the least"]
    headings += ["Planned miles", "Simulated miles", "On time", ""]

    def cells(position: int, point: dict[str, Any]) -> list[Any]:
        if point["infeasible"]:
            return [*[MISSING] * (len(headings) - 1), "No plan found"]
        planned, simulated, gap = point["planned"], point["simulated"], margins.loc[position]
        cost, show = simulated["cost"], partial(number, like=money)
        behind = signed(gap["mean"], money) + plus_minus(gap["high"] - gap["mean"], show)
        return [
            *[len(point["plan"]["hubs"])] * with_hubs,
            number(planned["cost"], money),
            show(cost["mean"]) + plus_minus(cost["high"] - cost["mean"], show),
            number(simulated["penalty"]["mean"], money),
            html.Strong("the least") if position == best else behind,
            number(planned["vmt"], miles),
            number(simulated["vmt"]["mean"], miles),
            share_on_time(simulated["on_time"]["mean"], simulated.get("no_deadline", 0.0)),
            plan_link(result.id, plan_name(position), "Download plan"),
        ]

    rows = [[*map(shown, point["values"].values()), *cells(n, point)] for n, point in enumerate(result.points, 1)]
    reasons = [
        html.Li(f"At {label(point['values'])}, {its['name']} has no plan: {its['infeasible']}")
        for point in result.points
        for its in ({"name": result.main_name} | point, *point["against"])
        if its["infeasible"]
    ]
    units = cost_unit(result.case)
    return card(
        "Every point",
        f"Of {result.main_name}. Costs are in {units}; ± is the 95% interval.",
        table([*result.keys, *headings], rows, words=len(result.keys)),
        html.Ul(reasons, className="study-notes") if reasons else None,
        name="sweep-points",
    )
