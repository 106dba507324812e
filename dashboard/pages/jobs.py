"""/jobs/ID: a job's progress, until it has stored its result and the page goes there."""

from typing import Any

from dash import Dash, Input, Output, State, dcc, html, no_update

from dashboard.addresses import run_path
from dashboard.jobs import Status, Unstored
from dashboard.pages.cards import problem_list
from dashboard.pages.polling import gauge, ticker
from dashboard.views import Services, View, Visit

ENDINGS = {
    "done": "Finished.",
    "failed": "This could not be done.",
    "cancelled": "Cancelled. No result was stored.",
    "unknown": "It ended a while ago, or the dashboard has been restarted. If it finished, it is among the runs.",
}


def layout(visit: Visit) -> html.Main:
    job_id = visit.parts[0] if visit.parts else ""
    status = visit.services.pool.status(job_id)
    buttons = [
        html.Button("Cancel", id="jobs-cancel", hidden=status.ended),
        html.Button("Go back", id="jobs-back", hidden=not status.ended),
        dcc.Link("All runs", href="/cases"),
    ]
    content = [
        html.H1(status.title or "There is no such job"),
        html.Div(_report(status), id="jobs-report", className="gauge"),
        html.Div(buttons, className="toolbar"),
    ]
    hidden = [dcc.Store(id="jobs-id", data=job_id), dcc.Store(id="jobs-stored"), ticker("jobs-tick")]
    return html.Main([html.Section(content, className="card job"), *hidden], className="notice")


def register(app: Dash, services: Services) -> None:
    @app.callback(
        Output("jobs-report", "children"),
        Output("jobs-cancel", "hidden"),
        Output("jobs-back", "hidden"),
        Output("jobs-stored", "data"),
        Output("jobs-tick", "max_intervals"),
        Input("jobs-tick", "n_intervals"),
        State("jobs-id", "data"),
        prevent_initial_call=True,
    )
    def follow(ticks: int, job_id: str) -> tuple[Any, ...]:
        status = services.pool.status(str(job_id))
        stored = run_path(status.result) if isinstance(status.result, str) else no_update
        return _report(status), status.ended, not status.ended, stored, ticks + (not status.ended)

    @app.callback(Input("jobs-cancel", "n_clicks"), State("jobs-id", "data"), prevent_initial_call=True)
    def cancel(clicks: int | None, job_id: str) -> None:
        if clicks:
            services.pool.cancel(str(job_id))

    # The result takes this page's place in the history, or Back would come here and be sent forward again.
    app.clientside_callback(
        """path => {
            if (!path || !location.pathname.startsWith("/jobs/")) return;
            history.replaceState(null, "", path);
            dispatchEvent(new PopStateEvent("popstate"));
        }""",
        Input("jobs-stored", "data"),
        prevent_initial_call=True,
    )
    app.clientside_callback(
        "clicks => { if (clicks) history.back(); }", Input("jobs-back", "n_clicks"), prevent_initial_call=True
    )


def _report(status: Status) -> list[Any]:
    problems = problem_list(status.problems)
    if not status.ended:
        return [*gauge(status), problems, html.P("You may leave this page: the work goes on.", className="note")]
    if isinstance(status.result, Unstored):
        return [html.P("Finished, but not stored.", role="status"), problems, html.Pre(status.result.report)]
    return [html.P(ENDINGS[status.state], role="status"), problems]


VIEW = View("jobs", "", layout, of_run=False, register=register)
