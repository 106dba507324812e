"""The page as it opens, and the parts of it that an answer replaces."""

from collections.abc import Sequence
from typing import Any

from dash import dcc, html

from dashboard.pages.cards import graph, warning_list
from dashboard.pages.heading import repeat
from dashboard.pages.knobs import Knob
from dashboard.pages.polling import ticker
from dashboard.pages.what_if import results
from dashboard.pages.what_if.form import controls_of, form, full_title, reworded
from dashboard.pages.what_if.question import Question, read_question
from dashboard.pages.what_if.work import Answer
from dashboard.views import Visit
from models.errors import InputError

INVITATION = "Change a setting. Then re-simulate the same plan on the same days, or make a new plan for it."


def layout(visit: Visit) -> html.Main:
    stored, run_id = visit.simulation, visit.subject.id
    knobs = controls_of(stored)
    values = {knob.key: knob.stored for knob in knobs}
    typed = {key: text for key, text in visit.query.items() if key in values}
    problems = [
        f'The address names "{key}", which is no setting of this case.'
        for key in visit.query
        if key not in (*values, "plan")
    ]
    try:
        question = read_question(run_id, visit.plan_name, values, typed)
    except InputError as error:
        question = read_question(run_id, visit.plan_name, values, {})
        problems += reworded(error.problems, knobs)[0]

    tiles = [_tile(visit, measure, question.replications) for measure in results.measures_of(stored)]
    running = [html.Div(id="what-if-gauge", className="gauge"), html.Button("Cancel", id="what-if-cancel")]
    status = [
        html.Div(html.P(INVITATION, className="verdict"), id="what-if-summary", role="status"),
        html.Div(running, id="what-if-running", hidden=True),
        html.Button("Keep as a run", id="what-if-keep", hidden=True),
    ]
    answer = [
        html.Section(status, className="card status"),
        html.Div(tiles, className="tiles"),
        html.Div(details(visit, question, None), id="what-if-details"),
    ]
    about = {"run": run_id, "plan": visit.plan_name, "keys": list(values), "stored": list(values.values())}
    title = [html.H1("What if"), html.P(stored.case.name, className="note")]
    return html.Main(
        [
            html.Div(title, className="title"),
            html.Div([form(knobs, typed, problems), html.Div(answer, id="what-if-results")], className="split"),
            dcc.Store(id="what-if-about", data=about),
            # The job is this tab's own: it outlives a reload, and does not travel with a link.
            dcc.Store(id="what-if-job", storage_type="session"),
            dcc.Store(id="what-if-drawn"),
            dcc.Store(id="what-if-faults"),
            ticker("what-if-tick"),
        ],
        className="what-if",
    )


def summary(visit: Visit, question: Question, answer: Answer | None, ending: str) -> list[Any]:
    """`ending` says how the job ended, if not well."""
    stored = visit.simulation
    changes = _changes(question, controls_of(stored))
    if not answer:
        doing = "Making a new plan…" if question.replan else "Simulating the first replication…"
        return [html.P(ending or doing, className="verdict"), html.P(changes, className="note")]
    note = " ".join([ending, changes, results.basis(stored, answer)]).strip()
    return [html.P(results.verdict(stored, question, answer), className="verdict"), html.P(note, className="note")]


def details(visit: Visit, question: Question, answer: Answer | None) -> list[Any]:
    stored, parts = visit.simulation, list[Any]()
    if answer and answer.warnings:
        parts.append(warning_list(answer.warnings))
    if answer and answer.design:
        parts.append(results.new_plan(stored, answer.design))
    command = question.command(stored, visit.subject.folder, visit.plan_file, visit.subject.case.model)
    return [*parts, repeat("what-if", command)]


def _changes(question: Question, knobs: Sequence[Knob]) -> str:
    changed = [
        f"{full_title(knob)} changed"
        if knob.long
        else f"{full_title(knob)} {knob.stored or 'unset'} → {question.changes[knob.key]}"
        for knob in knobs
        if knob.key in question.changes
    ]
    return f"{'; '.join(changed)}." if changed else "No setting is changed."


def _tile(visit: Visit, measure: results.Measure, replications: int) -> html.Section:
    title = html.H2([measure.title, " ", html.Span(measure.unit, className="note")])
    values = html.Div(results.values(measure, visit.simulation, None), id=f"what-if-{measure.name}")
    picture = graph(results.funnel(measure, None, replications), id=f"what-if-{measure.name}-funnel")
    return html.Section([title, values, picture], className="card")
