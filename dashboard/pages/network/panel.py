"""The panel beside the map: planned against simulated for what is picked, from the stored tables alone."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd
from dash import html

from dashboard.figures.geography import with_role
from dashboard.figures.hubs import SHORTEST_WAIT, WAITS, busiest_hubs, members
from dashboard.figures.links import is_tour, route_name
from dashboard.pages.cards import swatch
from dashboard.pages.network.choices import Choices
from dashboard.text import capital, duration, freight_unit, hub_terms, node_names, number, whole_percent
from dashboard.theme import plan_colours
from models.plan import OnDemand, Passing, Service, Timetable, WhenComplete
from models.schema import format_clock
from twin.depots import sent_by_node
from twin.phrases import counted, percent, quantity_unit
from twin.results import Simulation
from twin.usage import AT_HUBS

MOST_LISTED = 6


def options(run: Simulation, picked: str | None) -> list[dict[str, str]]:
    """Everything that can be picked: hubs, depots, services with freight, then other places; the busiest first."""
    names, services = node_names(run.case), {service.id: service for service in run.plan.services}
    hubs = dict.fromkeys(busiest_hubs(run)["hub"], "Hub")
    hubs |= {run.case.ids[node]: "Depot" for node in with_role(run.case, "depot")}
    labels = {f"hub:{node}": f"{role}: {names[node]}" for node, role in hubs.items()}
    for row in _lanes(run).itertuples():
        if row.carried or row.planned or picked == f"lane:{row.service}":
            labels[f"lane:{row.service}"] = f"{capital(row.vehicle)}: {route_name(services[row.service], names)}"
    labels |= {f"hub:{node}": f"Place: {name}" for node, name in names.items() if node not in hubs}
    return [{"value": value, "label": label} for value, label in labels.items()]


def facts(choices: Choices) -> list[Any]:
    if choices.kind:
        return (_of_place if choices.kind == "hub" else _of_lane)(choices.run, choices.name)
    hint = "Click a hub or a line on the map, or pick one here, for its queue and its departures."
    return [html.H2("Look at a hub or a lane"), html.P(hint, className="note")]


def onward(choices: Choices) -> list[Any]:
    """Where to look next."""
    run, lanes = choices.run, _lanes(choices.run).query("carried > 0")
    if choices.kind == "hub":
        return _lane_list(run, "Its busiest lanes and tours", _calling_at(run, lanes, choices.name))
    if choices.kind == "lane":
        stops = {service.id: set(service.stops) for service in run.plan.services}
        alike = [name for name, its in stops.items() if name != choices.name and len(its & stops[choices.name]) > 1]
        return _lane_list(run, "Between the same places", lanes[lanes["service"].isin(alike)])
    names, hubs = node_names(run.case), busiest_hubs(run).head(MOST_LISTED)
    rows = [(f"hub:{row.hub}", names[row.hub], row.transferred) for row in hubs.itertuples()]
    return [*_list(run, "Busiest hubs", rows), *_lane_list(run, "Busiest lanes and tours", lanes)]


def _of_place(run: Simulation, node: str) -> list[Any]:
    case, unit = run.case, quantity_unit(run.case)
    calling = _calling_at(run, _lanes(run), node).query("carried > 0 or planned > 0")
    by_mode = calling.groupby("mode", sort=False)[["planned", "carried"]].sum()
    if hub := next((hub for hub in run.plan.facilities if hub.node == node), None):
        row = busiest_hubs(run).set_index("hub").loc[node]
        served = members(run)[node]
        terms = [
            f"Main hub of {counted(len(served), 'other place')}" if served else "Hub",
            *hub_terms(hub),
            f"capacity {hub.capacity:,.10g} {unit}" if hub.capacity else "",
        ]
        figures = {"Transferred": number(row["transferred"]), "Peak on hand": number(row["peak"])}
        figures |= {title: duration(row[column]) for column, title in WAITS.items() if row[column] >= SHORTEST_WAIT}
        limits = run.outcome.tables.limits.dropna(subset="utilisation")
        limits = limits[(limits["name"] == node) & limits["resource"].isin(AT_HUBS)]
        figures |= {f"{capital(its.resource)} used": whole_percent(its.utilisation) for its in limits.itertuples()}
    else:
        own = [node_names(case)[hub] for hub, served in members(run).items() if node in served]
        terms = [f"Its main hub is {own[0]}" if own else "Depot" if _is_depot(run, node) else "Not a hub"]
        place = case.index[node]
        figures = {
            "Sends": number(sent_by_node(case, run.plan)[place]),
            "Receives": number(case.demand[:, place].sum()),
        }
    rows = [(_swatched(run, mode, capital(mode)), planned, carried) for mode, planned, carried in by_mode.itertuples()]
    against = _against(run, rows, "on all services that call here") if rows else None
    return [*_title(node_names(case)[node], terms), against, _figures(figures)]


def _of_lane(run: Simulation, name: str) -> list[Any]:
    service = next(service for service in run.plan.services if service.id == name)
    vehicle = next(vehicle for vehicle in run.plan.vehicles if vehicle.name == service.vehicle)
    row = run.outcome.tables.services.set_index("service").loc[name]
    room = f"takes {vehicle.capacity:,.10g} {quantity_unit(run.case)}" if vehicle.capacity else ""
    figures = {"Trips": number(row["trips"]), f"Cost, {run.case.settings.units.currency}": number(row["cost"])}
    figures |= {"Fill": whole_percent(row["fill"])} if math.isfinite(row["fill"]) else {}
    figures |= {"Mean wait": duration(row["wait_hours"])} if math.isfinite(row["wait_hours"]) else {}
    figures |= {"Trips hired": number(row["hired"])} if row.get("hired") else {}
    figures |= {"Ended late": percent(row["late_share"])} if math.isfinite(row.get("late_share", math.nan)) else {}
    label = _swatched(run, vehicle.mode, "Tour" if is_tour(service) else "Lane")
    return [
        *_title(route_name(service, node_names(run.case)), [capital(vehicle.name), room, _leaves(service)]),
        _against(run, [(label, row["planned"], row["carried"])], "on this service"),
        _figures(figures),
    ]


def _leaves(service: Service) -> str:
    match service.leaves:
        case Timetable(headway_minutes=minutes) if minutes:
            return f"leaves every {minutes:.3g} min"
        case Timetable(at=at, vehicles=count):
            times = ", ".join(format_clock(round(time * 60) / 60) for time in at) if len(at) < 4 else "set times"
            return f"{count} bought, leaving at {times}" if count else f"leaves at {times}"
        case Passing():
            return "leaves when one passes"
        case OnDemand():
            return "leaves on demand"
        case WhenComplete():
            return "leaves once its freight is in"
    return "leaves when full, or when freight cannot wait"


def _title(name: str, terms: Sequence[str]) -> list[Any]:
    return [html.H2(name), html.P(" · ".join(filter(None, terms)), className="note")]


def _against(run: Simulation, rows: Sequence[tuple[Any, float, float]], scope: str) -> html.Table:
    """A pair of bars for each row: the plan's above the simulation's."""
    most = max(max(pair) for _, *pair in rows) or 1.0

    def line(label: Any, planned: float, carried: float) -> html.Tr:
        bars = [html.I(style={"width": f"{quantity / most:.1%}"}) for quantity in (planned, carried)]
        cells = [html.Td(number(quantity, most), className="figure") for quantity in (planned, carried)]
        return html.Tr([html.Td(label), html.Td(bars, className="pair"), *cells])

    unit = html.Th(freight_unit(run.case), colSpan=2, title=f"Carried {scope}")
    keys = [html.Th([html.I(), word], className="figure", scope="col") for word in ("Planned", "Simulated")]
    return html.Table(
        [html.Thead(html.Tr([unit, *keys])), html.Tbody([line(*row) for row in rows])], id="network-against"
    )


def _figures(figures: dict[str, str]) -> html.Dl:
    return html.Dl([html.Div([html.Dt(label, className="note"), html.Dd(text)]) for label, text in figures.items()])


def _lane_list(run: Simulation, title: str, lanes: pd.DataFrame) -> list[Any]:
    names, services = node_names(run.case), {service.id: service for service in run.plan.services}
    rows = [
        (f"lane:{row.service}", _swatched(run, row.mode, route_name(services[row.service], names)), row.carried)
        for row in lanes.head(MOST_LISTED).itertuples()
    ]
    return _list(run, title, rows)


def _list(run: Simulation, title: str, rows: Sequence[tuple[str, Any, float]]) -> list[Any]:
    """assets/network.js picks what a button's `value` names."""
    if not rows:
        return []
    buttons = [
        html.Li(
            html.Button([html.Span(label), html.Span(number(quantity, rows[0][2]), className="figure")], value=pick)
        )
        for pick, label, quantity in rows
    ]
    unit = html.Span(freight_unit(run.case), className="note")
    return [html.H3([title, unit]), html.Ul(buttons, className="network-list")]


def _swatched(run: Simulation, mode: str, text: str) -> list[Any]:
    return [swatch(plan_colours(run.plan)[mode], capital(mode)), text]


def _lanes(run: Simulation) -> pd.DataFrame:
    return run.outcome.tables.services.sort_values("carried", ascending=False, kind="stable")


def _calling_at(run: Simulation, lanes: pd.DataFrame, node: str) -> pd.DataFrame:
    return lanes[lanes["service"].isin([service.id for service in run.plan.services if node in service.stops])]


def _is_depot(run: Simulation, node: str) -> bool:
    return run.case.index[node] in with_role(run.case, "depot")
