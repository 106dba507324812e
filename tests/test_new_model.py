"""The architecture's claim: a model's own code and a line in the registry are all that a new model needs."""

import pandas as pd
import pytest

import twin
from dashboard import routing
from dashboard.shelf import Shelf
from dashboard.views import Services
from models.errors import BoundWarning
from models.registry import MODELS
from tests import star
from tests.dashboard.test_app import words
from tests.twin.test_cli import answer, cli
from twin.store import Store

# Three towns on a road, at 0, 10 and 30 km. Each sends 100 parcels to each other one, so 400 start or end at each.
# Through A they go 400 × (10 + 30) km, through B 400 × (10 + 20), and through C 400 × (30 + 20).
FILES = {
    "case.toml": 'format = 1\nname = "Three towns"\nmodel = "star"\n[parameters]\nrate = 0.5\nhub_cost = 100\n',
    "nodes.csv": "id,x,y\nA,0,0\nB,10,0\nC,30,0\n",
    "demand.csv": "origin,destination,quantity\n" + "".join(f"{a},{b},100\n" for a in "ABC" for b in "ABC" if a != b),
}
THROUGH = {"A": 100 + 0.5 * 16_000, "B": 100 + 0.5 * 12_000}
QUICK = {"replications": 2, "days": 1, "workers": 1}


@pytest.fixture(scope="module", autouse=True)
def _registered():
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(MODELS, "star", "tests.star:MODEL")
        yield


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("star")
    for name, text in FILES.items():
        (folder / name).write_text(text)
    return folder


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    return Store(tmp_path_factory.mktemp("runs"))


@pytest.fixture(scope="module")
def run(folder, store):
    return twin.run(folder, runs=store.folder, **QUICK)


def test_it_is_planned_to_its_optimum(run):
    assert (run.plan.hubs, run.plan.status, run.plan.cost) == (["B"], "optimal", pytest.approx(THROUGH["B"]))


def test_it_obeys_what_every_model_takes(folder):
    plan = twin.plan(twin.load(folder, {"shut": "B"}))
    assert (plan.hubs, plan.cost) == (["A"], pytest.approx(THROUGH["A"]))


def test_its_keys_are_checked(folder):
    with pytest.raises(twin.InputError, match='Did you mean "rate"'):
        twin.load(folder, {"rates": 1})


def test_the_simulator_agrees_with_its_plan_and_then_differs(folder, run):
    calm = twin.simulate(folder, run.plan, causes="none", **QUICK).outcome
    assert (calm.cost.mean, calm.vmt.mean) == pytest.approx((THROUGH["B"], 12_000 / 50 / 1.609344), rel=1e-6)
    assert run.outcome.vmt.mean > calm.vmt.mean  # trucks are whole, and random days do not fill them
    assert run.outcome.delivered == run.outcome.released > 0


def test_its_plan_is_repriced_under_other_facts(folder, run):
    assert twin.check(twin.load(folder, {"rate": 1}), run.plan).plan.cost == pytest.approx(100 + 12_000)


@pytest.mark.parametrize("view", ["", "network", "live", "what-if", "shipments", "studies"])
def test_the_dashboard_has_every_page_for_its_run(store, run, view):
    shown = words(routing.page(Services(Shelf(store), pool=None), f"/runs/{run.id}/{view}", ""))
    assert "There is no such page" not in shown
    assert "This cannot be shown" not in shown
    assert view or "6,100" in shown


def test_its_run_is_reported_and_exported(store, run, tmp_path):
    assert cli("report", run.id, "--runs", store.folder, "--out", tmp_path / "run.html").exit_code == 0
    assert "Three towns" in (tmp_path / "run.html").read_text(encoding="utf-8")
    assert cli("export", run.id, "--runs", store.folder, "--out", tmp_path / "run.xlsx").exit_code == 0
    assert len(pd.read_excel(tmp_path / "run.xlsx", "services")) == 4  # to and from the hub, for two towns


def test_the_studies_take_it(folder, run):
    quick = [word for option, value in QUICK.items() for word in (f"--{option}", value)]
    points = answer("sweep", folder, "--vary", "rate=0.5,1", *quick)["points"]
    assert [point["planned"]["cost"] for point in points] == pytest.approx([THROUGH["B"], 100 + 12_000])
    assert twin.stress(folder, plan=run.plan, **QUICK).to_dict()["threats"]


def test_a_bound_that_its_plan_disproves_is_no_proof(folder, monkeypatch):
    def boastful(case, budget):
        return star.plan_through(case, case.index["A"]).model_copy(update={"cost": THROUGH["A"], "bound": 1e6})

    monkeypatch.setattr(star, "solve", boastful)
    with pytest.warns(BoundWarning, match="the bound is wrong"):
        plan = twin.plan(folder)
    assert (plan.bound, plan.status) == (None, "feasible")
    assert "the bound is wrong" in plan.warnings[0]
