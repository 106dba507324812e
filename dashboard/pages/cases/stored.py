"""Every stored run and study, to reopen or to download."""

import csv
from collections.abc import Sequence
from typing import Any

from dash import Dash, Input, Output, State, ctx, dcc, html

from dashboard.addresses import run_path, view_path
from dashboard.pages.cards import table
from dashboard.pages.offers import file_link, offers
from dashboard.pages.paging import Page, pager
from dashboard.text import date, kind_name, number, whole_number
from dashboard.views import Services, Visit
from twin.phrases import matchup, share_on_time
from twin.store import Entry, Store

PAGE_ROWS = 20
HEADINGS = ["Case", "Kind", "Date", "Planned cost", "Simulated cost", "On time", "Download"]


def listing(visit: Visit) -> html.Section:
    title = html.H2("Stored runs and studies")
    if not (entries := visit.services.shelf.store.list()):
        nothing = html.P("No runs yet. Run a demo or a case of your own, and it will be kept here.")
        elsewhere = html.P(["If yours are in another folder: ", html.Code("twin dashboard --runs FOLDER")])
        return html.Section([title, html.Div([nothing, elsewhere], className="empty")], className="card")
    kinds = {"": "All"} | {kind: kind_name(kind) for kind in sorted({entry.kind for entry in entries})}
    kind = visit.query.get("kind") if visit.query.get("kind") in kinds else ""
    options = [{"label": label, "value": value} for value, label in kinds.items()]
    words = dcc.Input(
        visit.query.get("find", ""), id="cases-find", type="search", debounce=0.2, placeholder="Case, model or id"
    )
    filters = [
        dcc.RadioItems(options, kind, id="cases-kind", className="segmented"),
        html.Label([html.Span("Find a run", className="unseen"), words]),
    ]
    commands = [html.Code(command) for command in ("twin runs", "twin export RUN --out run.xlsx", "twin report RUN")]
    note = html.P("Costs are for one period of the case.", className="note")
    parts = [
        html.Div([html.Div([title, note]), html.Div(filters, className="toolbar")], className="title"),
        html.Div(id="cases-rows"),
        html.Div([html.Div(commands), pager("cases")], className="foot"),
        dcc.Store(id="cases-page", data=whole_number(visit.query.get("page")) or 1),
        dcc.Store(id="cases-address"),
    ]
    return html.Section(parts, className="card", id="cases-runs")


def matching(entries: Sequence[Entry], kind: str, find: str) -> list[Entry]:
    """Those of the kind that have every word."""

    def has_words(entry: Entry) -> bool:
        known = " ".join([entry.name, entry.model, entry.id, kind_name(entry.kind), date(entry.created), *entry.plans])
        return all(word in known.casefold() for word in find.casefold().split())

    return [entry for entry in entries if kind in ("", entry.kind) and has_words(entry)]


def _row(store: Store, entry: Entry) -> list[Any]:
    return [
        [dcc.Link(entry.name, href=run_path(entry.id)), html.Span(f"{entry.model} · {entry.id}", className="note")],
        [kind_name(entry.kind), html.Span(matchup(entry.plans), className="note") if entry.plans else None],
        date(entry.created),
        *(f"{number(cost)} {entry.currency}" for cost in (entry.planned_cost, entry.simulated_cost)),
        share_on_time(entry.on_time, entry.no_deadline),
        [file_link(entry.id, offer.file, offer.title) for offer in offers(_has_latitudes(store, entry))],
    ]


def _has_latitudes(store: Store, entry: Entry) -> bool:
    """From the first stored node: opening every run to draw the list would take seconds."""
    try:
        with (store.folder / entry.id / "case" / "nodes.csv").open(encoding="utf-8", newline="") as file:
            return bool(next(csv.DictReader(file), {}).get("lat"))
    except (OSError, ValueError, csv.Error):
        return False


def register_listing(app: Dash, services: Services) -> None:
    store = services.shelf.store

    @app.callback(
        Output("cases-rows", "children"),
        Output("cases-range", "children"),
        Output("cases-previous", "disabled"),
        Output("cases-next", "disabled"),
        Output("cases-page", "data"),
        Output("cases-address", "data"),
        Input("cases-kind", "value"),
        Input("cases-find", "value"),
        Input("cases-previous", "n_clicks"),
        Input("cases-next", "n_clicks"),
        State("cases-page", "data"),
    )
    def show(kind: str, find: str | None, _back: int, _on: int, shown: int) -> tuple[Any, ...]:
        entries = matching(store.list(), kind, find or "")
        wanted = {None: shown, "cases-previous": shown - 1, "cases-next": shown + 1}.get(ctx.triggered_id, 1)
        page = Page.nearest(wanted, PAGE_ROWS, len(entries))
        rows = table(HEADINGS, [_row(store, entry) for entry in entries[page.rows]], words=3)
        nothing = html.P("No stored run matches. Try fewer words, or another kind.", className="empty")
        query = {"kind": kind or None, "find": find or None, "page": None if page.is_first else page.number}
        address = view_path(None, "cases", **query)
        return rows if entries else nothing, str(page), page.is_first, page.is_last, page.number, address

    app.clientside_callback(
        "address => { if (address) history.replaceState(history.state, '', address); }", Input("cases-address", "data")
    )
