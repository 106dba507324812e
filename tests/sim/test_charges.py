"""A trace's charges against the ledger, which prices whole days, and against the clock."""

from functools import cache

import numpy as np
import pytest

import twin
from dashboard.figures.journeys import Journey
from models.plan import Charge, Facility, Fee, OnDemand, Timetable
from models.settings import Disruption
from sim.causes import Causes
from sim.engine import Experiment, replicate
from sim.recorder import record
from tests.sim.test_finite_worlds import SEEDS, finite_network
from tests.worlds import CASES, lane, network, route, traced, world
from twin.demos import demo_case
from twin.studies.tracing import trace

DEMOS = ["city", "downtown", "coast", "region", "country", "post"]


@cache
def planned(name):
    if isinstance(name, int):
        return finite_network(name)
    case = demo_case(name) if name in DEMOS else twin.load(CASES / name)
    return case, twin.plan(case, method="search", time_limit=0.5)


def assert_charges_are_the_ledgers(case, plan, causes="all", warmup=1, replication=1):
    experiment = Experiment.of(case, plan, Causes.parse(causes), 3, 2, warmup)
    books, charges = replicate(experiment, replication), record(experiment, replication).charges
    daily = charges.groupby(["component", "day"], observed=True)["cost"].sum()
    for component in {*books.costs, *charges["component"]}:
        ours = [daily.get((component, day), 0.0) for day in range(2)]
        assert ours == pytest.approx(books.costs.get(component, [0, 0]), rel=1e-9, abs=1e-6), component
    return books


@pytest.mark.parametrize("name", [*SEEDS, *DEMOS])
def test_each_days_charges_are_its_cost_in_the_ledger(name):
    assert_charges_are_the_ledgers(*planned(name))


@pytest.mark.parametrize("causes", ["none", "demand,traffic", "operations"])
@pytest.mark.parametrize("name", [0, 1, "hybrid-ltl", "micro-hubs"])
def test_so_they_are_under_other_causes_and_with_no_warm_up(name, causes):
    assert_charges_are_the_ledgers(*planned(name), causes, warmup=0)


def test_so_they_are_with_overtime_and_hire():
    case, plan = planned("downtown")
    bad_days = {"uncertainty.demand_scale": 1.6, "disruptions": [{"kind": "storm", "factor": 0.3, "hours": 48}]}
    books = assert_charges_are_the_ledgers(twin.load(case, bad_days), plan)
    assert books.costs["overtime"].all() and books.costs["extra vehicles"].all()


def test_a_days_cost_runs_up_with_its_causes():
    """The truck leaves at 08:00 for 5, drives two hours at 30, and ends an hour after the hub, rented at 10, shuts."""
    case = world({"A": 0, "B": 20}, {"AB": 10}, operations={"release": ["08:00", "08:00"], "overtime_factor": 2})
    tariff = (Charge(component="fee", per="trip", rate=5), Charge(component="driver", per="hour", rate=30))
    truck = lane("out", "AB", leaves=OnDemand()).model_copy(update={"tariff": tariff})
    hub = Facility(
        node="B", open=("06:00", "09:00"), overtime=True, fees=(Fee(component="rent", per="period", rate=30),)
    )
    result, day = traced(case, network([truck], [route("AB", "out")], facilities=(hub,)))
    totals = day.running_totals([0, 6, 8, 8.5, 9, 9.5, 10, 24])
    assert totals["cost"].tolist() == pytest.approx([0, 0, 20, 45, 65, 90, 115, 115], abs=1e-4)
    assert totals["vmt"].tolist() == pytest.approx([0, 0, 0, 5, 10, 15, 20, 20], abs=1e-4)
    assert result.outcome.cost.mean == pytest.approx(115)


@pytest.mark.parametrize("name", ["micro-hubs", "metro-taxi"])
def test_what_a_closure_costs_is_not_shown_before_it_begins(name):
    case, plan = planned(name)
    result, calm = traced(case, plan, "all")
    now = round(60 * calm.legs["depart"].quantile(0.3)) / 60
    closed = trace(result, extra=[Disruption(kind="hub_closed", nodes=plan.hubs, start=now, hours=5)])
    times = np.linspace(0, now - 0.01, 50)
    spent = [its.running_totals([0, now + 4.9])["cost"].iloc[-1] for its in (calm, closed)]
    assert spent[0] != pytest.approx(spent[1])
    assert closed.running_totals(times).to_numpy() == pytest.approx(calm.running_totals(times).to_numpy())


def test_a_hired_vehicle_with_two_tours_overflow_gives_each_shipment_its_own_leg():
    """Each tour's truck takes 50 of 60. One more takes both tens: to B, 10 miles out, and on to C, at 12."""
    case = world({"A": 0, "B": 10, "C": 12}, {"AB": 60, "AC": 60}, operations={"release": ["08:00", "08:00"]})
    leaves = Timetable(at=("09:00",), vehicles=1, spot_from=1.0)
    tours = [lane(stop, f"A{stop}A", per="distance", rate=1.0, leaves=leaves) for stop in "BC"]
    result, day = traced(case, network(tours, [route(f"A{stop}", stop, within_hours=8) for stop in "BC"]))
    hired = day.hops[day.hops["spot"]]
    assert hired["trip"].nunique() == 1 and hired["destination"].tolist() == ["B", "C", "A"]
    legs = day.legs[day.legs["trip"].isin(hired["trip"])].assign(hours=lambda legs: legs["arrive"] - legs["depart"])
    rides = legs.round(3).groupby(["service", "origin", "destination", "hours"], observed=True)["quantity"].sum()
    assert rides.to_dict() == {("B", "A", "B", 1.0): 10, ("C", "A", "C", 1.2): 10}
    assert (legs["depart"] == hired["depart"].iloc[0]).all()
    assert day.account(0)["cost"] == pytest.approx(result.outcome.cost.mean)
    assert Journey.of(day, legs["shipment"][legs["service"] == "C"].iloc[0]).legs[0].stops == ("A", "B", "C")
