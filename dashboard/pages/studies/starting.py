"""The page on which studies are started: the forms, the case's earlier studies, and the papers' sweeps."""

from typing import Any

from dash import dcc, html

from dashboard.addresses import run_path, view_path
from dashboard.pages.cards import card, table
from dashboard.pages.studies.forms import forms
from dashboard.pages.studies.keys import keys_of
from dashboard.pages.studies.orders import baselines_of
from dashboard.shelf import Result
from dashboard.text import KIND_NAMES, date, number
from dashboard.views import Visit
from twin.phrases import matchup, share_on_time
from twin.studies.sweeping.ready import PAPERS, STUDIES, Ready

MOST_EARLIER = 20


def layout(visit: Visit) -> html.Main:
    result = visit.subject
    plan = visit.plan_name if visit.simulations else None
    if len(visit.simulations) > 1:
        links = [
            dcc.Link(name, href=view_path(result.id, "studies", plan=name), className="shown" if name == plan else "")
            for name in visit.simulations
        ]
        subject: Any = html.Div(
            [html.Span("Plan", className="note"), html.Div(links, className="segmented")],
            className="study-choice",
        )
    else:
        subject = html.P("Studies of this run's plan" if plan else "Each study plans the case afresh", className="note")
    return html.Main(
        [
            html.Div([html.H1(result.case.name), subject], className="title"),
            forms(visit),
            _earlier(visit, result),
            _papers(result, plan),
            dcc.Store(id="studies-subject", data={"run": result.id, "plan": plan}),
        ]
    )


def _earlier(visit: Visit, result: Result) -> html.Section:
    rows = [
        (
            dcc.Link(f"Comparison: {matchup(its.plans)}" if its.plans else KIND_NAMES[its.kind], href=run_path(its.id)),
            date(its.created),
            its.id,
            f"{number(its.simulated_cost)} {its.currency}",
            share_on_time(its.on_time, its.no_deadline),
        )
        for its in visit.services.shelf.store.list()
        if its.kind in KIND_NAMES and its.name == result.case.name
    ]
    headings = ["Study", "Made", "Stored as", "Simulated cost", "On time"]
    note = "The figures are of its main plan; for a sweep, at its cheapest point."
    listed = table(headings, rows[:MOST_EARLIER], words=3) if rows else None
    empty = "None yet. Each study that you start is kept, and listed here."
    return card("Earlier studies of this case", note if rows else empty, listed, name="studies-earlier")


def _papers(result: Result, plan: str | None) -> html.Section:
    keys, baselines = keys_of(result.case).keys(), set(baselines_of(result.case))

    def adapted(study: Ready) -> dcc.Link | None:
        """The form, filled in as the study is, if it can hold it and this case has its keys."""
        if study.together or len(study.vary) > 2 or not (study.vary.keys() <= keys and set(study.against) <= baselines):
            return None
        query = {"sweep.against": ",".join(study.against)}
        for suffix, (key, values) in zip(("", "2"), study.vary.items(), strict=False):
            query |= {f"sweep.key{suffix}": key, f"sweep.values{suffix}": values}
        return dcc.Link("Fill in for this case", href=view_path(result.id, "studies", plan=plan, **query))

    rows = [
        (
            study.question,
            PAPERS[study.demo],
            html.Code(name),
            adapted(study),
            html.Button(f"Run on {study.demo}", id={"studies-ready": name}, title=f"twin sweep --study {name}"),
        )
        for name, study in STUDIES.items()
    ]
    note = "As twin sweep --study NAME. Each runs on its demo, whose data is generated, and may take minutes."
    problems = html.Div(id="studies-ready-problems", role="alert")
    listed = table(["Question", "Paper", "Name", "", ""], rows, words=3)
    return card("The papers' sweeps", note, problems, listed, name="studies-ready")
