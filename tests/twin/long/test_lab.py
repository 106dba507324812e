"""Work is done once, whoever asks for it and however often the study is stopped."""

import os
import sqlite3
from contextlib import closing, contextmanager

import pytest

import twin
from sim import engine
from sim.causes import Causes
from tests.twin.long.shuttle import assert_same, effort, shuttle
from tests.worlds import CASES
from twin.store import Store
from twin.studies.lab import Lab


@pytest.fixture
def store():
    return Store()


@pytest.fixture
def done(monkeypatch):
    """The number of each replication that is really simulated."""
    numbers, replicate = [], engine.replicate
    monkeypatch.setattr(engine, "replicate", lambda trial, n, *more: numbers.append(n) or replicate(trial, n, *more))
    return numbers


@contextmanager
def interrupted(store, name="sweep", **changes):
    with pytest.raises(KeyboardInterrupt), Lab(effort(**changes), store, name) as lab:
        yield lab
        raise KeyboardInterrupt


def journals(store):
    return sorted(store.folder.glob(".journal-*"))


def test_a_longer_range_costs_only_its_new_replications(done):
    with Lab(effort(), None, "sweep") as lab:
        lab.simulate([shuttle(), shuttle()], replications=range(4))
        (grown,) = lab.simulate([shuttle()], replications=range(8))
        assert done == list(range(8))
        (tail,) = lab.simulate([shuttle()], replications=range(6, 10))
    assert done == list(range(10))
    assert (tail.outcome.by_day("released")[:2] == grown.outcome.by_day("released")[6:]).all()
    assert_same(grown, twin.simulate(grown.case, grown.plan, replications=8, days=2, seed=3, workers=1))


def test_a_case_keeps_its_warmup_so_that_calls_pair_up():
    with Lab(effort(), None, "harden") as lab:
        first, second = (lab.simulate([shuttle(within_hours=hours)])[0] for hours in (48, 96))
        (other,) = lab.simulate([shuttle(demand=60, within_hours=96)])
    assert (first.warmup, second.warmup, other.warmup) == (2, 2, 4)
    assert (first.outcome.by_day("released") == second.outcome.by_day("released")).all()


def test_plans_come_back_in_order_with_the_reason_for_any_that_is_missing(store):
    cases = [twin.load(CASES / name, {"demand_factor": 1000}) for name in ("hub-median", "micro-hubs", "hub-median")]
    with interrupted(store) as lab:
        first = lab.plan(cases, "search")
    assert first[0].cost == twin.plan(cases[0], method="search").cost
    assert isinstance(first[1], twin.InfeasibleError)
    with Lab(effort(), store, "sweep") as lab:
        again = lab.plan(cases, "search")
    assert (again[0], str(again[1]), again[2]) == (first[0], str(first[1]), first[0])  # to the seconds that it took
    assert lab.found_done == {"plan": 2}


def test_a_study_stopped_twice_carries_on_and_leaves_no_journal(store, done, capsys):
    for count in (1, 3):
        with interrupted(store, progress=True) as lab:
            lab.simulate([shuttle()], replications=count)
        assert "the same command carries on" in capsys.readouterr().err
    with Lab(effort(progress=True), store, "sweep") as lab:
        results = [lab.simulate([shuttle()], replications=count)[0] for count in (1, 3, 4)]
    assert "Found already done: 3 replications." in capsys.readouterr().err
    assert (done, journals(store)) == ([0, 1, 2, 3], [])
    with Lab(effort(), None, "sweep") as lab:
        assert_same(results[-1], lab.simulate([shuttle()])[0])


@pytest.mark.parametrize(
    ("checked", "changes", "causes"),
    [
        ({"rate": 101.0}, {}, "all"),
        ({"demand": 121}, {}, "all"),
        ({}, {"seed": 4}, "all"),
        ({}, {"days": 3}, "all"),
        ({}, {"warmup": 2}, "all"),
        ({}, {}, "demand"),
    ],
)
def test_other_work_neither_uses_a_journal_nor_removes_it(store, done, checked, changes, causes):
    with interrupted(store) as lab:
        lab.simulate([shuttle()])
    kept = journals(store)
    with Lab(effort(**changes), store, "sweep") as lab:
        lab.simulate([shuttle(**checked)], causes=Causes.parse(causes))
    assert (len(done), len(kept), journals(store)) == (8, 1, kept)


def test_a_study_that_ends_leaves_alone_its_twin_that_is_still_running(store, done):
    with interrupted(store) as slow:
        slow.simulate([shuttle()])
        with Lab(effort(), store, "sweep") as quick:
            quick.simulate([shuttle()])
    with Lab(effort(), store, "sweep") as lab:
        lab.simulate([shuttle()])
    assert (len(done), lab.found_done) == (8, {"replication": 4})


@pytest.mark.parametrize("damage", ["entries", "torn", "foreign"])
def test_damaged_work_is_done_again(store, done, damage):
    with interrupted(store) as lab:
        (before,) = lab.simulate([shuttle()])
    (path,) = journals(store)
    if damage == "entries":
        with closing(sqlite3.connect(path)) as file, file:
            file.execute("UPDATE work SET packed = substr(packed, 1, 500) WHERE key LIKE '% 2' OR key LIKE '%range%'")
    else:
        path.write_bytes(path.read_bytes()[:5000] if damage == "torn" else b"not a journal")
    with Lab(effort(), store, "sweep") as lab:
        assert_same(before, lab.simulate([shuttle()])[0])
    assert done[4:] == ([2] if damage == "entries" else [0, 1, 2, 3])
    assert lab.found_done["replication"] == (3 if damage == "entries" else 0)


def test_a_simulation_carries_on_too(store, done, monkeypatch):
    checked, replicate = shuttle(), engine.replicate

    def stop_at_the_third(experiment, number, itemise):
        if number == 2:
            raise KeyboardInterrupt
        return replicate(experiment, number, itemise)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(engine, "replicate", stop_at_the_third)
        twin.simulate(checked.case, checked.plan, replications=4, workers=1)
    twin.simulate(checked.case, checked.plan, replications=4, workers=1)
    assert (done, list(store.folder.iterdir())) == ([0, 1, 2, 3], [])


def test_a_simulation_needs_no_store_unless_it_is_given_one(tmp_path, monkeypatch):
    (blocked := tmp_path / "file").touch()
    monkeypatch.setenv("TWIN_RUNS", str(blocked))
    checked = shuttle()
    assert twin.simulate(checked.case, checked.plan, replications=2, workers=1).outcome.delivered
    with pytest.raises(twin.InputError, match="runs cannot be stored here"):
        twin.simulate(checked.case, checked.plan, runs=blocked)


def test_an_abandoned_journal_is_cleared_away(store):
    with interrupted(store, "stress") as lab:
        lab.simulate([shuttle()])
    os.utime(*journals(store), (0, 0))
    with Lab(effort(), store, "sweep"):
        assert journals(store) == []
