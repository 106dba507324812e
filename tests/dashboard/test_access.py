import socket

import pytest

from dashboard import server
from dashboard.access import Access
from dashboard.app import create_app
from dashboard.guard import MOST_REQUEST_BYTES, TILE_SERVER
from dashboard.shelf import Shelf
from dashboard.views import Services
from models.errors import InputError

TOKEN = "correct horse & battery"
SHOW_PAGE = {
    "output": "page.children",
    "outputs": {"id": "page", "property": "children"},
    "inputs": [{"id": "address", "property": name, "value": ""} for name in ("pathname", "search")],
}


@pytest.fixture(scope="module")
def local(store):
    return create_app(Services(Shelf(store), pool=None)).server


@pytest.fixture(scope="module")
def shared(store):
    return create_app(Services(Shelf(store), pool=None), Access("127.0.0.2", TOKEN)).server


@pytest.mark.parametrize(
    ("host", "token", "message"),
    [
        ("127.0.0.2", None, "needs an access token"),
        ("127.0.0.2", "secret", "at least 16"),
        ("127.0.0.2:80", TOKEN, "without a port"),
        ("", TOKEN, "not an address"),
    ],
)
def test_unsafe_or_mistyped_access_is_refused(host, token, message):
    with pytest.raises(InputError, match=message):
        Access(host, token)


@pytest.mark.parametrize(
    ("host", "answered", "refused"),
    [
        ("127.0.0.1", ["127.0.0.1:8050", "LOCALHOST"], ["example.com", "localhost.example.com:80", "127.0.0.2", ""]),
        ("Depot.example", ["depot.example:8050"], ["depot.example.com", "depot.example@other.example"]),
        ("0:0::1", ["[::1]:8050"], ["[::2]", "::1"]),
        ("0.0.0.0", ["127.0.0.9:1", "[::1]", socket.gethostname()], ["example.com", "127.0.0.1.example.com"]),
    ],
)
def test_only_addresses_and_known_names_are_answered(host, answered, refused):
    assert list(filter(Access(host, TOKEN).answers_to, answered + refused)) == answered


def test_a_foreign_name_is_refused_even_with_the_token(local, shared):
    for app in (local, shared):
        answer = app.test_client().get("/", query_string={"token": TOKEN}, headers={"Host": "example.com"})
        assert (answer.status_code, answer.headers.get("Set-Cookie")) == (403, None)


def test_every_route_needs_the_token(shared, run):
    client = shared.test_client()
    client.set_cookie("twin-80", "ä guess")
    paths = [rule.rule for rule in shared.url_map.iter_rules()] + [f"/runs/{run.id}/export.zip", "/assets/style.css"]
    answers = [client.open(path, method=method) for path in paths for method in ("GET", "POST")]
    answers += [client.get("/", query_string={"token": guess}) for guess in ("", "ä", TOKEN[:-1])]
    assert {answer.status_code for answer in answers} == {403}


@pytest.mark.parametrize(("path", "onward"), [("/cases", "/cases"), ("/%2Fexample.com", "/example.com")])
def test_the_token_is_exchanged_for_a_cookie(shared, path, onward):
    client = shared.test_client()
    answer = client.get(path, query_string={"token": TOKEN, "plan": "a b"})
    cookie = client.get_cookie("twin-80")
    assert (answer.status_code, answer.location) == (303, f"{onward}?plan=a+b")
    assert (cookie.http_only, cookie.same_site, "horse" in cookie.value) == (True, "Lax", False)
    assert client.post("/_dash-update-component", json=SHOW_PAGE).status_code == 200


@pytest.mark.parametrize(
    ("origin", "status"),
    [("http://localhost", 200), ("http://localhost:9", 403), ("https://example.com", 403), ("null", 403)],
)
def test_only_the_dashboards_own_pages_may_post(local, origin, status):
    answer = local.test_client().post("/_dash-update-component", json=SHOW_PAGE, headers={"Origin": origin})
    assert answer.status_code == status


def test_a_request_that_is_too_large_is_refused(local):
    answer = local.test_client().post("/_dash-update-component", data=bytes(MOST_REQUEST_BYTES + 1))
    assert (answer.status_code, answer.text) == (413, "An upload may have 25 MB at most.\n")


@pytest.mark.parametrize(("query", "outside"), [("", []), ("?tiles=off", []), ("?tiles=on", [TILE_SERVER])])
def test_only_a_page_with_tiles_may_fetch_from_outside(local, query, outside):
    policy = local.test_client().get(f"/runs/any/network{query}").headers["Content-Security-Policy"]
    sources = [(rule.split()[0], word) for rule in policy.split(";") for word in rule.split() if "://" in word]
    assert sources == [("img-src", source) for source in outside]


def test_an_address_that_this_machine_lacks_is_named(store, monkeypatch):
    def lacking(*_, **__):
        raise OSError(socket.EAI_NONAME, "Name or service not known")

    monkeypatch.setattr(socket, "create_server", lacking)
    with pytest.raises(InputError, match="--host: depot is not an address"):
        server.serve(store, None, None, False, print, Access("depot", TOKEN))
