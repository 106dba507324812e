import numpy as np
import pytest

import twin
from dashboard.figures.costs import cost_by_plan
from dashboard.figures.differences import difference_plot
from dashboard.figures.network import CANVAS, network_map
from dashboard.figures.viewport import Viewport
from dashboard.pages.overview import overview
from dashboard.text import signed
from dashboard.theme import BETTER, PLANNED
from tests.dashboard.test_app import page, words
from twin.store import Store


@pytest.fixture(scope="module")
def compared(run, tmp_path_factory):
    rivals, folder = ["direct", run.plan], tmp_path_factory.mktemp("comparisons")
    return twin.compare(run.case, run.plan, against=rivals, replications=3, days=2, workers=1, runs=folder)


def test_a_comparison_has_its_own_page_and_a_place_in_the_picker(compared):
    text = words(page(Store(compared.folder.parent), f"/runs/{compared.id}"))
    for expected in (compared.verdict, compared.command, "Comparison: metro-taxi against direct, metro-taxi-2"):
        assert expected in text


def test_each_rival_can_be_watched_beside_the_main_plan(compared):
    shown = str(page(Store(compared.folder.parent), f"/runs/{compared.id}"))
    for rival in ("direct", "metro-taxi-2"):
        assert f"href='/runs/{compared.id}/live?beside={rival}'" in shown


def test_a_difference_is_coloured_only_if_it_is_sure(compared):
    figure = difference_plot(compared.differences, "vmt", lambda miles: signed(miles, 100), ("fewer", "more"))
    direct, itself = figure.data
    assert (direct.marker.color, itself.marker.color) == (BETTER, PLANNED)
    assert direct.x[0] + direct.error_x.array[0] < 0 == itself.x[0]


def test_one_day_puts_a_difference_on_its_side_of_zero_and_promises_no_interval(run, tmp_path):
    once = {"replications": 1, "days": 1, "workers": 1, "runs": tmp_path}
    result = twin.compare(run.case, run.plan, against="direct", **once)
    (mark,) = difference_plot(result.differences, "vmt", lambda miles: signed(miles, 100), ("fewer", "more")).data
    assert result.differences["direct"].vmt.mean < 0
    assert (mark.x[0], mark.marker.color) == (pytest.approx(-1 / 1.15), PLANNED)
    for its in (result, twin.run(run.case, run.plan, **once)):
        assert "95% interval" not in str(its) + words(page(Store(tmp_path), f"/runs/{its.id}"))


def test_each_plans_components_add_up_to_its_cost(compared):
    totals = np.sum([bar.x for bar in cost_by_plan(compared).data], axis=0)
    assert list(totals) == pytest.approx([its.outcome.cost.mean for its in compared.plans.values()])


def test_the_maps_share_one_scale(compared):
    assert len({network_map(its).layout.xaxis.range for its in compared.plans.values()}) == 1


@pytest.mark.parametrize(("depot", "outside"), [((-30, 0), [0]), ((-1.2, 0), [])])
def test_only_a_distant_depot_is_left_off_the_map(depot, outside):
    points = np.array([depot, (-1, -1), (1, 1)], dtype=float)
    assert list(Viewport.around(points, np.array([0]), CANVAS).outside(points)) == outside


def test_a_last_mile_run_shows_its_leases_and_its_depots_direction_and_no_taxis():
    run = twin.run("downtown", time_limit=2, replications=1, days=1, workers=1)
    text = words(overview(run))
    assert "Open Crew" in text
    assert "taxi" not in (str(overview(run)) + repr(run)).lower()
    assert "taxis" in [step["cause"] for step in run.to_dict()["causes"]]
    (signpost,) = (note for note in network_map(run).layout.annotations if note.text.startswith("Depot"))
    assert signpost.x < 0 and signpost.y < 0  # the depot is to the south-west
