import socket
import threading
import webbrowser
from urllib.parse import urlsplit

import pytest

from dashboard import server
from dashboard.browser import open_in_browser
from models.errors import InputError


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
