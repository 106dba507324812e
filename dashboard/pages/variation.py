"""What the means hide: the spread of days, and the disruptions among them."""

import math

from dash import html

from dashboard.figures.spread import spread_of_days
from dashboard.pages.cards import card, graph, onward, table
from dashboard.text import duration, number
from twin.phrases import counted, period_name, quantity_unit
from twin.results import Run


def spread(run: Run) -> html.Section:
    period = period_name(run.case)
    plots = [
        html.Div([html.H3("Cost"), graph(spread_of_days(run, "cost"))]),
        html.Div([html.H3("Vehicle miles (VMT)"), graph(spread_of_days(run, "vmt"))]),
        html.Div([html.H3("Delivered" if run.no_deadline == 1 else "On time"), graph(spread_of_days(run, "on_time"))]),
    ]
    note = f"{counted(len(run.outcome.tables.days), f'simulated {period}')}, with the plan marked among them."
    links = onward(run.id, {"studies": "Stress-test this plan"})
    return card(f"The spread of {period}s", note, links, html.Div(plots, className="gaps"), name="spread")


def disruptions(run: Run) -> html.Section | None:
    struck, unit = run.outcome.disruptions, quantity_unit(run.case)
    if struck.empty:
        return None
    rows = [
        [
            row.disruption,
            f"{row.times:,}",
            *(number(quantity, row.affected) for quantity in (row.affected, row.late, row.undelivered)),
            "Some freight never arrived" if math.isnan(row.recovery_hours) else duration(row.recovery_hours),
        ]
        for row in struck.itertuples()
    ]
    headings = ["Disruption", "Times struck", f"Affected, {unit}", "Of it late", "Undelivered", "Time to recover"]
    note = "Means for each time that it struck. Recovery is counted from its end."
    return card("Disruptions", note, table(headings, rows), name="disruptions")
