"""The engine against queueing theory."""

import math

import numpy as np
import pytest

from models.plan import Facility, OnDemand, Passing, Timetable, Vehicle
from sim.chance import DailyCurve
from sim.kernels import drive
from tests.worlds import lane, limit, network, outcome, route, service, world

ALL_DAY = {"release": ["00:00", "24:00"]}


def erlang_c_wait(arrivals, rate, servers):
    load = arrivals / rate
    queueing = load**servers / math.factorial(servers) / (1 - load / servers)
    idle = sum(load**n / math.factorial(n) for n in range(servers))
    return queueing / (idle + queueing) / (servers * rate - arrivals)


@pytest.mark.parametrize(
    ("docks", "minutes", "cv", "expected"),
    [
        (1, 3.0, 1.0, erlang_c_wait(12, 20, 1)),
        (3, 10.0, 1.0, erlang_c_wait(12, 6, 3)),
        (1, 3.0, 0.0, erlang_c_wait(12, 20, 1) / 2),  # M/D/1 waits half as long as M/M/1
    ],
)
def test_a_dock_with_poisson_arrivals_waits_as_theory_says(docks, minutes, cv, expected):
    case = world({"A": 0, "H": 1}, {"AH": 12 * 24}, {"dock_cv": cv}, operations=ALL_DAY)
    plan = network(
        [lane("in", "AH", "van", leaves=OnDemand())],
        [route("AH", "in")],
        vehicles=[Vehicle(name="van", mode="truck", speed=10.0, capacity=1.0)],
        facilities=[Facility(node="H", docks={"truck": docks}, dock_minutes=minutes)],
    )
    hub = outcome(case, plan, "operations,demand", days=250).tables.hubs.iloc[0]
    assert hub["dock_wait_hours"] == pytest.approx(expected, rel=0.08)


@pytest.mark.parametrize("utilisation", [0.5, 0.8])
def test_a_sorter_with_poisson_arrivals_waits_as_pollaczek_and_khinchine_say(utilisation):
    rate = 12 / utilisation
    case = world({"A": 0, "H": 1, "B": 2}, {"AB": 12 * 24}, operations=ALL_DAY | {"sort_rate": rate})
    lanes = [lane(ends, ends, leaves=OnDemand()) for ends in ("AH", "HB")]
    plan = network(lanes, [route("AB", "AH", "HB")], facilities=[Facility(node="H")])
    sorter = limit(outcome(case, plan, "operations,demand", days=1000), "sorter", "H")
    assert sorter["utilisation"] == pytest.approx(utilisation, rel=0.01)
    assert sorter["wait_hours"] == pytest.approx(utilisation / (2 * rate * (1 - utilisation)), rel=0.05)


@pytest.mark.parametrize(("returns", "cv"), [(False, 0.0), (False, 0.5), (True, 0.0)])
def test_a_van_that_takes_one_parcel_at_a_time_waits_as_pollaczek_and_khinchine_say(returns, cv):
    """One parcel comes an hour, and keeps the van for 0.6 hours on average."""
    operations = ALL_DAY | {"empty_returns": returns}
    case = world({"A": 0, "B": 3 if returns else 6}, {"AB": 24}, {"travel_cv": cv}, operations=operations)
    van = Vehicle(name="van", mode="truck", speed=10.0, capacity=1.0)
    plan = network([lane("van", "AB", "van", leaves=OnDemand(), fleet=1)], [route("AB", "van")], [van])
    result = outcome(case, plan, "operations,demand,traffic", days=1000)
    assert limit(result, "fleet", "van")["utilisation"] == pytest.approx(0.6, rel=0.02)
    assert service(result, "van")["wait_hours"] == pytest.approx(0.6**2 * (1 + cv**2) / (2 * 0.4), rel=0.08)


@pytest.mark.parametrize(
    ("timetable", "expected"),
    [
        (Timetable(at=("00:00", "24:00"), headway_minutes=20.0), 1 / 6),
        # A random moment falls in a gap in proportion to its length, and waits half of it.
        (Timetable(at=("06:00", "10:00", "20:00")), (4**2 + 10**2 + 10**2) / (2 * 24)),
        (Timetable(at=("06:00", "24:00"), headway_minutes=60.0), (17 * 1**2 + 7**2) / (2 * 24)),
    ],
)
def test_a_timetabled_lane_has_its_known_mean_wait(timetable, expected):
    case = world({"A": 0, "B": 5}, {"AB": 5000}, operations=ALL_DAY)
    plan = network([lane("line", "AB", "train", "unit", leaves=timetable)], [route("AB", "line")])
    result = outcome(case, plan, "operations", days=20)
    assert service(result, "line")["wait_hours"] == pytest.approx(expected, rel=0.015)


def test_the_share_that_no_taxi_comes_for_is_exponential_in_the_wait():
    """12 willing drivers a day, and 2 h to wait: none comes with probability exp(-1)."""
    case = world({"A": 0, "B": 5}, {"AB": 5}, operations={"release": ["09:00"]})
    taxi = Passing(trips=48.0, willing=0.25, fallback="truck", longest_wait_hours=2.0)
    plan = network([lane("taxi", "AB", "taxi", "unit", leaves=taxi), lane("truck", "AB")], [route("AB", "taxi")])
    result = outcome(case, plan, "operations,taxis", days=2000)
    assert service(result, "truck")["carried"] / 5 == pytest.approx(math.exp(-1), abs=0.03)


def test_taxis_pass_in_the_hours_of_their_profile():
    only_at_three = {"taxi_profile": [float(hour == 15) for hour in range(24)]}
    case = world({"A": 0, "B": 5}, {"AB": 5}, only_at_three, operations={"release": ["09:00"]})
    taxi = Passing(trips=600.0, fallback="truck")
    plan = network([lane("taxi", "AB", "taxi", "unit", leaves=taxi), lane("truck", "AB")], [route("AB", "taxi")])
    assert service(outcome(case, plan, days=20), "taxi")["wait_hours"] == pytest.approx(6, abs=0.01)


def test_speed_is_integrated_along_the_trip():
    """Half an hour at full speed, an hour at a quarter, and the remaining quarter at half."""
    speeds = DailyCurve([1.0] * 8 + [0.25, 0.5] + [1.0] * 14).totals
    assert drive(speeds, 7.5, 1.0) == pytest.approx(9.5)
    assert drive(speeds, 9.5, -1.0) == pytest.approx(7.5)
    assert drive(speeds, 24 + 23.5, 1.0) == pytest.approx(48.5)


@pytest.mark.parametrize("seed", range(5))
def test_leaving_later_never_arrives_earlier(seed):
    rng = np.random.default_rng(seed)
    speeds, hours = DailyCurve(rng.uniform(0.05, 1.2, 24)).totals, rng.uniform(0, 30)
    starts = np.sort(rng.uniform(-24, 72, 500))
    ends = [drive(speeds, start, hours) for start in starts]
    assert np.all(np.diff(ends) > 0)
    assert [drive(speeds, end, -hours) for end in ends] == pytest.approx(starts)


def test_demand_has_the_stated_mean_and_spread():
    """Lognormal shocks times Poisson counts: 1 + cv² multiplies, and the counts add 1 / mean."""
    spread = {"demand_scale": 1.5, "demand_cv": 0.2, "origin_cv": 0.1}
    case = world({"A": 0, "B": 5}, {"AB": 100}, spread)
    plan = network([lane("truck", "AB")], [route("AB", "truck")])
    released = outcome(case, plan, "demand", days=2000).tables.days["released"]
    assert released.mean() == pytest.approx(150, rel=0.02)
    assert released.std() / 150 == pytest.approx(math.sqrt(1.04 * 1.01 - 1 + 1 / 150), rel=0.06)


def test_rounding_to_whole_shipments_keeps_the_mean():
    case = world({"A": 0, "B": 5}, {"AB": 0.23}, operations={"shipment_size": 0.1})
    released = outcome(case, network([lane("t", "AB")], [route("AB", "t")]), "operations", days=1000).by_day("released")
    assert set(released.round(9).flat) == {0.2, 0.3}
    assert released.mean() == pytest.approx(0.23, abs=0.005)
