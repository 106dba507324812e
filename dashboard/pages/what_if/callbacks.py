"""Asking, following, cancelling and keeping. The browser holds the question and its job's id; the pool, the rest."""

from dataclasses import asdict
from typing import Any

from dash import ALL, ClientsideFunction, Dash, Input, Output, State, ctx, no_update, set_props
from dash.exceptions import PreventUpdate

from dashboard.addresses import job_path
from dashboard.jobs import Status
from dashboard.pages.cards import items
from dashboard.pages.polling import gauge
from dashboard.pages.what_if import page, results, work
from dashboard.pages.what_if.form import controls_of, reworded
from dashboard.pages.what_if.question import Question, read_question
from dashboard.views import Services, Visit
from models.errors import InputError

VALUES = {"what-if": "value", "number": ALL}
ENDINGS = {"cancelled": "Cancelled.", "failed": "This could not be done: see the message under the form."}

Kept = dict[str, Any]
"""What a browser keeps for the page."""


def register(app: Dash, services: Services) -> None:
    _register_form(app)
    pool, folder = services.pool, services.folder

    def visit_of(about: Kept) -> Visit:
        return services.visit(about["run"], {"plan": about["plan"]})

    @app.callback(
        Output("what-if-job", "data"),
        Input("what-if-simulate", "n_clicks"),
        Input("what-if-replan", "n_clicks"),
        State(VALUES, "value"),
        State("what-if-about", "data"),
        State("what-if-job", "data"),
        prevent_initial_call=True,
    )
    def ask(simulate: int | None, replan: int | None, typed: list[object], about: Kept, earlier: Kept | None) -> Any:
        if not (simulate or replan):
            raise PreventUpdate
        knobs = []
        try:
            stored = visit_of(about).simulation
            knobs = controls_of(stored)
            values, texts = {knob.key: knob.stored for knob in knobs}, dict(zip(about["keys"], typed, strict=False))
            question = read_question(about["run"], about["plan"], values, texts, ctx.triggered_id == "what-if-replan")
            question.case(stored)  # a slip is reported at once, and the last answer stays
            if earlier:
                pool.cancel(earlier["id"])
            brief = not question.replan and question.replications * stored.days <= work.QUICK_DAYS
            job_id = pool.start("What if", work.answer_quickly if brief else work.answer, folder, question)
        except InputError as error:
            _complain(*reworded(error.problems, knobs))
            return no_update
        _complain([], [])
        return {"id": job_id, "question": asdict(question)}

    @app.callback(
        Output("what-if-tick", "max_intervals"),
        Output("what-if-drawn", "data"),
        Input("what-if-tick", "n_intervals"),
        Input("what-if-job", "data"),
        State("what-if-about", "data"),
        State("what-if-drawn", "data"),
        prevent_initial_call=True,
    )
    def follow(ticks: int, job: Kept | None, about: Kept, drawn: list[object] | None) -> tuple[Any, ...]:
        if not job or any(job["question"][name] != about[name] for name in ("run", "plan")):
            raise PreventUpdate
        status = pool.status(job["id"])
        if status.state == "unknown" and not drawn:
            raise PreventUpdate
        set_props("what-if-gauge", {"children": gauge(status)})
        stage = [job["id"], status.state, status.partial and status.partial.replications]
        if stage != drawn:
            try:
                _draw(visit_of(about), Question(**job["question"]), status)
            except InputError as error:
                _complain(list(error.problems), [])
        return ticks + (not status.ended), stage

    @app.callback(Input("what-if-cancel", "n_clicks"), State("what-if-job", "data"), prevent_initial_call=True)
    def cancel(clicks: int | None, job: Kept | None) -> None:
        if clicks and job:
            pool.cancel(job["id"])

    @app.callback(
        Output("address", "href", allow_duplicate=True),
        Input("what-if-keep", "n_clicks"),
        State("what-if-job", "data"),
        prevent_initial_call=True,
    )
    def keep(clicks: int | None, job: Kept | None) -> Any:
        if not (clicks and job):
            raise PreventUpdate
        try:
            if (status := pool.status(job["id"])).state != "done":
                raise InputError("This what-if has been forgotten. Run it again, and then keep it.")
            kept = pool.start("Keeping the what-if", work.keep, folder, Question(**job["question"]), status.result)
        except InputError as error:
            _complain(list(error.problems), [])
            return no_update
        return job_path(kept)


def _register_form(app: Dash) -> None:
    """assets/what-if.js marks and resets controls, and keeps the address in step, without asking the server."""
    app.clientside_callback(
        ClientsideFunction("whatIf", "mark"),
        Output("what-if-reset", "disabled"),
        Input(VALUES, "value"),
        Input("what-if-faults", "data"),
        Input("what-if-drawn", "data"),
        State("what-if-job", "data"),
        State("what-if-about", "data"),
    )
    app.clientside_callback(
        ClientsideFunction("whatIf", "reset"),
        Input("what-if-reset", "n_clicks"),
        Input({"what-if": "reset", "number": ALL}, "n_clicks"),
        State("what-if-about", "data"),
        prevent_initial_call=True,
    )


def _draw(visit: Visit, question: Question, status: Status) -> None:
    stored, answer = visit.simulation, status.partial
    for measure in results.measures_of(stored):
        set_props(f"what-if-{measure.name}", {"children": results.values(measure, stored, answer)})
        set_props(f"what-if-{measure.name}-funnel", {"figure": results.funnel(measure, answer, question.replications)})
    set_props("what-if-summary", {"children": page.summary(visit, question, answer, ENDINGS.get(status.state, ""))})
    set_props("what-if-details", {"children": page.details(visit, question, answer)})
    set_props("what-if-running", {"hidden": status.ended})
    set_props("what-if-keep", {"hidden": status.state != "done"})
    set_props("what-if-results", {"data-state": status.state, "data-replications": answer and answer.replications})
    if status.problems:
        _complain(*reworded(status.problems, controls_of(stored)))


def _complain(problems: list[str], keys: list[str]) -> None:
    set_props("what-if-problems", {"children": items(problems)})
    set_props("what-if-faults", {"data": keys})
