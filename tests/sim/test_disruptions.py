"""Disruptions on networks whose answers can be worked out on paper."""

import math

import numpy as np
import pytest

import twin
from models.plan import Facility, OnDemand, Passing, Timetable, WhenComplete
from tests.worlds import CASES, TAXI, TRAIN, TRUCK, lane, network, outcome, route, service, world

ALL = "operations,taxis,traffic,disruptions"
AT_EIGHT = {"release": ["08:00"]}


def diamond(within, leaves=None, **disruption):
    """100 parcels from A to B by the hub H, an hour a leg. G is as near, and twice as dear."""
    case = world({"A": 0, "H": 10, "G": 10, "B": 20}, {("A", "B"): 100}, operations=AT_EIGHT, disruptions=[disruption])
    rates = {"AH": 100.0, "HB": 100.0, "AG": 200.0, "GB": 200.0}
    lanes = [lane(name, name, rate=rate, leaves=leaves or OnDemand()) for name, rate in rates.items()]
    hubs = (Facility(node="H"), Facility(node="G"))
    return case, network(lanes, [route("AB", "AH", "HB", within_hours=within)], facilities=hubs)


@pytest.mark.parametrize("causes", [ALL, "disruptions"])
@pytest.mark.parametrize("leaves", [OnDemand(), WhenComplete()])
@pytest.mark.parametrize(
    "blocked", [{"kind": "hub_closed", "nodes": ["H"]}, {"kind": "lane_down", "nodes": ["B", "H"]}]
)
def test_freight_that_cannot_wait_goes_round(blocked, leaves, causes):
    result = outcome(*diamond(4, leaves, start="06:00", hours=12, **blocked), causes)
    assert (service(result, "GB").carried, service(result, "AH").carried) == (100, 0)
    assert (result.cost.mean, result.on_time.mean, result.recovery_hours) == (2 * 400, 1, 0)


def test_freight_that_can_wait_does():
    result = outcome(*diamond(12, kind="hub_closed", nodes=["H"], start="06:00", hours=12), ALL)
    assert (result.cost.mean, result.on_time.mean) == (2 * 200, 1)
    assert result.tables.delivery["hours"].iloc[0] == pytest.approx(11, rel=0.003)  # it leaves H at 18:00


def test_freight_under_way_is_caught_in_the_hub_that_closes():
    result = outcome(*diamond(4, kind="hub_closed", nodes=["H"], start="08:30", hours=6), ALL)
    assert result.tables.reasons.to_numpy().tolist() == [["late", "waited for a disruption to end", "H", 100]]
    assert result.recovery_hours == pytest.approx(1)  # the drive from H


def test_an_outage_that_outlasts_the_run_leaves_freight_undelivered():
    result = outcome(*diamond(4, kind="mode_down", mode="truck", hours=10_000), ALL)
    assert (result.undelivered, result.recovery_hours) == (100, None)
    assert set(result.tables.reasons["reason"]) == {"waited for a disruption to end"}


def test_a_backlog_clears_at_the_spare_capacity():
    """Eight parcels an hour, room for ten: five hours' backlog of 40 takes 20 hours, as a fluid queue has it."""
    stop = {"kind": "mode_down", "mode": "metro", "start": "02:00", "hours": 5}
    case = world(
        {"A": 0, "B": 10}, {("A", "B"): 19_200}, operations={"release": ["00:00", "24:00"]}, disruptions=[stop]
    )
    trains = lane("AB", "AB", "train", leaves=Timetable(at=(0.0, 24.0), headway_minutes=30))
    plan = network([trains], [route("AB", "AB")], vehicles=(TRAIN.model_copy(update={"capacity": 500.0}),))
    assert outcome(case, plan, ALL, replications=4, days=2).recovery_hours == pytest.approx(20, abs=1.5)


def test_a_bought_departure_is_put_off_and_paid_for():
    stop = {"kind": "lane_down", "nodes": ["A", "B"], "start": "07:00", "hours": 5}
    case = world({"A": 0, "B": 10}, {("A", "B"): 40}, operations=AT_EIGHT, disruptions=[stop])
    plan = network([lane("AB", "AB", leaves=Timetable(at=(9.0,), vehicles=1))], [route("AB", "AB")])
    result = outcome(case, plan, ALL)
    assert result.cost.mean == 100
    assert result.tables.delivery["hours"].iloc[0] == pytest.approx(5, rel=0.003)


def test_in_a_strike_parcels_go_by_truck():
    case = world({"A": 0, "B": 10}, {("A", "B"): 50}, operations=AT_EIGHT, disruptions=[{"kind": "taxi_strike"}])
    taxi = lane("taxi", "AB", "taxi", rate=1.0, leaves=Passing(trips=2000, fallback="truck"))
    plan = network([taxi, lane("truck", "AB")], [route("AB", "taxi", within_hours=8)], vehicles=(TAXI, TRUCK))
    assert service(outcome(case, plan), "taxi").carried == 50
    result = outcome(case, plan, ALL)
    assert (service(result, "truck").carried, result.on_time.mean) == (50, 1)


@pytest.mark.parametrize("causes", [ALL, "disruptions"])
def test_a_storm_slows_a_drive_only_while_it_lasts(causes):
    """Of a four-hour drive, two hours at half speed lose one."""
    storm = {"kind": "storm", "factor": 0.5, "start": "09:00", "hours": 2}
    case = world({"A": 0, "B": 40}, {("A", "B"): 10}, operations=AT_EIGHT, disruptions=[storm])
    result = outcome(
        case, network([lane("AB", "AB", leaves=OnDemand())], [route("AB", "AB", within_hours=4.5)]), causes
    )
    assert result.tables.shipments["delivered"].iloc[0] == pytest.approx(13)
    assert (result.tables.reasons["reason"].item(), result.recovery_hours) == ("slowed by a storm", pytest.approx(2))


def test_a_surge_adds_freight_in_its_places_and_hours_only():
    surge = {"kind": "surge", "factor": 3.0, "nodes": ["B"], "day": 2, "start": "08:00", "hours": 5}
    demand = {("A", "B"): 4000, ("A", "C"): 1000}
    case = world({"A": 0, "B": 10, "C": 20}, demand, operations={"release": ["08:00", "18:00"]}, disruptions=[surge])
    plan = network([lane("AB", "AB"), lane("AC", "AC")], [route("AB", "AB"), route("AC", "AC")])
    result = outcome(case, plan, ALL, days=3)
    assert result.by_day("released")[0] == pytest.approx([5000, 5000 + 2 * 4000 / 2, 5000], abs=4 * math.sqrt(2000))
    assert service(result, "AC").carried == 1000


@pytest.mark.parametrize("start", [{}, {"start": "06:00"}])
def test_random_ones_strike_at_their_rate(start):
    case, plan = diamond(12, kind="hub_closed", nodes=["H"], rate=0.3, hours=1, **start)
    struck = outcome(case, plan, "disruptions", replications=4, days=150).tables.disruptions
    assert len(struck) == pytest.approx(180, abs=3 * math.sqrt(180))
    assert (struck["start"] % 24 == 6).all() == bool(start)


def test_what_went_before_a_disruption_is_unchanged():
    case = twin.load(CASES / "metro-taxi")
    plan = twin.plan(case)
    troubles = [{"kind": "taxi_strike"}, {"kind": "storm", "factor": 0.5}, {"kind": "surge", "factor": 2.0}]
    troubled = twin.load(case, {"disruptions": [each | {"day": 4} for each in troubles]})
    calm, stormy = (outcome(each, plan, "all", days=4).by_day("cost")[0] for each in (case, troubled))
    assert calm[:2].tolist() == stormy[:2].tolist()
    assert stormy[3] > 1.3 * calm[3]


@pytest.mark.parametrize("name", ["metro-taxi", "micro-hubs", "hub-median", "hub-tours", "hybrid-ltl", "intermodal"])
def test_every_model_delivers_everything_through_any_mix(name):
    case = twin.load(CASES / name)
    plan, rng = twin.plan(case, method="search"), np.random.default_rng(5)
    lanes = [list(plan.services[number].stops[:2]) for number in rng.integers(len(plan.services), size=2)]
    troubles = [
        *({"kind": "hub_closed", "nodes": [hub]} for hub in plan.hubs[:3]),
        *({"kind": "lane_down", "nodes": ends} for ends in lanes),
        *({"kind": "mode_down", "mode": vehicle.mode} for vehicle in plan.vehicles),
        *({"kind": "taxi_strike"}, {"kind": "storm", "factor": 0.4}, {"kind": "surge", "factor": 1.3}),
    ]
    case = twin.load(case, {"disruptions": [each | {"rate": 0.2, "hours": rng.uniform(1, 12)} for each in troubles]})
    for causes in ("all", "disruptions"):
        result = outcome(case, plan, causes, replications=2, days=3)
        assert result.tables.disruptions["affected"].sum() > 0
        assert result.released == pytest.approx(result.delivered + result.undelivered)
        assert result.undelivered <= (0 if causes == "all" else 0.02 * result.released)


@pytest.mark.parametrize(
    ("disruption", "message"),
    [
        ({"kind": "hub_closed"}, "name the hub that closes"),
        ({"kind": "hub_closed", "nodes": ["nowhere"]}, "neither an id nor a name"),
        ({"kind": "storm", "factor": 1.5}, "at most 1"),
        ({"kind": "taxi_strike", "day": 1, "rate": 0.1}, "not both"),
    ],
)
def test_a_faulty_disruption_is_named(disruption, message):
    with pytest.raises(twin.InputError, match=message):
        twin.load(CASES / "metro-taxi", {"disruptions": [disruption]})


def test_one_that_misses_the_plan_is_pointed_out():
    case, plan = diamond(4, kind="mode_down", mode="Trucks")
    assert "misses this plan: the plan's modes are truck" in twin.simulate(case, plan, workers=1).warnings[0]
