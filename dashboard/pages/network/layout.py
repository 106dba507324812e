"""The page as it first appears."""

from typing import Any

from dash import dcc, html

from dashboard.figures.fleets import outings
from dashboard.figures.geography import LAID_OUT, has_coordinates
from dashboard.figures.timeline import timeline
from dashboard.figures.zones import outlines
from dashboard.pages.cards import card, graph, problem_list, warning_list
from dashboard.pages.heading import repeat
from dashboard.pages.network import panel
from dashboard.pages.network.choices import COLOURS, Choices
from dashboard.pages.network.colours import coloured_map, meaning_of
from dashboard.pages.polling import ticker
from dashboard.text import capital, shorten
from dashboard.traces import caveats, days_shown
from dashboard.views import Visit
from twin.phrases import period_name
from twin.results import Simulation


def layout(visit: Visit) -> html.Main:
    choices = Choices.of(visit)
    state: list[Any] = [dcc.Store(id="network-page", data=choices.page), dcc.Store(id="network-address")]
    for part in ("map", "day"):
        state += [dcc.Store(id=f"network-{part}-job"), ticker(f"network-{part}-poll", 0)]
    return html.Main(
        [
            _toolbar(choices),
            _ignored(visit, choices),
            html.Div([_map(choices), _panel(choices)], className="split after"),
            _timeline(choices.run),
            repeat("view", choices.command(visit.services.folder), id="network-command"),
            html.Div(state, hidden=True),
        ],
        className="network-page",
    )


def _toolbar(choices: Choices) -> html.Div:
    options: Any = [{"value": value, "label": label} for value, label in COLOURS.items()]
    colours = dcc.RadioItems(options, choices.colour, id="network-colour", className="segmented")
    named: Any = {"aria-labelledby": "network-colour-label"}
    label = html.Span("Colour by", id="network-colour-label", className="note")
    group = html.Div([label, colours], className="network-control", role="group", **named)
    title = html.H1(choices.run.case.name, title=choices.run.case.name)
    return html.Div([title, group, _tiles(choices) if choices.run.case.geographic else None], className="toolbar")


def _tiles(choices: Choices) -> html.A:
    """A plain link: only a page that is loaded afresh gains, or loses, the right to fetch tiles."""
    words: list[Any] = (
        ["Hide map tiles"] if choices.tiled else ["Show map tiles", html.Span("uses the internet", className="note")]
    )
    return html.A(words, href=choices.address(not choices.tiled), id="network-tiles", className="button")


def _ignored(visit: Visit, choices: Choices) -> html.Ul | None:
    asked = {} if choices.kind else {kind: visit.query[kind] for kind in ("hub", "lane") if kind in visit.query}
    lines = [f'This plan has no {kind} "{shorten(name, 60)}". Pick one from the list.' for kind, name in asked.items()]
    if visit.query.get("tiles") == "on" and not choices.tiled:
        lines.append("Map tiles need a latitude and a longitude for every node, which this case does not have.")
    return problem_list(lines) if lines else None


def _map(choices: Choices) -> html.Section:
    """assets/network.js lays the tiles and sizes the scale bar."""
    credit = html.A("OpenStreetMap", href="https://www.openstreetmap.org/copyright", target="_blank", rel="noreferrer")
    layers = [
        html.Div(id="network-ground"),
        graph(coloured_map(choices), zoomable=True, id="network-map"),
        html.Div(id="network-scale"),
        html.P(["© ", credit, " contributors"], id="network-credit") if choices.tiled else None,
        html.Div(id="network-map-status"),
    ]
    note: list[Any] = [html.Span(meaning_of(choices), id="network-meaning"), " Click a key to hide it."]
    if choices.run.plan.facilities and outlines(choices.run.case):
        note.append(" Zones are tinted by hub.")
    if not has_coordinates(choices.run.case):
        note.append(f" {LAID_OUT}")
    return html.Section([html.Div(layers, id="network-stage"), html.P(note, className="note")], className="card")


def _panel(choices: Choices) -> html.Aside:
    run, period = choices.run, capital(period_name(choices.run.case))
    listed: Any = panel.options(run, choices.picked)
    pick = dcc.Dropdown(
        listed, choices.picked, id="network-pick", placeholder="Find a hub, lane or place", maxHeight=360
    )
    days: Any = [{"value": day, "label": f"{period} {day}"} for day in range(1, days_shown(run) + 1)]
    day = dcc.Dropdown(days, choices.day, id="network-day", clearable=False, searchable=len(days) > 10)
    which = [day, html.Label("of the first replication", htmlFor="network-day", className="note")]
    traced = [html.Div(which, className="network-control"), warning_list(caveats(run)), html.Div(id="network-charts")]
    content = [
        html.Div(panel.facts(choices), id="network-facts"),
        html.Div(traced, id="network-traced", hidden=not choices.kind),
        html.Div(panel.onward(choices), id="network-onward"),
    ]
    label = html.Label("Hub, lane or place", htmlFor="network-pick", className="unseen")
    return html.Aside([label, pick, html.Div(content, id="network-panel", tabIndex=-1)], className="card")


def _timeline(run: Simulation) -> html.Section | None:
    if (figure := timeline(run)) is None:
        return None
    leased, bought = any(hub.open for hub in run.plan.facilities), bool(outings(run))
    notes = [
        "A grey bar is a hub's opening hours." if leased else "",
        "A triangle is a departure of vehicles that the plan pays for, loaded or not." if bought else "",
        "The shade is how many of them are under way, as planned, on each row's own scale." if bought else "",
    ]
    title = capital(" and ".join(word for word, has in (("leases", leased), ("fleets", bought)) if has))
    return card(title, " ".join(filter(None, notes)), graph(figure), name="network-timeline")
