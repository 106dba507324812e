"""An upload's own page: what is wrong with it, or what it holds and the button that runs it."""

from collections.abc import Sequence
from typing import Any

from dash import Dash, Input, Output, State, dcc, html, no_update

from dashboard.addresses import job_path
from dashboard.pages.cards import card, items, problem_list, table
from dashboard.pages.cases.files import drop_zone
from dashboard.pages.cases.uploads import Upload, Uploads
from dashboard.pages.cases.verdicts import Finding, Verdict
from dashboard.pages.cases.work import check_upload, run_upload
from dashboard.pages.heading import repeat
from dashboard.pages.polling import ticker
from dashboard.views import Services
from models.errors import InputError
from twin.phrases import counted
from twin.shell import command_line

STOPPED = "The check was stopped. Reload the page to start it again."


def upload_page(services: Services, token: str) -> html.Main:
    upload = Uploads(services.folder).find(token)
    if verdict := Verdict.of(upload):
        content = _report(upload, verdict)
    else:
        content = [
            html.Div([html.P("Checking it…", role="status"), html.Progress()], className="card empty"),
            dcc.Store(id="cases-job", data=services.pool.start(f"Checking {upload.name}", check_upload, upload)),
            ticker("cases-poll"),
        ]
    title = html.Div([html.H1(upload.name), dcc.Link("All cases and runs", href="/cases")], className="title")
    parts = [title, html.Div(content, id="cases-report"), dcc.Store(id="cases-token", data=token)]
    return html.Main(parts, className="cases cases-upload")


def _report(upload: Upload, verdict: Verdict) -> list[Any]:
    """A zip stands for the folder that it was made from."""
    case = (upload.name[: -len(".zip")] or ".") if upload.is_archive else upload.name
    case = f"./{case}" if case.startswith("-") else case
    if verdict.errors:
        errors = _findings("Errors", "Rows are numbered as in the spreadsheet.", verdict.errors, upload)
        said = html.P("This case cannot be run yet. Mend what is listed, and upload it again.", className="verdict")
        return [said, errors, drop_zone("Upload it again"), repeat("check", command_line("check", case))]
    facts = html.Dl([html.Div([html.Dt(term), html.Dd(value)]) for term, value in verdict.facts])
    start = html.Div([facts, html.Button("Run this case", id="cases-run", className="primary")], className="summary")
    problems = problem_list(id="cases-run-problems")
    note = "A run plans it, simulates the plan, and stores both."
    warned = f", with {counted(len(verdict.warnings), 'warning')}" if verdict.warnings else ""
    return [
        html.P(f"This is a valid case{warned}.", className="verdict"),
        card(verdict.name, note, start, problems, name="cases-summary"),
        _findings("Warnings", "These do not stop a run.", verdict.warnings, upload) if verdict.warnings else None,
        drop_zone("Upload another", primary=False),
        repeat("on the command line", command_line("run", case)),
    ]


def _findings(title: str, note: str, findings: Sequence[Finding], upload: Upload) -> html.Section:
    headings = ["File" if upload.is_archive else "Sheet", "Row", "Column or key", "What was found"]
    rows = [[its.sheet, its.row, its.column, its.what] for its in findings]
    return card(title, note, table(headings, rows, words=4), name=f"cases-{title.lower()}")


def register_checked(app: Dash, services: Services) -> None:
    uploads = Uploads(services.folder)
    uploads.tidy()  # what an earlier server left

    @app.callback(
        Output("cases-report", "children"),
        Output("cases-poll", "max_intervals"),
        Input("cases-poll", "n_intervals"),
        State("cases-job", "data"),
        State("cases-token", "data"),
        prevent_initial_call=True,
    )
    def poll(count: int, job: str, token: str) -> tuple[Any, Any]:
        if not (status := services.pool.status(job)).ended:
            return no_update, count + 1
        try:
            if verdict := Verdict.of(upload := uploads.find(token)):
                return _report(upload, verdict), no_update
            problems = status.problems or (STOPPED,)
        except InputError as error:
            problems = error.problems
        return problem_list(problems), no_update

    @app.callback(
        Output("address", "href", allow_duplicate=True),
        Output("cases-run-problems", "children"),
        Input("cases-run", "n_clicks"),
        State("cases-token", "data"),
        prevent_initial_call=True,
    )
    def start(clicks: int | None, token: str) -> tuple[Any, Any]:
        if not clicks:
            return no_update, no_update
        try:
            upload = uploads.find(token)
            job = services.pool.start(f"Running {upload.name}", run_upload, upload, services.folder)
        except InputError as error:
            return no_update, items(error.problems)
        return job_path(job), None
