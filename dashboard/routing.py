"""Which page an address shows."""

import threading
from contextlib import suppress
from weakref import WeakKeyDictionary

from dash import html

from dashboard.addresses import query_in, words_in
from dashboard.pages import cases, drivers, jobs, live, network, notices, shipments, studies, what_if
from dashboard.pages.frame import frame
from dashboard.pages.overview import overview
from dashboard.views import Services, View, Visit
from models.errors import InputError
from twin.results import Run
from twin.store import Entry

_overviews: WeakKeyDictionary[Run, html.Main] = WeakKeyDictionary()
"""Each lasts while its run is on the shelf."""
_drawing = threading.Lock()


def first_page(visit: Visit) -> html.Main:
    if not isinstance(run := visit.result, Run):
        return studies.page(visit)
    with _drawing:
        if run not in _overviews:
            _overviews[run] = overview(run)
        return _overviews[run]


OVERVIEW = View("", "Overview", first_page)


def views() -> tuple[View, ...]:
    """In the order of the tabs."""
    of_a_run = OVERVIEW, network.VIEW, live.VIEW, drivers.VIEW, what_if.VIEW, shipments.VIEW, studies.VIEW
    return *of_a_run, cases.VIEW, jobs.VIEW


def page(services: Services, path: str, search: str = "") -> html.Div:
    """The store is listed at each visit, so a run that ends while the server is up needs only a reload."""
    entries, query = services.shelf.store.list(), query_in(search)
    words = _words(path, entries)
    visit, view = Visit(services, query=query), None
    try:
        result = None
        if len(words) > 1 and words[0] == "runs":
            result, words = services.shelf.open(words[1]), words[2:] or [""]
        visit = Visit(services, result, query, tuple(words[1:]))
        offered = [its for its in views() if (its.suits(result) if result else not its.of_run)]
        view = next((its for its in offered if [its.slug] == words[:1]), None)
        if view:
            content = view.layout(visit)
        else:
            content = (
                notices.problem("There is no such page", [f"Nothing is at {path}."]) if words else notices.no_runs()
            )
    except InputError as error:
        content = notices.problem("This cannot be shown", error.problems)
    # A new key makes the browser start afresh: the pickers close and the map forgets its zoom.
    return html.Div(html.Div([frame(entries, views(), visit, view), content], key=path + search))


def prepare(services: Services, path: str) -> None:
    """Read the run that an address names, in the background, while the browser is busy with its scripts."""

    def read() -> None:
        words = _words(path, services.shelf.store.list())
        if len(words) > 1 and words[0] == "runs":
            with suppress(InputError):  # the page will say it
                result = services.shelf.open(words[1])
                if isinstance(result, Run) and not words[2:]:
                    first_page(Visit(services, result))

    threading.Thread(target=read).start()


def _words(path: str, entries: list[Entry]) -> list[str]:
    """The root is the newest run."""
    return words_in(path) or (["runs", entries[0].id] if entries else [])
