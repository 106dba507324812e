import re

import pytest

from dashboard.app import create_app
from dashboard.routing import views
from dashboard.shelf import Shelf
from dashboard.views import Services
from tests.dashboard.conftest import ROOT

PAGES_OWN = {"/live/film", "/cases/uploads", "/cases/demos/<name>.svg"}


@pytest.fixture
def promised():
    return re.findall(r"^\| `(/[^`]*)`", (ROOT / "docs/dashboard.md").read_text(encoding="utf-8"), re.MULTILINE)


def test_the_manual_lists_every_page(promised):
    pages = {f"/runs/ID/{view.slug}".rstrip("/") if view.of_run else f"/{view.slug}" for view in views() if view.title}
    assert {address for address in promised if "." not in address} == {"/", *pages}


def test_the_manual_lists_every_download(promised, store):
    routes = create_app(Services(Shelf(store), pool=None)).server.url_map
    # Dash names its routes after their paths, and Flask's for files end in "static".
    ours = {its.rule for its in routes.iter_rules() if not re.search("^/|static$", its.endpoint)}
    reached = {routes.bind("").match(address, return_rule=True)[0].rule for address in promised if "." in address}
    assert reached == ours - PAGES_OWN
