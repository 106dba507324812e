"""The bar above every page: a tab for each view, the downloads, and the pickers of plan and run."""

from collections.abc import Sequence
from typing import Any

from dash import dcc, html

from dashboard.addresses import run_path, view_path
from dashboard.pages.offers import file_link, offers
from dashboard.shelf import Result
from dashboard.text import date, kind_name, number
from dashboard.views import View, Visit
from twin.phrases import counted, matchup, share_on_time
from twin.store import Entry

MOST_LISTED = 30


def bare_frame() -> html.Header:
    """Shown until the first page arrives."""
    return html.Header(html.Nav(_brand(Linker(False))), className="bar")


def frame(entries: Sequence[Entry], views: Sequence[View], visit: Visit, shown: View | None) -> html.Header:
    link, result = Linker(reload=visit.query.get("tiles") == "on"), visit.result
    plan = visit.plan_name if visit.query.get("plan") in visit.simulations else None
    tabs = [
        link(view.title, view_path(result.id, view.slug, plan=plan), shown=view is shown)
        for view in views
        if result and view.suits(result)
    ]
    cases = link("Cases and runs", view_path(None, "cases"), shown=bool(shown and shown.slug == "cases"))
    parts = [
        _brand(link),
        html.Div(tabs, className="tabs"),
        _plans(visit, shown, link) if shown and shown.per_plan and len(visit.simulations) > 1 else None,
        html.Div(cases, className="tabs apart"),
        _downloads(result) if result else None,
        _runs(entries, result.id if result else None, link) if entries else None,
    ]
    return html.Header(html.Nav(parts), className="bar")


class Linker:
    """A page with map tiles may reach the internet. Leaving it by a full load leaves that permission behind."""

    def __init__(self, reload: bool) -> None:
        self.reload = reload

    def __call__(self, content: Any, href: str, shown: bool = False, kind: str = "") -> dcc.Link:
        said = html.Span(" (shown)", className="unseen") if shown else None
        children = [*(content if isinstance(content, list) else [content]), said]
        # Dash does not see a page rewrite its own address, and would take a link back to its start for no change.
        return dcc.Link(children, href=href, className="shown" if shown else kind, refresh=self.reload or shown)


def _brand(link: Linker) -> dcc.Link:
    return link([html.Img(src="/assets/icon.svg", alt=""), html.Span("Freight Twin")], "/", kind="brand")


def _plans(visit: Visit, view: View, link: Linker) -> html.Details:
    choices = [
        html.Li(link(html.Strong(name), view_path(visit.subject.id, view.slug, plan=name), name == visit.plan_name))
        for name in visit.simulations
    ]
    return html.Details([html.Summary(f"Plan: {visit.plan_name}"), html.Ul(choices)], className="picker", id="plans")


def _downloads(result: Result) -> html.Details:
    choices = [
        html.Li(file_link(result.id, offer.file, [html.Strong(offer.title), html.Span(offer.about)]))
        for offer in offers(result.case.geographic)
    ]
    return html.Details([html.Summary("Download"), html.Ul(choices)], className="picker", id="downloads")


def _runs(entries: Sequence[Entry], shown: str | None, link: Linker) -> html.Details:
    summary = html.Summary([shown or "Choose a run", html.Span(counted(len(entries), "run"))])
    choices = [html.Li(link(_lines(its), run_path(its.id), its.id == shown)) for its in entries[:MOST_LISTED]]
    if len(entries) > MOST_LISTED:
        choices.append(html.Li(link(html.Strong("Older runs…"), view_path(None, "cases"))))
    return html.Details([summary, html.Ul(choices)], className="picker", id="runs")


def _lines(entry: Entry) -> list[Any]:
    costs = f"{number(entry.planned_cost)} planned, {number(entry.simulated_cost)} simulated ({entry.currency})"
    service = share_on_time(entry.on_time, entry.no_deadline) + " on time" * (entry.no_deadline < 1)
    figures = f"{costs} · {service}" if entry.kind == "run" else kind_name(entry.kind)
    return [
        html.Strong(entry.name),
        html.Span(f"{date(entry.created)} · {entry.model} · {entry.id}"),
        html.Span(f"Comparison: {matchup(entry.plans)}" if entry.plans else figures),
    ]
