import gzip
import json
import shlex
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import twin
from dashboard.jobs import Status
from dashboard.pages.live.film import shoot, span
from dashboard.pages.live.films import Films
from dashboard.pages.live.scenery import Scenery
from dashboard.pages.live.shocks import Shock, shocks_in
from models.errors import InputError
from twin.cli import app

NOON = 12 * 60
CANVAS = np.array([800.0, 400.0])
SQUARE = [(-1, -1), (-1, 1), (1, 1), (1, -1)]


@pytest.fixture(scope="module")
def film_of(store, run):
    return lambda *shocks: json.loads(gzip.decompress(shoot(store.folder, run.id, "plan", shocks)))


@pytest.fixture(scope="module")
def calm(film_of):
    return film_of()


def test_an_address_gives_its_disruptions(run):
    hub = run.plan.hubs[0]
    storm, closure = shocks_in(f"storm,14:05,3;hub_closed,26:30,0.5,{hub}", run.case)
    assert (storm, closure) == (Shock("storm", 845, 3), Shock("hub_closed", 1590, 0.5, hub))
    disruption = closure.disruption(24)
    assert (disruption.day, disruption.start, disruption.hours, disruption.nodes) == (2, 2.5, 0.5, (hub,))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("flood,10:00,3", "no disruption"),
        ("storm,10:75,3", "no disruption"),
        ("storm,10:00,0", "no disruption"),
        ("hub_closed,10:00,3", "no disruption"),
        ("hub_closed,10:00,3,No%20where", 'no node "No where"'),
        ("storm,10:00,1;" * 7, "at most 6"),
    ],
)
def test_a_bad_disruption_is_refused_with_its_cause(run, text, cause):
    with pytest.raises(InputError, match=cause):
        shocks_in(text, run.case)


@pytest.mark.parametrize("kind", ["hub_closed", "taxi_strike", "storm"])
def test_a_disruption_changes_no_departure_before_it(run, film_of, calm, kind):
    struck = film_of(Shock(kind, NOON, 6, run.plan.hubs[0] if kind == "hub_closed" else None))
    before, after = (
        [
            sorted(drives[(drives["depart"] < NOON * 60) == past].itertuples(index=False))
            for drives in (pd.DataFrame(film["drives"]).drop(columns=["arrive", "until"]) for film in (calm, struck))
        ]
        for past in (True, False)
    )
    assert before[0] and before[0] == before[1]
    assert after[0] != after[1]


def test_the_command_prints_the_day_of_the_film(run, tmp_path):
    hurried = twin.load(run.case, {"parameters.deadline_hours": 6})  # so that a closure makes freight late that day
    run = twin.run(hurried, method="exact", replications=2, days=1, workers=1, runs=tmp_path / "runs")
    shocks = [Shock("hub_closed", NOON, 12, run.plan.hubs[0]), Shock("storm", NOON + 5, 2)]
    film = json.loads(gzip.decompress(shoot(tmp_path / "runs", run.id, "plan", shocks)))
    printed = CliRunner().invoke(app, [*shlex.split(film["command"])[1:], "--out", str(tmp_path / "out")])
    assert printed.exit_code == 0, printed.output
    hops, shipments = (pd.read_csv(tmp_path / "out" / f"{name}.csv") for name in ("hops", "shipments"))
    start, end = np.array(span(run)) / 60
    missed = shipments[~(shipments["delivered"] <= shipments["due"] + 1e-6)]
    driven = (hops["arrive"].clip(start, end) - hops["depart"].clip(start, end)) / (hops["arrive"] - hops["depart"])
    expected = {
        "vmt": (hops["vmt"] * driven).sum(),
        "delivered": shipments.loc[shipments["delivered"].between(start, end), "quantity"].sum(),
        "late": missed.loc[missed["due"].between(start, end), "quantity"].sum(),
    }
    assert min(expected.values()) > 0
    assert {name: film["curves"][name][-1] for name in expected} == pytest.approx(expected, abs=0.01)


def test_a_film_is_made_once_unless_it_fails_or_is_forgotten(store):
    states = {}

    def start(*_):
        states[job := str(len(states))] = "running"
        return job

    pool = SimpleNamespace(start=start, status=lambda job: Status(states.get(job, "unknown")))
    films = Films(SimpleNamespace(pool=pool, shelf=SimpleNamespace(store=store)))

    def ask():
        return films.status("run", "plan", ()).state

    assert [ask(), ask(), len(states)] == ["running", "running", 1]
    states["0"] = "failed"
    assert [ask(), ask(), len(states)] == ["failed", "running", 2]
    states["1"] = "unknown"
    assert [ask(), len(states)] == ["running", 3]


def test_trains_follow_the_lines_of_the_case(run):
    first, second = (run.case.index[hub] for hub in run.plan.hubs[:2])
    between = next(node for node, name in enumerate(run.case.ids) if name not in run.plan.hubs)
    lines = pd.DataFrame({"line": "Red", "node": [first, between, second]})
    case = twin.Case(run.case.settings, {**run.case.tables, "lines": lines})
    tracks = Scenery(case, CANVAS).tracks(run)
    assert sorted(tracks.values()) == sorted([[first, between, second], [second, between, first]])


def test_each_ring_of_a_zone_surrounds_its_node(run):
    count = len(run.case.ids)
    nodes = run.case.nodes.assign(lat=50 + np.arange(count) / 100, lon=4.0)
    corners = [(node, 1, 50 + node / 100 + up, 4 + east) for node in (0, 3) for up, east in np.array(SQUARE) / 1000]
    zones = pd.DataFrame(corners, columns=["node", "ring", "lat", "lon"])
    ground = Scenery(twin.Case(run.case.settings, {**run.case.tables, "nodes": nodes, "zones": zones}), CANVAS).ground()
    middles = [np.mean(ring[:4], axis=0) for ring in ground["zones"]]
    assert np.allclose(middles, np.array(ground["points"])[[0, 3]], atol=1e-3)
