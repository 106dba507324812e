"""What must hold in any world with limits, read from the traces of seeded random networks and of the demos."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import twin
from models.plan import Timetable
from models.settings import Operations
from sim.causes import Causes
from sim.engine import Experiment, Replication
from sim.network.rules import rule_of
from sim.records import REASONS, Reason
from tests.sim.test_properties import random_network
from tests.worlds import traced
from twin.demos import demo_case

SEEDS = range(16)
MOMENT = 1e-5


def finite_network(seed):
    """A random network with some fleets, some bought trucks, and a random choice of limits."""
    (case, plan), rng = random_network(seed), np.random.default_rng([1, seed])
    limits = [
        {"sort_rate": rng.uniform(8, 60)},
        {"storage": rng.uniform(20, 150)},
        {"spot_limit": {"truck": int(rng.integers(40, 200))}},
        {"spot_lead_hours": rng.uniform(0, 3)},
        {"empty_returns": True},
        {"driving_hours": 4.5, "rest_hours": 0.75},
    ]
    stated = {key: value for each in limits if rng.random() < 0.6 for key, value in each.items()}
    operations = Operations.model_validate(case.settings.operations.model_dump(exclude_unset=True) | stated)
    bought = Timetable(at=("19:00",), vehicles=1, spot_from=3.0)
    changes = [{}, {}, {"fleet": 2}, {"fleet": 6, "pool": "shared"}, {"leaves": bought}]
    services = [
        service.model_copy(update=changes[rng.integers(5)]) if service.vehicle == "truck" else service
        for service in plan.services
    ]
    case = type(case)(case.settings.model_copy(update={"operations": operations}), case.tables)
    return case, plan.model_copy(update={"services": tuple(services)})


@cache
def simulated(name):
    if isinstance(name, int):
        return traced(*finite_network(name), "all", days=2, warmup=1)
    case = demo_case(name)
    return traced(case, twin.plan(case, method="search", time_limit=0.5), "all", days=2, warmup=1)


@pytest.mark.parametrize("seed", range(12))
def test_the_compiled_lanes_give_what_the_general_path_gives(seed):
    causes = Causes.parse(["all", "operations,demand", "taxis,traffic"][seed % 3])
    experiment = Experiment.of(*(finite_network if seed % 2 else random_network)(seed), causes, seed, 3, 1)
    quick = Replication(experiment, 0, True).run()
    assert experiment.routing.layout.lanes["compiled"].any()
    experiment.routing.layout.lanes["compiled"] = False
    general = Replication(experiment, 0, True).run()
    for part in ("quantities", "costs", "lines", "nodes"):
        for name, figures in getattr(general, part).items():
            assert getattr(quick, part)[name] == pytest.approx(figures, rel=1e-6, abs=1e-4), name


@pytest.mark.parametrize("seed", SEEDS)
def test_freight_is_conserved_and_no_limit_is_passed(seed):
    result, trace = simulated(seed)
    days, operations = result.outcome.tables.days, result.case.settings.operations
    assert (days["delivered"] + days["undelivered"]).tolist() == pytest.approx(days["released"].tolist())
    assert trace.shipments.query("day >= 0 and status == 'late'")["quantity"].sum() == pytest.approx(
        result.outcome.late
    )
    assert result.outcome.tables.hubs["peak"].max() <= (operations.storage or np.inf)
    assert (trace.hops["load"] <= trace.hops["capacity"] + 1e-9).all()
    onward = trace.legs[trace.legs["shipment"].duplicated()]
    for _, legs in onward.groupby("origin", observed=True) if operations.sort_rate else ():
        legs = legs.sort_values("depart")
        assert (legs["quantity"].cumsum() <= operations.sort_rate * (legs["depart"] - legs["ready"].min())).all()


@pytest.mark.parametrize("seed", SEEDS)
def test_each_vehicle_is_in_one_place_at_a_time(seed):
    result, trace = simulated(seed)
    hops = trace.hops.sort_values(["depart", "arrive"], kind="stable")
    before = hops.groupby("unit")[["arrive", "destination"]].shift().dropna()
    assert (hops["depart"][before.index] >= before["arrive"] - MOMENT).all()
    pooled = hops["service"].isin([service.id for service in result.plan.services if service.pool]) & ~hops["spot"]
    assert hops["unit"][pooled].nunique() <= 6
    if result.case.settings.operations.empty_returns:
        assert (hops["origin"][before.index] == before["destination"]).all()
        driven = [service.id for service in result.plan.services if service.vehicle == "truck"]
        frequent = [each for each in result.plan.services if getattr(each.leaves, "headway_minutes", None)]
        public = [each.id for each in frequent if each.tariff[0].per in ("trip", "unit")]
        own = hops[hops["service"].isin(set(driven) - set(public)) & ~hops["unit"].isin(hops["unit"][pooled])]
        ends = own.groupby("unit").agg(first=("origin", "first"), last=("destination", "last"))
        assert (ends["first"] == ends["last"]).all()


def bears_out(reason, place, shipment, result, trace):
    """Whether the trace shows what a reason says of a late shipment."""
    legs, operations = trace.journey(shipment.Index), result.case.settings.operations
    services = {service.id: service for service in result.plan.services}
    here = legs[legs["origin"] == place]
    waited, changed = here[here["wait_hours"] > 0], here[here.index > 0]

    def rules(legs):
        return [rule_of(services[name].leaves) for name in legs["service"]]

    def driven(leg, start, end):
        hops = trace.hops[trace.hops["service"] == leg.service]
        return hops[(hops["depart"] >= start - MOMENT) & (hops["depart"] < end)]

    aboard = pd.concat([driven(leg, leg.depart, leg.arrive) for leg in legs.itertuples()])
    match reason:
        case Reason.TRAFFIC | Reason.REST:
            return place in set(aboard["origin"]) and (reason == Reason.TRAFFIC or operations.driving_hours)
        case Reason.PARKING:
            return place in set(aboard["origin"]) and len(aboard) > 1
        case Reason.DOCK | Reason.CLOSED:
            return place in result.plan.hubs and place in set(aboard["destination"])
        case Reason.SORTER:
            return len(changed) and (changed["wait_hours"] >= changed["quantity"] / operations.sort_rate - MOMENT).all()
        case Reason.STORAGE:
            return len(waited) and limit_reached(result, place)
        case Reason.FULL:  # A vehicle of a lane from here left without room for it, while it waited.
            left = trace.hops[(trace.hops["origin"] == place) & (trace.hops["depart"] >= here["ready"].min() - MOMENT)]
            left = left[left["depart"] <= here["depart"].max() + MOMENT]
            return len(waited) and (left["load"] + shipment.quantity > left["capacity"]).any()
        case Reason.MISSED:  # It waited here for a timetable, and the vehicle that it then took was not its undoing.
            return any(rule.scheduled for rule in rules(waited))
        case Reason.VEHICLE_LATE:
            return any(services[name].stops[0] != place or services[name].fleet for name in waited["service"])
        case Reason.FLEET:
            return any(services[name].fleet for name in waited["service"])
        case Reason.CREW:
            return any(services[name].crewed for name in waited["service"])
        case Reason.NO_HIRE | Reason.LEAD | Reason.BERTH:
            stated = {Reason.NO_HIRE: operations.spot_limit, Reason.LEAD: operations.spot_lead_hours}
            return len(waited) and stated.get(reason, any(hub.max_vehicles for hub in result.plan.facilities))
        case Reason.PUT_OFF:
            return len(waited) and (legs["depart"] >= (shipment.day + 1) * trace.period + result.plan.release[0]).all()
        case Reason.HELD:
            return any(rule.holds for rule in rules(waited))
        case Reason.TIGHT:  # Even with no wait where it is said to have been too late, it would have been.
            return len(here) > 0
    return False


def limit_reached(result, hub):
    storage = result.outcome.tables.limits.query("resource == 'storage' and name == @hub")
    return storage["wait_hours"].item() > 0


@pytest.mark.parametrize("name", [*SEEDS, "coast", "downtown"])
def test_the_trace_bears_out_every_reason(name):
    result, trace = simulated(name)
    late = trace.shipments.query("status == 'late' and day >= 0")
    meanings = {words: reason for reason, words in REASONS.items()}
    for shipment in late.groupby(["reason", "place"], observed=True).head(3).itertuples():
        reason = meanings[shipment.reason]
        assert bears_out(reason, shipment.place, shipment, result, trace), (shipment, trace.journey(shipment.Index))


def test_the_random_worlds_meet_most_reasons():
    met = {reason for seed in SEEDS for reason in simulated(seed)[0].outcome.tables.reasons["reason"]}
    wanted = "TIGHT MISSED TRAFFIC FLEET SORTER STORAGE LEAD"
    assert met >= {REASONS[Reason[name]] for name in wanted.split()}
