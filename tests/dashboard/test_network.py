import shlex
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from dashboard.figures import colourings
from dashboard.figures.clock import clock_axis
from dashboard.figures.day import Day
from dashboard.figures.explorer import explorer_map, marks
from dashboard.figures.fleets import MOST_FLEETS, fleets, outings, under_way
from dashboard.figures.geography import positions, tile_world
from dashboard.figures.hubs import members
from dashboard.figures.links import links
from dashboard.figures.network import network_map
from dashboard.figures.timeline import timeline
from dashboard.pages.network import work
from dashboard.pages.network.choices import Choices
from dashboard.shelf import Shelf
from dashboard.traces import traced
from dashboard.views import Services, Visit
from models.plan import Facility, Service, Timetable, Vehicle
from sim.outcome import Outcome
from sim.trace import Trace

VANS = (
    Vehicle(name="van", mode="van", speed=10, capacity=10),
    Vehicle(name="big van", mode="van", speed=10, capacity=90),
)


def with_services(run, services, facilities=(), **columns):
    """The run, as if its plan had these services and the simulation had found these figures for them."""
    rows = {"service": [its.id for its in services], "vehicle": [its.vehicle for its in services], "mode": "van"}
    table = pd.DataFrame(rows | {"planned": 1.0, "carried": 1.0, "trips": 1.0, "fill": np.nan} | columns)
    plan = run.plan.model_copy(update={"services": tuple(services), "vehicles": VANS, "facilities": facilities})
    return replace(run, plan=plan, outcome=Outcome(replace(run.outcome.tables, services=table)))


def there_and_back(run, **columns):
    a, b = run.case.ids[:2]
    both = [Service(id="out", vehicle="van", stops=(a, b)), Service(id="back", vehicle="big van", stops=(b, a))]
    return with_services(run, both, **columns)


def on_the_globe(run, **tables):
    steps = np.linspace(0, 1, len(run.case.ids))
    nodes = run.case.nodes.assign(lat=52.52 + 0.1 * np.sin(5 * steps), lon=13.405 + 0.2 * steps)
    return replace(run, case=replace(run.case, tables={**run.case.tables, "nodes": nodes, **tables}))


def test_a_links_fill_weighs_each_vehicle_by_its_room(run):
    run = there_and_back(run, fill=[1.0, 0.2])  # 10 + 18 of 100, where the mean of the two is 60%
    assert colourings.by_load(run.plan).classify(*links(run)) == "25–50%"


@pytest.mark.parametrize(
    ("planned", "carried", "label"),
    [
        (10, 0, "Over 25% less"),
        (10, 9, "5–25% less"),
        (10, 10.4, "Within 5%"),
        (10, 13, "Over 25% more"),
        (0, 1, "Not planned"),
    ],
)
def test_the_gap_shows_what_was_planned_in_vain_and_what_was_not_planned(run, planned, carried, label):
    gap = colourings.by_gap()
    figure = explorer_map(there_and_back(run, planned=planned, carried=carried), gap, False, None)
    lines = [trace for trace in figure.data if trace.legendgroup and trace.mode == "lines" and not trace.showlegend]
    assert [trace.line.color for trace in lines] == [gap.colours[label]]


def test_lateness_counts_a_late_shipment_on_each_of_its_legs_but_not_the_warm_up(monkeypatch, run):
    shipments = pd.DataFrame({"day": [-1, 0, 0, 1], "status": ["late", "late", "on time", "undelivered"]})
    legs = {"shipment": [0, 1, 1, 2, 3], "service": ["out", "out", "back", "out", "out"], "quantity": [9, 1, 1, 96, 2]}
    monkeypatch.setattr(work, "traced", lambda *_: Trace(None, pd.DataFrame(legs), shipments, 0.0, 24.0))
    found = work.lateness(None, "", None)
    assert found == {"out": (3, 99), "back": (1, 1)}
    assert colourings.by_lateness(found).classify(*links(there_and_back(run))) == "1–5%"


def test_a_day_agrees_with_the_shipments_own_legs(store, run):
    trace = traced(store.folder, run.id, None)
    assert traced(str(store.folder), run.id, "") is traced(store.folder, run.id, "plan") is trace
    hub, busiest = run.plan.hubs[0], run.outcome.tables.services.nlargest(1, "carried")["service"].item()
    for kind, name, column in (("hub", hub, "origin"), ("lane", busiest, "service")):
        day, legs = Day.of(trace, kind, name, 2), trace.legs[trace.legs[column] == name]
        assert day.departures["load"].sum() == pytest.approx(legs.query("24 <= depart < 48")["quantity"].sum())
        peak = 24 + day.queue.idxmax()
        assert day.queue.max() == legs["quantity"][(legs["ready"] <= peak) & (legs["depart"] > peak)].sum() > 0


def test_a_place_belongs_to_the_hub_that_takes_most_of_its_freight(run):
    a, b, c = run.case.ids[:3]
    lanes = [Service(id=str(n), vehicle="van", stops=stops) for n, stops in enumerate([(c, a), (c, b), (b, c), (a, b)])]
    hubs = (Facility(node=a), Facility(node=b))
    assert members(with_services(run, lanes, hubs, planned=[5, 3, 3, 50])) == {a: [], b: [c]}
    allocated = (Facility(node=a, serves=(c,)), Facility(node=b))
    assert members(with_services(run, lanes, allocated, planned=[5, 3, 3, 50])) == {a: [c], b: []}


def test_zones_lie_round_their_nodes_and_within_the_frame(run):
    nodes = on_the_globe(run).case.nodes
    corners = [(-1, -1), (-1, 1), (1, 1), (1, -1)]
    rows = [
        (n, 1, nodes["lat"].iloc[n] + up / 20, nodes["lon"].iloc[n] + on / 20) for n in (0, 3) for up, on in corners
    ]
    run = on_the_globe(run, zones=pd.DataFrame(rows, columns=["node", "ring", "lat", "lon"]))
    figure = network_map(run)
    rings = np.vstack([np.c_[its.x, its.y] for its in figure.select_traces({"name": "Outlines"})]).reshape(2, 6, 2)
    np.testing.assert_allclose(sorted(rings[:, :4].mean(axis=1).tolist()), positions(run.case)[[0, 3]], atol=0.02)
    assert np.isnan(rings[:, 5]).all()
    low, high = figure.layout.yaxis.range
    assert low < np.nanmin(rings[..., 1]) < np.nanmax(rings[..., 1]) < high


def test_a_tiled_map_puts_a_place_on_its_tile(run):
    case = on_the_globe(run).case
    (x, y), world = positions(case, tiled=True)[0], tile_world(case)
    tile = np.array([0.5 + (x - world["x"]) / world["side"], 0.5 - (y - world["y"]) / world["side"]]) * 2**14
    lat = np.radians(52.52)  # by the usual formula for the names of tiles
    assert tile == pytest.approx(
        [(13.405 + 180) / 360 * 2**14, (1 - np.log(np.tan(lat) + 1 / np.cos(lat)) / np.pi) * 2**13]
    )


def test_marks_can_be_replaced_in_place(run):
    picked = f"hub:{run.plan.hubs[0]}"
    figure = explorer_map(run, colourings.by_mode(run.plan), False, picked)
    for place, mark in marks(run, False, False, picked).items():
        np.testing.assert_array_equal(figure.data[place].x, mark.x)
    assert figure.data[-1].x[-1] == positions(run.case)[run.case.index[run.plan.hubs[0]], 0]


def test_a_tour_is_under_way_while_it_drives_waits_and_unloads(run):
    a, b, c = run.case.ids[:3]
    tour = Service(
        id="tour",
        vehicle="van",
        stops=(a, b, c, a),
        leaves=Timetable(at=(6.0, 7.0), vehicles=2),
        distances=(10, 5, 10),
        earliest=(7.5, None, None),
        stop_minutes=(15, 15, 0),
        unload_minutes=3,
    )
    bought = outings(with_services(run, [tour], planned=40))
    # From b at 07:30 or 08:00: 1.5 h of driving, 30 minutes parked, and 30 to unload ten units.
    assert [(its.start, its.end) for its in bought] == [(6, 10), (7, 10.5)]
    assert [list(each) for each in under_way(bought)] == [[6, 7, 10, 10.5], [2, 4, 2, 0]]


def test_hundreds_of_services_take_few_rows_and_none_is_lost(run):
    ids, leaves = run.case.ids, [Timetable(at=(n / 30,), vehicles=1) for n in range(300)]
    lanes = [
        Service(id=str(n), vehicle="van", stops=(ids[n % 3], ids[3 + n % 2]), leaves=its, pool=f"van {n}")
        for n, its in enumerate(leaves)
    ]
    rows = fleets(with_services(run, lanes))
    assert len(rows) <= MOST_FLEETS
    assert sum(map(len, rows.values())) == 300


def test_the_timeline_has_leases_with_their_crews_or_is_left_out(run):
    assert timeline(run) is None
    hub = Facility(node=run.case.ids[0], open=(22.0, 26.0), crew=3)
    figure = timeline(with_services(run, run.plan.services[:1], (hub,)))
    assert (figure.data[0].base, figure.data[0].x) == ((22,), (4,))
    assert figure.layout.yaxis2.ticktext == ("open 22:00–02:00, crew of 3",)
    assert "&lt;b&gt;" in figure.layout.yaxis.ticktext[0]


def test_a_week_is_marked_in_days():
    assert clock_axis(0, 168, 7, 168)["ticktext"][:3] == ["1", "2", "3"]


def test_an_address_gives_way_to_defaults_and_a_command_quotes_its_words(store, run):
    services = Services(Shelf(store), None)
    wrong = Choices.of(Visit(services, run, {"colour": "pink", "hub": "nowhere", "day": "3", "tiles": "on"}))
    assert (wrong.colour, wrong.picked, wrong.day, wrong.tiled) == ("mode", None, 1, False)
    lane = run.plan.services[0].id
    right = Choices.sent(services, wrong.page, f"lane:{lane}", day=2)
    assert shlex.split(right.command(store.folder))[3:7] == ["--service", lane, "--day", "2"]
