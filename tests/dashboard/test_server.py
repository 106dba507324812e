import shutil
import signal
import socket
import threading
import webbrowser
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from dashboard import server
from dashboard.browser import open_in_browser
from models.errors import InputError
from twin.phrases import verdict

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")


@pytest.fixture
def taken():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        yield listener.getsockname()[1]


def test_a_stated_port_that_is_taken_is_an_error(store, taken):
    with pytest.raises(InputError, match=f"{taken} is in use"):
        server.serve(store, taken, None, False, print)


def test_without_a_port_the_next_free_one_is_announced_and_then_released(store, run, taken, monkeypatch):
    def interrupt(url):
        raise KeyboardInterrupt(url)

    monkeypatch.setattr(server, "USUAL_PORTS", range(taken, taken + 50))
    with pytest.raises(KeyboardInterrupt) as stop:
        server.serve(store, None, run.id, False, interrupt)
    url = urlsplit(str(stop.value))
    assert (url.hostname, url.path) == ("127.0.0.1", f"/runs/{run.id}")
    assert url.port > taken
    socket.create_server(("127.0.0.1", url.port)).close()


def test_an_unknown_run_is_refused_before_serving(store):
    with pytest.raises(InputError, match="nope"):
        server.serve(store, None, "nope", False, print)


@pytest.mark.parametrize(("name", "opens"), [("firefox", True), ("/usr/bin/w3m", False)])
def test_a_text_mode_browser_is_never_opened(monkeypatch, name, opens):
    opened, browser = threading.Event(), webbrowser.GenericBrowser(name)
    monkeypatch.setattr(browser, "open", lambda url: opened.set())
    monkeypatch.setattr(webbrowser, "get", lambda: browser)
    open_in_browser("http://127.0.0.1:8050/")
    assert opened.wait(5 if opens else 0.1) == opens


@pytest.mark.skipif(CHROMIUM is None, reason="no chromium on PATH")
def test_a_visit_in_chromium(served, run, markup):
    process, url = served
    errors, requests = [], []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM).new_page(viewport={"width": 1280, "height": 720})
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.on("pageerror", lambda error: errors.append(error))
        page.on("request", lambda request: requests.append(request.url))

        page.goto(f"{url}runs/nope")
        page.click(".picker summary")
        page.click(".picker a")
        page.wait_for_selector("#causes .bars")
        assert page.url == f"{url}runs/{run.id}"
        expect(page.locator(".picker ul")).to_be_hidden()
        expect(page.locator("h1")).to_have_text(markup)
        expect(page.locator(".verdict")).to_have_text(verdict(run))
        expect(page.locator("#network .annotation-text").first).to_have_text(markup)
        expect(page.locator("#network .js-plotly-plot")).to_be_in_viewport()

        page.locator("#network .scatterlayer .trace").last.locator(".point").first.hover(force=True)
        expect(page.locator("#network .hovertext")).to_contain_text(markup)

        traces = page.locator("#network .scatterlayer .trace")
        drawn = traces.count()
        page.locator("#network .legendtoggle").first.click()
        expect(traces).not_to_have_count(drawn)
    assert errors == []
    assert [request for request in requests if not request.startswith(url)] == []
    process.send_signal(signal.SIGINT)
    assert process.wait(10) == 130
