import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import twin
from dashboard.app import create_app
from dashboard.figures.charts import share_ticks
from dashboard.figures.curves import Axis
from dashboard.pages.studies import page as study_page
from dashboard.pages.studies.measures import measures
from dashboard.shelf import Shelf
from dashboard.text import capital
from dashboard.views import Services, Visit
from tests.dashboard.test_app import words
from tests.twin.test_harden import shuttle
from tests.twin.test_stress import hiring
from twin.run_folder import write_study
from twin.store import Store
from twin.studies.hardening.result import Hardening
from twin.study import Contents, contents_of

QUICK = {"replications": 2, "workers": 1}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("studies")


@pytest.fixture(scope="module")
def swept(run, folder):
    """Hubs pay only above some demand, so the planned costs cross."""
    vary = {"taxi.willing": [0.25, 0.5], "demand_factor": [1, 0.1, 0.5]}
    return twin.sweep(run.case, vary, plan=run.plan, against="direct", days=1, runs=folder, **QUICK)


@pytest.fixture(scope="module")
def stressed(run, folder):
    return twin.stress(run.case, run.plan, on_time=0.99, hubs=1, replications=1, workers=1, runs=folder)


@pytest.fixture(scope="module")
def hardened(run, folder):
    """A hardening's frame, around two plans and findings that are known."""
    plans = twin.compare(run.case, run.plan, against="direct", days=1, runs=folder, **QUICK).plans
    rows = [("as planned", "nominal", 90.0, 0.90, False), ("<b>cheap</b>", "", 70.0, 0.91, True)]
    rows.append(("more trucks", "hardened", 80.0, 0.97, True))
    tables = {
        "candidates": pd.DataFrame(rows, columns=["plan", "role", "cost", "on_time", "frontier"]),
        "changes": pd.DataFrame({"lever": ["fleet"], "change": ["Adds a truck."]}),
        "obstacles": pd.DataFrame([{"reason": "traffic", "places": "Z1", "remedy": "more time", "share": 0.03}]),
    }
    facts = {"met": False, "target": 0.99, "worst_days": False}
    simulations = {"nominal": plans["direct"], "hardened": plans["metro-taxi"]}
    contents = Contents("It misses.", (), facts, tables, simulations=simulations)
    return write_study(Store(folder).place_for(run.case.name), Hardening, run.case, contents, listed_as=run)


def shown(result, **query):
    return study_page(Visit(None, result, query))


def figures(part):
    if isinstance(part, list | tuple):
        return [figure for its in part for figure in figures(its)]
    return [part.figure] if hasattr(part, "figure") else figures(getattr(part, "children", None) or [])


def line(figure, name):
    (found,) = (trace for trace in figure.data if trace.name == name and trace.showlegend is not False)
    return found


def with_contents(result, **changes):
    return replace(result, _contents=replace(contents_of(result), **changes))


def test_a_grid_has_a_line_for_each_plan_and_value_of_the_other_key(swept):
    drawn = line(figures(shown(swept, measure="vmt"))[0], "direct, taxi.willing=0.5")
    points = {its["values"]["demand_factor"]: its for its in swept.points if its["values"]["taxi.willing"] == 0.5}
    assert list(drawn.x) == [0.1, 0.5, 1]
    assert list(drawn.y) == [points[x]["against"][0]["simulated"]["vmt"]["mean"] for x in drawn.x]
    assert list(line(figures(shown(swept, along="taxi.willing"))[0], "direct, demand_factor=1").x) == [0.25, 0.5]


def test_a_break_even_point_is_marked_where_the_planned_difference_is_zero(swept):
    paired = figures(shown(swept))[1]
    planned = next(trace for trace in paired.data if trace.line.dash == "dot")
    marked = [shape.x0 for shape in paired.layout.shapes if shape.line.dash == "dot"]
    assert np.interp(marked[0], planned.x, planned.y) == pytest.approx(0, abs=1e-6)


def test_no_line_or_band_crosses_a_point_without_a_plan(swept):
    gone = [its | {"infeasible": "too far"} if its["values"]["demand_factor"] == 0.5 else its for its in swept.points]
    tables = dict(contents_of(swept).tables) | {"curves": swept.curves[swept.curves["demand_factor"] != 0.5]}
    content = shown(with_contents(swept, facts=contents_of(swept).facts | {"points": gone}, tables=tables))
    figure = figures(content)[0]
    assert math.isnan(line(figure, "direct, taxi.willing=0.5").y[1])
    assert {len(set(band.x)) for band in figure.data if band.fill} == {1}
    assert set(line(figure, "No plan found").x) == {0.5}
    assert "metro-taxi has no plan: too far" in words(content)


def test_words_stand_side_by_side_and_stay_text(run, folder, markup):
    result = twin.sweep(run.case, {"name": [markup, "b"]}, plan=run.plan, days=1, runs=folder, **QUICK)
    figure = figures(shown(result))[0]
    assert figure.layout.xaxis.ticktext == ("&lt;b&gt;&#37;{x}&lt;/b&gt; &amp;lt;", "b")
    assert line(figure, "Simulated").mode == "markers"


def test_lists_in_step_make_one_line(swept):
    points = [{"values": {"a": a, "b": b}} for a, b in ((1, 5), (1, 6), (2, 7))]
    grid = pd.DataFrame([its["values"] for its in points])
    axis = Axis.along(with_contents(swept, facts={"together": True, "points": points}, tables={"grid": grid}))
    assert (axis.title, axis.lines) == ("b, with a in step", {"": [1, 2, 3]})


@pytest.mark.parametrize("measure", ["on_time", "hubs", "costs", "routes", "transfers", "nonsense"])
def test_each_kind_of_measure_is_drawn_with_its_unit(swept, measure):
    known = measures(swept)
    figure = figures(shown(swept, measure=measure, along="nonsense"))[0]
    assert figure.data and figure.layout.yaxis.title.text == known.get(measure, known["total"]).unit


def test_threats_come_in_rank_and_a_breaking_point_lies_between_the_marks_either_side(stressed):
    content = shown(stressed)
    text = words(content)
    places = [text.index(capital(label), text.index("Recovers in")) for label in stressed.threats["label"]]
    assert places == sorted(places)
    broken = [(row, its) for row, its in zip(stressed.breaking_points.itertuples(), figures(content), strict=True)]
    row, figure = next((row, its) for row, its in broken if row.status == "breaks")
    curve = dict(zip(figure.data[-1].x, figure.data[-1].y, strict=True))
    assert curve[row.holds_to] >= 0.99 > curve[figure.layout.shapes[-1].x0]
    assert capital(row.finding) in text


def test_the_resource_that_gives_is_shown_and_a_study_without_that_table_still_is(folder):
    result = twin.stress(*hiring(spot_limit={"truck": 6}), days=1, warmup=0, runs=folder, **QUICK)
    assert "6 trucks can be hired a day" in words(shown(result)).split("What gives first")[1]
    contents = contents_of(result)
    tables = {name: table for name, table in contents.tables.items() if name != "bottlenecks"}
    older = replace(result, _contents=replace(contents, tables=tables))
    assert "What gives first" not in words(shown(older))
    assert older.to_dict()["bottlenecks"] == []


def test_a_stress_test_of_freight_with_no_deadline_starts_from_the_share_delivered(folder):
    result = twin.stress(*shuttle(6, within_hours=None), replications=2, workers=1, runs=folder)
    assert "a day and 100% delivered, with its 95% interval" in words(shown(result))


def test_a_hardening_marks_both_plans_and_says_what_is_in_the_way(hardened):
    content = shown(hardened)
    figure, text = figures(content)[0], words(content)
    assert list(line(figure, "Frontier").x) == [70, 80]
    assert "&lt;b&gt;cheap" in line(figure, "Frontier").hovertext[0]
    assert {note.text: note.x for note in figure.layout.annotations[1:]} == {
        "<b>Nominal</b>": 90,
        "<b>Hardened</b>": 80,
    }
    assert text.index("It misses.") < text.index("more time") < text.index("Adds a truck.")


def test_only_a_studys_own_plans_can_be_downloaded(hardened, folder, tmp_path):
    client = create_app(Services(Shelf(Store(folder)), pool=None)).server.test_client()
    (file := tmp_path / "saved.json").write_bytes(client.get(f"/runs/{hardened.id}/plans/hardened.json").data)
    assert twin.load_plan(file).services == hardened.plan.services
    for address in (f"/runs/{hardened.id}/plans/study.json", "/runs/nothing/plans/hardened.json"):
        assert client.get(address).status_code == 404


def test_no_tick_names_more_than_all():
    assert share_ticks(0.94, 1.02) == pytest.approx([0.94, 0.96, 0.98, 1.0])
