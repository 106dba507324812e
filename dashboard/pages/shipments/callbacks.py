"""A choice becomes a job in the pool, and the job's answer fills the list and the story."""

from dataclasses import replace
from typing import Any

from dash import ALL, Dash, Input, Output, State, ctx, html, no_update
from dash.exceptions import PreventUpdate

from dashboard.addresses import view_path
from dashboard.pages.cards import problem_list, warning_list
from dashboard.pages.shipments import listing
from dashboard.pages.shipments.choices import Choices
from dashboard.pages.shipments.layout import command
from dashboard.pages.shipments.search import Found, look_up
from dashboard.pages.shipments.story import story
from dashboard.traces import days_shown, refuse_large_trace
from dashboard.views import Services, Visit
from models.errors import InputError
from twin.phrases import period_name

FILTERS = ("status", "reason", "origin", "destination", "replication")
FILTER_IDS = [f"shipments-{name}" for name in FILTERS]
STOPPED = "The trace was stopped. Reload the page to start it again."
SHOWN = {
    "story": "children",
    "rows": "children",
    "tally": "children",
    "warning": "children",
    "range": "children",
    "previous": "disabled",
    "next": "disabled",
    "command": "children",
    "answered": "data",
    "poll": "max_intervals",
}
"""What an answer sets, by the end of the component's id."""


def register(app: Dash, services: Services) -> None:
    def visit_of(source: dict[str, str]) -> Visit:
        return services.visit(source["run"], source)

    @app.callback(
        Output("shipments-asked", "data"),
        [Input(name, "value") for name in FILTER_IDS],
        Input("shipments-previous", "n_clicks"),
        Input("shipments-next", "n_clicks"),
        Input({"type": "shipments-open", "number": ALL}, "n_clicks"),
        State("shipments-asked", "data"),
        State("shipments-answered", "data"),
        State("shipments-source", "data"),
    )
    def ask(*values: Any) -> dict[str, Any]:
        *_, asked, answered, source = values
        if "address" in asked and (not ctx.triggered_id or (ctx.triggered_id not in FILTER_IDS and not _clicked())):
            raise PreventUpdate  # new rows have arrived
        # Only a job that has not begun: stopping a worker would lose the trace that it keeps.
        if services.pool.status(asked.get("job", "")).state == "waiting":
            services.pool.cancel(asked["job"])
        try:
            visit = visit_of(source)
            refuse_large_trace(visit.simulation)
            filters = {name: value for name, value in zip(FILTERS, values, strict=False) if value is not None}
            choices = _changed(Choices.read(asked["query"], visit.simulation), answered)
            if ctx.triggered_id in FILTER_IDS:
                choices = Choices.read(filters, visit.simulation)
            folder = services.folder
            job = services.pool.start("Tracing shipments", look_up, folder, source["run"], visit.plan_name, choices)
        except InputError as error:
            return {"query": asked["query"], "address": None, "problems": error.problems}
        address = view_path(source["run"], "shipments", plan=source["plan"], **choices.query)
        return {"query": choices.query, "address": address, "job": job}

    @app.callback(
        output={name: Output(f"shipments-{name}", part) for name, part in SHOWN.items()},
        inputs={"asked": Input("shipments-asked", "data"), "polls": Input("shipments-poll", "n_intervals")},
        state={"source": State("shipments-source", "data"), "answered": State("shipments-answered", "data")},
        prevent_initial_call=True,
    )
    def answer(asked: dict[str, Any], polls: int, source: dict[str, str], answered: Any) -> dict[str, Any]:
        job = asked.get("job", "")
        if job and answered and answered["job"] == job:
            raise PreventUpdate
        status, unchanged = services.pool.status(job), dict.fromkeys(SHOWN, no_update)
        if not status.ended:
            return unchanged | {"poll": polls + 1}
        try:
            if status.state != "done":
                raise InputError(*(asked.get("problems") or status.problems or [STOPPED]))
            shown = _shown(visit_of(source), status.result, asked["query"].get("shipment"))
        except InputError as error:
            return unchanged | {
                "story": problem_list(error.problems),
                "rows": html.P("None can be listed.", className="empty"),
                "answered": {"job": job, "page": 1},
            }
        return unchanged | shown | {"answered": {"job": job, "page": status.result.page.number}}

    app.clientside_callback(
        """(asked, answered) => {
            if (asked.address && document.getElementById("shipments-body")) {
                history.replaceState(history.state, "", asked.address);
            }
            return answered && (asked.job ?? "") !== answered.job ? "split busy" : "split";
        }""",
        Output("shipments-body", "className"),
        Input("shipments-asked", "data"),
        Input("shipments-answered", "data"),
    )
    app.clientside_callback(
        """clicks => clicks.some(Boolean)
            ? dash_clientside.callback_context.triggered_id.reason : dash_clientside.no_update""",
        Output("shipments-reason", "value"),
        Input({"type": "shipments-cause", "reason": ALL}, "n_clicks"),
        prevent_initial_call=True,
    )


def _clicked() -> bool:
    return bool(ctx.triggered[0]["value"])


def _changed(choices: Choices, answered: dict[str, Any] | None) -> Choices:
    """After a click on a row or on the pager."""
    clicked, page = ctx.triggered_id, answered["page"] if answered else choices.page
    if isinstance(clicked, dict):
        return replace(choices, shipment=max(int(clicked["number"]), 0))
    if step := {"shipments-previous": -1, "shipments-next": 1}.get(clicked):
        return replace(choices, page=page + step, shipment=None)
    return choices


def _shown(visit: Visit, found: Found, number: str | None) -> dict[str, Any]:
    nothing = f"There is no shipment {number} in this run. Choose one from the list." if number else "None to show."
    run, days = visit.simulation, days_shown(visit.simulation)
    part = f" (the first {days:,} of its {run.days:,} {period_name(run.case)}s)" if days < run.days else ""
    return {
        "story": story(visit.simulation, found.journey) if found.journey else html.P(nothing, className="empty"),
        "rows": listing.rows(visit.simulation.case, found),
        "tally": listing.tally(found, not run.outcome.tables.reasons.empty, part),
        "warning": warning_list([found.warning] if found.warning else []),
        "range": str(found.page),
        "previous": found.page.is_first,
        "next": found.page.is_last,
        "command": command(visit, found.journey.shipment if found.journey else None, found.replication),
    }
