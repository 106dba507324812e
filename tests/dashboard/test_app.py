import re
import shutil
from dataclasses import replace

import pandas as pd
import pytest
from dash import html

import twin
from dashboard import routing
from dashboard.pages.cards import warning_list
from dashboard.pages.overview import overview
from dashboard.shelf import Shelf
from dashboard.views import Services, Visit
from models.errors import InputError
from sim.outcome import Outcome
from twin.files.plans import read_plan
from twin.phrases import figure, percent, verdict
from twin.store import Store


def page(store, path, search=""):
    return routing.page(Services(Shelf(store), pool=None), path, search)


def words(part):
    if isinstance(part, list | tuple):
        return " ".join(map(words, part))
    return part if isinstance(part, str) else words(getattr(part, "children", None) or "")


def test_the_root_shows_the_newest_run_with_its_own_figures(store, run):
    text, outcome = words(page(store, "/")), run.outcome
    assert text == words(page(store, f"/runs/{run.id}"))
    for expected in (
        verdict(run),
        run.command,
        figure(run.plan.cost, outcome.cost.mean),
        f"{figure(outcome.cost.low, outcome.cost.mean)} to {figure(outcome.cost.high, outcome.cost.mean)}",
        f"{figure(outcome.vmt.p05, outcome.vmt.mean)} to {figure(outcome.vmt.p95, outcome.vmt.mean)}",
        percent(outcome.on_time.mean),
        figure(outcome.co2_kg.mean),
    ):
        assert expected in text


def test_warnings_are_shown(run):
    assert "No taxi serves Z3." in words(overview(replace(run, warnings=("No taxi serves Z3.",))))


def test_a_command_in_a_warning_is_set_as_code():
    (item,) = warning_list(["`twin check` lists the rest, and a lone ` stays."]).children
    assert [part.children for part in item.children if isinstance(part, html.Code)] == ["twin check"]
    assert words(item).endswith("lists the rest, and a lone ` stays.")


def test_a_run_with_no_hubs_no_causes_and_nothing_moved_has_a_page(run):
    tables = run.outcome.tables
    empty = {name: getattr(tables, name)[:0] for name in ("hubs", "services", "reasons", "delivery")}
    text = words(overview(replace(run, causes=run.causes[:0], outcome=Outcome(replace(tables, **empty)))))
    assert "Cost by component" in text
    assert [title for title in ("Transferred", "Delivery times", "were late") if title in text] == []


def test_an_empty_store_says_how_to_make_a_run(tmp_path):
    assert "twin run city" in words(page(Store(tmp_path / "none"), "/"))


@pytest.mark.parametrize(
    ("path", "message"),
    [("/runs/nope", 'no run "nope"'), ("/runs/..%2Fother", 'no run "../other"'), ("/nope", "no such page")],
)
def test_an_unknown_address_says_so_and_keeps_the_picker(store, run, path, message):
    text = words(page(store, path))
    assert message in text
    assert run.id in text


def test_a_damaged_run_says_what_is_wrong(run, tmp_path):
    (shutil.copytree(run.folder, tmp_path / run.id) / "tables" / "days.parquet").write_text("")
    assert "damaged" in words(page(Store(tmp_path), "/"))


def test_disruptions_are_shown_with_their_time_to_recover(run):
    rows = {"disruption": ["Storm", "Storm", "Strike"], "affected": [10, 30, 5], "recovery_hours": [1, 4, float("nan")]}
    struck = pd.DataFrame(rows | {"late": 0.0, "undelivered": 0.0})
    text = words(overview(replace(run, outcome=Outcome(replace(run.outcome.tables, disruptions=struck)))))
    assert re.search(r"Storm 2 20\S* \S+ \S+ 2.5 h Strike 1 5\S* \S+ \S+ Some freight never arrived", text)
    assert "Time to recover" not in words(overview(run))


def test_the_shelf_keeps_a_run_until_its_files_change(run, tmp_path):
    folder, shelf = shutil.copytree(run.folder, tmp_path / run.id), Shelf(Store(tmp_path))
    assert shelf.open(run.id) is shelf.open(run.id)
    (folder / "plan.json").write_text("{}")
    with pytest.raises(InputError, match="damaged"):
        shelf.open(run.id)


def test_the_shelf_keeps_one_large_run_and_several_small_ones(run, tmp_path, monkeypatch):
    for name in ("first", "second"):
        shutil.copytree(run.folder, tmp_path / name)
    shelf = Shelf(Store(tmp_path))
    first, second = shelf.open("first"), shelf.open("second")
    assert shelf.open("first") is first
    monkeypatch.setattr("dashboard.shelf.KEPT_BYTES", 1)
    assert shelf.open("second") is shelf.open("second") is second
    assert shelf.open("first") is not first


def test_the_address_picks_a_plan_and_its_file(run, tmp_path):
    compared = twin.compare(run.case, run.plan, against=["direct"], replications=1, days=1, workers=1, runs=tmp_path)
    for result, asked, plan in [
        (compared, "direct", compared.plans["direct"].plan),
        (compared, "../nope", run.plan),
        (run, "direct", run.plan),
    ]:
        visit = Visit(None, result, {"plan": asked})
        assert visit.simulation.plan.services == read_plan(visit.plan_file).services == plan.services
