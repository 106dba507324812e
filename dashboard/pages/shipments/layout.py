"""The page as it first appears: the stored reasons, and room for what the trace will show."""

from collections.abc import Mapping
from typing import Any

from dash import dcc, html

from dashboard.pages.heading import heading, repeat
from dashboard.pages.paging import pager
from dashboard.pages.polling import ticker
from dashboard.pages.shipments.choices import STATUSES, Choices, reasons_of
from dashboard.pages.shipments.reasons import reasons_card, verdict
from dashboard.text import capital, node_names
from dashboard.traces import days_traced, trace_command
from dashboard.views import Visit
from twin.phrases import foremost
from twin.results import Simulation


def layout(visit: Visit) -> html.Main:
    simulation = visit.simulation
    choices = Choices.read(visit.query, simulation)
    listing = [
        html.Div([html.H2("Shipments"), _replications(simulation, choices)], className="title"),
        html.Div(id="shipments-warning"),
        html.P("Those of one replication.", id="shipments-tally", className="note"),
        _filters(visit, choices),
        html.Div(html.P("Waiting for the trace…", className="empty"), id="shipments-rows"),
        pager("shipments"),
    ]
    waiting = [html.P("Simulating the replication again, shipment by shipment…", role="status"), html.Progress()]
    story = html.Section(html.Div(waiting, className="empty"), id="shipments-story", className="card")
    side = html.Div([reasons_card(simulation), html.Section(listing, className="card")], className="side")
    plan = visit.plan_among_several
    parts = [
        heading(simulation, [f"plan {plan}"] if plan else [], verdict(simulation), foremost(simulation.warnings)),
        html.Div([side, story], className="split", id="shipments-body"),
        repeat("trace", command(visit, choices.shipment, choices.replication), id="shipments-command"),
        dcc.Store(id="shipments-source", data={"run": visit.subject.id, "plan": plan}),
        dcc.Store(id="shipments-asked", data={"query": choices.query}),
        dcc.Store(id="shipments-answered"),
        ticker("shipments-poll", 0),
    ]
    return html.Main(parts, className="shipments")


def command(visit: Visit, shipment: int | None, replication: int) -> str:
    chosen: list[object] = ["--replication", replication] if replication > 1 else []
    if shipment is not None:
        days = days_traced(visit.simulation)
        chosen += ["--shipment", shipment, *(["--days", days] if days < visit.simulation.days else [])]
    return trace_command(visit.services.folder, visit.subject.id, visit.plan_among_several, *chosen)


def _replications(simulation: Simulation, choices: Choices) -> html.Div:
    count = simulation.replications
    options: Any = [{"label": f"{number:,} of {count:,}", "value": str(number)} for number in range(1, count + 1)]
    control = dcc.Dropdown(
        options, str(choices.replication), id="shipments-replication", clearable=False, searchable=count > 10
    )
    label = html.Label("Replication", htmlFor="shipments-replication", className="note")
    return html.Div([label, control], className="replication")


def _filters(visit: Visit, choices: Choices) -> html.Div:
    places = dict(sorted(node_names(visit.simulation.case).items(), key=lambda pair: pair[1].casefold()))
    offered = {
        "Status": ("status", {status: capital(status) for status in STATUSES}),
        "Reason": ("reason", {key: capital(words) for key, words in reasons_of(visit.simulation).items()}),
        "From": ("origin", places),
        "To": ("destination", places),
    }
    fields = [_field(label, name, options, getattr(choices, name)) for label, (name, options) in offered.items()]
    return html.Div(fields, className="filters")


def _field(label: str, name: str, choices: Mapping[str, str], chosen: str | None) -> html.Div:
    options: Any = [{"label": words, "value": value} for value, words in choices.items()]
    control = dcc.Dropdown(
        options, chosen, id=f"shipments-{name}", placeholder="Any", searchable=len(options) > 10, disabled=not options
    )
    return html.Div([html.Label(label, htmlFor=f"shipments-{name}"), control], className="field")
