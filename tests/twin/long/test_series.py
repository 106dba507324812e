"""Adding replications up as they come gives the tables of having them all at once, and holds few of them."""

import weakref
from dataclasses import replace

import pandas as pd
import pytest

import twin
from sim import engine
from sim.accounting.summary import summarise
from sim.causes import Causes
from tests.twin.long.shuttle import shuttle
from tests.worlds import CASES
from twin.journal import Journal
from twin.studies.series import Series
from twin.workers.jobs import Backlog, Subject
from twin.workers.tally import Tally

ALL = Causes.parse("all")


def assert_same_tables(ours, theirs):
    for name, table in vars(theirs).items():
        pd.testing.assert_frame_equal(getattr(ours, name), table, rtol=1e-12, obj=name)


def test_a_tally_gives_the_tables_of_its_replications():
    case = twin.load(CASES / "metro-taxi")
    plan = twin.plan(case, method="search")
    closure = {"kind": "hub_closed", "nodes": plan.hubs[:1], "day": 1, "start": "08:00", "hours": 20}
    experiment = engine.Experiment.of(twin.load(case, {"disruptions": [closure]}), plan, ALL, 0, 2, 1)
    accounts, tally = [engine.replicate(experiment, number) for number in range(3)], Tally()
    accounts[1] = replace(accounts[1], costs=accounts[1].costs | {"rare": accounts[1].quantities["released"]})
    for books in accounts:
        tally.add(books)
    expected = summarise(experiment, plan, accounts).tables
    assert all(len(table) for name, table in vars(expected).items() if name != "stops")  # it has no depot
    assert_same_tables(tally.tables(experiment, plan), expected)


@pytest.mark.parametrize("order", [range(8), range(7, -1, -1)], ids=["in turn", "the first comes last"])
def test_few_replications_are_held_in_whatever_order_they_come(order, monkeypatch):
    monkeypatch.setattr("twin.studies.series.MOST_WAITING", 2)
    checked, backlog, journal = shuttle(), Backlog(), Journal(None, "test")
    trial = Subject("shuttle", (checked.case, checked.plan, ALL, 0, 2, 1))
    series = Series(trial, range(8), journal, backlog)
    jobs, seen = [backlog.take() for _ in range(8)], []
    for number in order:
        result = jobs[number]()
        seen.append(weakref.ref(result[0]))
        series.receive(jobs[number], result)
        del result
        assert sum(books() is not None for books in seen) <= 2
    series.receive(summing := backlog.take(), summing())
    journal.close(finished=True)
    experiment = engine.Experiment.of(*trial.content)
    expected = summarise(experiment, checked.plan, [engine.replicate(experiment, number) for number in range(8)])
    assert_same_tables(series.outcome.tables, expected.tables)
