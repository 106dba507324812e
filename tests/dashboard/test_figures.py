from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

from dashboard.figures.costs import cost_components
from dashboard.figures.geography import lay_out, positions
from dashboard.figures.labels import label_size, place_labels
from dashboard.figures.links import links
from dashboard.figures.network import CANVAS, network_map
from dashboard.figures.spread import spread_of_days
from dashboard.figures.waterfall import waterfall
from dashboard.theme import MODE_COLOURS, mode_colours
from models.plan import Service
from sim.outcome import Outcome
from twin.phrases import causes_shown


def with_tables(run, **tables):
    return replace(run, outcome=Outcome(replace(run.outcome.tables, **tables)))


def named(figure, name):
    return next(figure.select_traces({"name": name}))


@pytest.mark.parametrize("measure", ["cost", "vmt"])
def test_waterfall_walks_from_planned_to_simulated(run, measure):
    (bars,) = waterfall(run, measure).data
    planned, simulated = getattr(run.plan, measure), getattr(run.outcome, measure).mean
    assert list(bars.x) == pytest.approx([planned, *causes_shown(run)[measure], simulated])
    ends = np.add(bars.base, bars.x)
    assert list(bars.base[1:-1]) == pytest.approx(list(ends[:-2]))
    assert ends[-2] == pytest.approx(simulated)


def test_components_add_up_to_the_totals(run):
    figure = cost_components(run)
    assert sum(named(figure, "Planned").x) == pytest.approx(run.plan.cost)
    assert sum(named(figure, "Simulated").x) == pytest.approx(run.outcome.cost.mean)


def test_links_hold_all_that_lanes_carried(run):
    drawn = pd.DataFrame(links(run)).groupby("mode")["quantity"].sum()
    for row in run.outcome.tables.vehicles.itertuples():
        assert drawn.get(row.mode, 0) == pytest.approx(row.carried)


def test_a_tour_is_drawn_hop_by_hop_and_a_return_lane_once(run):
    a, b, c, d = run.case.ids[:4]
    services = (
        Service(id="tour", vehicle="van", stops=(a, b, c, d, a)),
        Service(id="lane", vehicle="cart", stops=(a, b, a)),
    )
    rows = {"service": ["tour", "lane"], "mode": ["van", "cart"], "carried": [9.0, 4.0]}
    table = pd.DataFrame(rows | {"planned": 1.0, "trips": 1.0, "fill": np.nan})
    toured = replace(with_tables(run, services=table), plan=run.plan.model_copy(update={"services": services}))
    assert [(link.mode, link.ends, link.quantity) for link in links(toured)] == [
        *(("van", ends, 9) for ends in [(0, 1), (1, 2), (2, 3), (0, 3)]),
        ("cart", (0, 1), 4),
    ]


def test_hubs_stand_at_their_coordinates(run):
    hubs = named(network_map(run), "Hubs")
    expected = run.case.nodes.set_index("id").loc[run.plan.hubs]
    assert sorted(zip(hubs.x, hubs.y, strict=True)) == sorted(zip(expected["x"], expected["y"], strict=True))


def test_transit_lines_are_not_joined_to_each_other(run):
    lines = pd.DataFrame({"line": ["A", "A", "B", "B"], "node": [2, 0, 1, 3]})
    case = replace(run.case, tables={**run.case.tables, "lines": lines})
    x = case.nodes["x"]
    drawn = named(network_map(replace(run, case=case)), "Transit lines").x
    np.testing.assert_array_equal(drawn, [x[2], x[0], np.nan, x[1], x[3], np.nan])


def test_names_are_escaped_in_labels_and_hovers(run):
    figure = network_map(run)
    hovers = [text for trace in figure.data for text in trace.hovertext or ()]
    for text in [*hovers, figure.layout.annotations[0].text]:
        assert "&lt;b&gt;&#37;{x}&lt;/b&gt; &amp;lt;" in text


@pytest.mark.parametrize("lon", [-74.0, 179.0])
def test_projection_keeps_distances_even_across_the_date_line(run, lon):
    steps = np.linspace(0, 3, len(run.case.ids))
    nodes = run.case.nodes.assign(lat=55 + np.sin(3 * steps), lon=(lon + steps + 180) % 360 - 180)
    case = replace(run.case, tables={**run.case.tables, "nodes": nodes})
    points = positions(case)
    np.testing.assert_allclose(cdist(points, points), case.crow_flies(), rtol=1e-3)
    assert points[-1, 0] > points[0, 0]  # east is to the right


def test_layout_recovers_a_plane_from_its_distances():
    points = np.random.default_rng(0).uniform(0, 50, (12, 2))
    found = lay_out(cdist(points, points))
    np.testing.assert_allclose(cdist(found, found), cdist(points, points), atol=1e-6)


def test_layout_bridges_a_missing_distance():
    found = lay_out(np.array([[0, 3, np.nan], [3, 0, 4], [np.nan, 4, 0]]))
    assert np.linalg.norm(found[0] - found[2]) == pytest.approx(7)


def test_crowded_labels_do_not_overlap():
    points, name = np.random.default_rng(0).normal(0, 40, (15, 2)), "Upper East Side"
    centres = points + np.array(place_labels(points, [name] * len(points), CANVAS, points))
    for one, other in combinations(centres, 2):
        assert (np.abs(one - other) >= label_size(name)).any()


def test_each_mode_has_a_colour_of_its_own():
    colours = mode_colours(["barge", "truck", "road", "cart", "drone"])
    assert len(set(colours.values())) == 5
    assert (colours["truck"], colours["cart"]) == (MODE_COLOURS["truck"], MODE_COLOURS["cart"])


@pytest.mark.parametrize("measure", ["cost", "vmt", "on_time"])
@pytest.mark.parametrize("alike", [None, 0.0, 1.0])
def test_the_spread_holds_every_day_and_marks_the_plan(run, measure, alike):
    days = run.outcome.tables.days if alike is None else run.outcome.tables.days.assign(**{measure: alike})
    figure = spread_of_days(with_tables(run, days=days), measure)
    (bars,), (low, high) = figure.data, figure.layout.xaxis.range
    assert sum(bars.y) == len(days)
    assert np.average(bars.x, weights=bars.y) == pytest.approx(days[measure].mean(), abs=bars.width[0])
    assert [line.x0 for line in figure.layout.shapes[1:]] == (
        [] if measure == "on_time" else [getattr(run.plan, measure)]
    )
    assert all(low < line.x0 < high for line in figure.layout.shapes)
