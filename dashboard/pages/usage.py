"""Where a plan is near its limits: each hub's, fleet's and market's utilisation, and the lanes with late freight."""

import math

from dash import html

from dashboard.figures.links import route_name
from dashboard.pages.cards import card, meter, onward, swatch, table
from dashboard.text import MISSING, capital, duration, freight_unit, node_names, number, shorten, whole_percent
from dashboard.theme import plan_colours
from twin.phrases import percent, period_name
from twin.results import Run
from twin.usage import usages

MOST_LANES = 50


def utilisation(run: Run) -> html.Section | None:
    if not (found := usages(run)):
        return None
    rows = [
        [
            capital(its.label),
            f"{number(its.used)} {its.used_unit}",
            f"{its.limit:,.10g} {its.limit_unit}" if math.isfinite(its.limit) else "none stated",
            _gauge(its.utilisation),
            whole_percent(its.utilisation),
            duration(its.wait_hours),
        ]
        for its in found
    ]
    note = (
        f"The most utilised first. A sorter's utilisation is over the whole {period_name(run.case)}, not at its peak."
    )
    headings = ["Resource", "Used", "Limit", "0 to 100%", "Utilisation", "Mean wait"]
    return card("Hubs, fleets and hire", note, table(headings, rows, words=4), name="utilisation")


def late_lanes(run: Run) -> html.Section | None:
    if (late := run.late_services).empty:
        return None
    services, names = {service.id: service for service in run.plan.services}, node_names(run.case)
    colours, modes = plan_colours(run.plan), {vehicle.name: vehicle.mode for vehicle in run.plan.vehicles}

    def lane(name: str) -> list[html.I | str]:
        mode = modes[services[name].vehicle]
        return [swatch(colours[mode], capital(mode)), shorten(route_name(services[name], names), 44)]

    rows = [
        [
            lane(row.service),
            number(row.carried, late["carried"].max()),
            percent(row.late_share) if row.late_share >= 0.001 else "under 0.1%",
        ]
        for row in late.head(MOST_LANES).itertuples()
    ]
    note = "Of what each carried, the share that ended late or undelivered. The most such freight first"
    note += f": {MOST_LANES} of {len(late):,}." if len(late) > MOST_LANES else "."
    headings = ["Lane or tour", capital(freight_unit(run.case)), "Late"]
    links = onward(run.id, {"network": "Map"})
    return card("Lanes with late freight", note, links, table(headings, rows), name="late-lanes")


def _gauge(share: float) -> html.Div | str:
    return html.Div(meter(share), className="gauge") if math.isfinite(share) else MISSING
