"""Drivers: who calls where, and when, on each day of the first replication."""

from typing import Any

import pandas as pd
from dash import dcc, html

from dashboard.addresses import view_path
from dashboard.figures.rounds import day_chart, round_map
from dashboard.pages.cards import card, graph, swatch, table
from dashboard.pages.heading import heading
from dashboard.pages.notices import problem
from dashboard.pages.offers import file_link
from dashboard.text import MISSING, capital, duration, node_names, number
from dashboard.theme import plan_colours
from dashboard.views import View, Visit
from twin.phrases import counted, foremost, moment, period_name, quantity_unit
from twin.results import Simulation
from twin.studies.tracing import simulations_of

MOST_CHARTED = 60
INSTANT_HOURS = 1e-6


def layout(visit: Visit) -> html.Main:
    run = visit.simulation
    if (table_of_stops := run.outcome.tables.stops).empty:
        return problem("There are no drivers' stops", ["This plan's result has none. Pick another plan."])
    days = sorted(table_of_stops["day"].unique().tolist())
    day = next((day for day in days if str(day + 1) == visit.query.get("day")), days[0])
    stops, period = stops_on(run, day), period_name(run.case)
    labels = {driver: capital(driver) for driver in stops["driver"].unique()}
    picked = visit.query["driver"] if visit.query.get("driver") in labels else next(iter(labels))

    def link(words: str, shown: bool, **query: object) -> Any:
        address = view_path(visit.subject.id, "drivers", plan=visit.plan_among_several, **query)
        return html.Strong(words) if shown else dcc.Link(words, href=address)

    links = {driver: link(label, driver == picked, day=day + 1, driver=driver) for driver, label in labels.items()}
    choices = [link(str(other + 1), other == day, day=other + 1, driver=picked) for other in days]
    charted = dict(list(labels.items())[:MOST_CHARTED])
    note = "A bar is a trip." + (f" These are the first {MOST_CHARTED} drivers." if len(labels) > MOST_CHARTED else "")
    side = [
        card("Drivers", f"Quantities are in {quantity_unit(run.case)}.", _drivers(run, stops, links), name="drivers"),
        card(f"The {period}", note, graph(day_chart(run, stops, charted)), name="drivers-day"),
    ]
    plan = [f"plan {visit.plan_among_several}"] if visit.plan_among_several else []
    return html.Main(
        [
            heading(run, plan, _verdict(stops, f"{period} {day + 1}"), foremost(run.warnings)),
            html.Nav([html.Span(capital(period), className="note"), *choices], id="drivers-days"),
            html.Div(
                [html.Div(side, className="side"), _sheet(visit, labels[picked], stops[stops["driver"] == picked])],
                className="split",
                id="drivers-body",
            ),
        ]
    )


def stops_on(run: Simulation, day: int) -> pd.DataFrame:
    """Return a day's stops with times from that day's start, and each one's `mode` and whether it `delivers` `late`."""
    stops = run.outcome.tables.stops
    stops = stops[stops["day"] == day]
    times = {
        name: stops[name] - day * run.case.parameters.period_hours for name in ("arrive", "start", "depart", "due")
    }
    delivers = stops.duplicated(["driver", "trip"]) & (stops["quantity"] > 0)
    return stops.assign(
        **times,
        mode=stops["vehicle"].map({vehicle.name: vehicle.mode for vehicle in run.plan.vehicles}),
        delivers=delivers,
        late=delivers & (stops["start"] > stops["due"] + INSTANT_HOURS),
    )


def _verdict(stops: pd.DataFrame, when: str) -> str:
    drivers, hired = stops["driver"].nunique(), stops.loc[stops["hired"], "driver"].nunique()
    who = counted(drivers, "driver") + (f", {hired:,} of them hired," if hired else "")
    made = f"{counted(int(stops['delivers'].sum()), 'stop')}, {int(stops['late'].sum()) or 'none'} of them late"
    return f"On {when} of the first replication, {who} made {made}."


def _drivers(run: Simulation, stops: pd.DataFrame, links: dict[str, Any]) -> html.Div:
    colours, rows = plan_colours(run.plan), []
    for driver, its in stops.groupby("driver", sort=False):
        mode, calls = its["mode"].iloc[0], its[its["delivers"]]
        counts = its["trip"].max(), len(calls), _amount(calls["quantity"].sum()), int(calls["late"].sum()) or MISSING
        hours = _clock(its["depart"].min()), _clock(its["arrive"].max())
        rows.append([[swatch(colours[mode], capital(mode)), links[driver]], *hours, *map(str, counts)])
    return table(["Driver", "Out", "Back", "Trips", "Stops", "Carried", "Late"], rows)


def _sheet(visit: Visit, label: str, stops: pd.DataFrame) -> html.Section:
    """Return one driver's map and list of stops."""
    run, rows = visit.simulation, []
    names, sets_out = node_names(run.case), ~stops.duplicated("trip")
    ends = ~stops.duplicated("trip", keep="last") & ~stops["delivers"]
    for row in stops.assign(order=stops["delivers"].cumsum(), sets_out=sets_out, ends=ends).itertuples():
        wait = row.start - row.arrive
        rows.append(
            [
                str(row.order) if row.delivers else f"Trip {row.trip}" if row.sets_out else "",
                names[row.stop],
                "" if row.sets_out else _clock(row.arrive),
                duration(wait) if row.delivers and wait >= 0.5 / 60 else "",
                "" if row.ends else _clock(row.depart),
                _amount(row.quantity) if row.delivers else "",
                _clock(row.due) if row.delivers and pd.notna(row.due) else "",
                html.Strong(duration(row.start - row.due), className="failed") if row.late else "",
            ]
        )
    headings = ["Stop", "Place", "Arrives", "Waits", "Leaves", capital(quantity_unit(run.case)), "Due", "Late by"]
    note = " · ".join([capital(", ".join(stops["vehicle"].unique())), *["hired"] * bool(stops["hired"].any())])
    download = html.P(file_link(visit.subject.id, "export.xlsx", "All stops, in the workbook"), className="onward")
    drawn = graph(round_map(run, stops), zoomable=True)
    return card(label, note, download, drawn, table(headings, rows, words=2), name="drivers-sheet")


def _amount(quantity: float) -> str:
    return f"{quantity:,.0f}" if abs(quantity - round(quantity)) < 1e-6 else number(quantity)


def _clock(hours: float) -> str:
    """Return the time of day, with the days by which it is before or after the day that is shown."""
    days = round(hours * 60) // (24 * 60)
    return moment(hours, dated=False) + (f" {days:+d}d" if days else "")


VIEW = View(
    "drivers",
    "Drivers",
    layout,
    shows=lambda result: any(len(its.outcome.tables.stops) for its in simulations_of(result).values()),
    per_plan=True,
)
