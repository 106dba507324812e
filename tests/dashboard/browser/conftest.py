"""One real server, and pages in Chromium that fail their test if anything goes wrong behind the scenes."""

import os
import shutil
from dataclasses import dataclass
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

import twin
from tests.dashboard.serving import serving
from twin.store import Store

PATIENCE_MS = 90_000


@dataclass(frozen=True)
class Site:
    url: str
    """Without a closing slash."""
    store: Store
    run: str
    comparison: str


@pytest.fixture(scope="session")
def site(run, tmp_path_factory):
    """Tests may add runs to it."""
    store = Store(tmp_path_factory.mktemp("site"))
    shutil.copytree(run.folder, store.folder / run.id)
    compared = twin.compare(
        run.case, run.plan, against=["direct"], replications=3, days=2, workers=1, runs=store.folder
    )
    with serving(store) as (_, url):
        yield Site(url.rstrip("/"), store, run.id, compared.id)


# Playwright holds an event loop while it lives, which tests outside this folder must not inherit.
@pytest.fixture(scope="module")
def chromium():
    with sync_playwright() as playwright:
        programs = ("chromium", "chromium-browser", playwright.chromium.executable_path)
        if (program := next(filter(None, map(shutil.which, programs)), None)) is None:
            give_up = pytest.fail if os.environ.get("FREIGHT_TWIN_NEEDS_BROWSER") else pytest.skip
            give_up("no Chromium: put one on PATH, or run `playwright install chromium`")
        expect.set_options(timeout=PATIENCE_MS)
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def new_page(chromium):
    """Opens a page in a browser of its own, with no cookies or storage in common with another."""
    faults, contexts = [], []

    def leaves(url):
        host = urlsplit(url).hostname
        return host is not None and not host.startswith("127.0.0.")

    def stop(route):
        faults.append(f"left the machine: {route.request.url}")
        route.abort()

    def open_page():
        contexts.append(context := chromium.new_context(viewport={"width": 1280, "height": 720}))
        context.set_default_timeout(PATIENCE_MS)
        context.route(leaves, stop)  # a test's own page.route() comes first, and may stand in for a server
        context.on("console", lambda message: message.type == "error" and faults.append(f"console: {message.text}"))
        context.on("weberror", lambda error: faults.append(f"script: {error.error}"))
        context.on("response", lambda answer: answer.status >= 500 and faults.append(f"{answer.status}: {answer.url}"))
        return context.new_page()

    yield open_page
    seen = list(faults)  # closing cuts requests short
    for context in contexts:
        context.close()
    assert seen == []


@pytest.fixture
def page(new_page):
    return new_page()
