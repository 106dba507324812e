from pathlib import Path

import pytest

import twin
from twin.store import Store

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="session")
def markup():
    """A name that Plotly or a browser would interpret."""
    return "<b>%{x}</b> &lt;"


@pytest.fixture(scope="session")
def store(tmp_path_factory, markup):
    """One run of the worked case, with markup for its name and every node's."""
    case = twin.load(ROOT / "tests/cases/metro-taxi")
    tables = {**case.tables, "nodes": case.nodes.assign(name=markup)}
    case = twin.Case(case.settings.model_copy(update={"name": markup}), tables)
    folder = tmp_path_factory.mktemp("runs")
    twin.run(case, method="exact", replications=3, days=2, workers=1, runs=folder)
    return Store(folder)


@pytest.fixture(scope="session")
def run(store):
    return store.open(store.list()[0].id)
