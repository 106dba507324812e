"""The audit, the conversion and `restate`, on a town small enough to price by hand."""

import math
import subprocess
import sys

import numpy as np
import pytest

from models.budget import Budget
from models.checker import reprice
from models.errors import InputError
from models.metro_taxi import MODEL
from models.plan import Chain, Dispatch, Facility, Plan, Routing, Service, WhenFull
from models.solve import solve
from tests.models.metro_taxi.cities import awkward_city, case_of, long


def town(ids="ABCD", more=None, settings=None, **changes):
    """A – B – C – D on a line, 10 km apart; B and C are the candidates. Each link's taxis take 10 parcels."""
    demand = np.zeros((4, 4))
    demand[0, 3], demand[1, 2] = 30, 25
    tables = {
        "nodes": {"id": list(ids), "x": [0, 10, 20, 30], "y": 0, "hub": [False, True, True, False]},
        "demand": long(quantity=demand),
        "taxi_trips": long(trips=np.full((4, 4), 5.0)),
    }
    return case_of(tables | (more or {}), settings, **changes)


def by_hand(routes, hubs="BC"):
    """A plan with no prices, from {"AD": {"taxi AB, metro BC, …": share}}."""
    names = {name for chains in routes.values() for chain in chains for name in chain.split(", ")}
    return Plan(
        vehicles=(),
        facilities=[Facility(node=hub) for hub in hubs],
        services=[Service(id=name, vehicle=name[:-3], stops=tuple(name[-2:])) for name in sorted(names)],
        routings=[
            Routing(origin=a, destination=b, chains=[Chain(services=c.split(", "), share=s) for c, s in chains.items()])
            for (a, b), chains in routes.items()
        ],
    )


def test_audit_prices_from_the_case():
    plan = by_hand({"AD": {"taxi AB, metro BC, truck CD": 1 / 3, "truck AB, metro BC, truck CD": 2 / 3}})
    verdict = MODEL.audit(town(taxi={"extra_distance": 2.0}), plan)
    # For 10 km a parcel pays 0.05 × 25 by taxi, 70 / 20 by truck, and 0.1 × 7 by metro.
    assert verdict.costs == pytest.approx({"hubs": 40, "taxi": 10 * 1.25, "truck": 50 * 3.5, "metro": 30 * 0.7})
    assert verdict.vmt == pytest.approx((50 / 20 * 10 + 10 / 4 * 2) / 1.609344)
    assert not verdict.violations


@pytest.mark.parametrize(
    ("routes", "hubs", "complaint"),
    [
        ({}, "B", "opens 1 hub, but the case asks for exactly 2"),
        ({}, "AB", "Hub A is not a candidate"),
        ({"AD": {"truck AD": 1}}, "BC", "From A to D, 30 go by [truck AD]"),
        ({"AD": {"truck AB, truck BC, truck CD": 1}}, "BC", "From A to D, 30 go by"),
        ({"AD": {"metro AB, truck BD": 1}}, "BC", "From A to D, 30 go by"),
        ({"BC": {"drone BC": 1}}, "BC", '"drone BC" is not a lane'),
        ({"AD": {"taxi AB, truck BD": 1}}, "BC", "A to B carry 30 as a first leg, which is 20 above"),
        ({"AD": {"truck AC, taxi CD": 1}}, "BC", "C to D carry 30 as a last leg"),
        ({"BC": {"taxi BC": 1}}, "BC", "25 as first and last legs together, which is 5 above"),
    ],
)
def test_audit_names_the_broken_rule(routes, hubs, complaint):
    (violation,) = MODEL.audit(town(), by_hand(routes, hubs)).violations
    assert complaint in violation


def test_one_leg_between_hubs_may_use_the_allowance_of_both_roles():
    assert not MODEL.audit(town(), by_hand({"BC": {"taxi BC": 0.8, "metro BC": 0.2}})).violations
    plan = solve(town(metro={"share": 10.0}), "search", Budget())
    allowances = {s.id: s.leaves.allowance for s in plan.services if s.vehicle == "taxi"}
    assert (allowances["taxi B>C"], allowances["taxi A>B"]) == (20, 10)


def test_a_metro_row_serves_both_directions():
    metro = {"origin": [2], "destination": [1], "distance": [4.0], "minutes": [15.0]}
    plan = solve(town(more={"metro": metro}), "search", Budget())
    lanes = [(s.distances, s.hours, s.tariff[0].rate) for s in plan.services if s.vehicle == "metro"]
    assert lanes == [((4.0,), (0.25,), pytest.approx(0.4))] * 2


def test_a_plan_gives_the_dispatcher_what_it_needs():
    case = awkward_city(1, hubs=3)
    plan = solve(case, "search", Budget())
    links = {mode: {s.stops for s in plan.services if s.vehicle == mode} for mode in ("taxi", "truck", "metro")}
    assert len(links["metro"]) == 3 * 2
    assert links["taxi"] and links["taxi"] <= links["truck"]
    for zone in set(case.ids) - set(plan.hubs):
        assert any({(zone, hub), (hub, zone)} <= links["truck"] for hub in plan.hubs)
    assert len(plan.routings) == np.count_nonzero(case.demand)
    assert all(abs(math.fsum(c.share for c in r.chains) - 1) < 1e-12 for r in plan.routings)
    assert Plan.model_validate_json(plan.model_dump_json()) == plan


def test_service_ids_stay_unique_whatever_the_node_ids():
    plan = solve(town(ids=["a>a", "a", "a>a>a", "a\\"]), "search", Budget())
    assert len({service.id for service in plan.services}) == len(plan.services)


def test_restate_keeps_decisions_and_takes_facts_from_the_case():
    plan = solve(town(), "search", Budget())
    assert MODEL.restate(town(), plan) == plan

    choices = {"fleet": 2, "leaves": WhenFull(longest_wait_hours=1.0)}
    services = tuple(s.model_copy(update=choices) if s.vehicle == "truck" else s for s in plan.services)
    plan = plan.model_copy(update={"services": services, "dispatch": Dispatch(hold=0.5)})
    changes = {"hub_cost": 7, "deadline_hours": 5, "taxi": {"willing": 1.0}, "truck": {"fare": {"base": 9}}}
    new = MODEL.restate(town(settings={"operations": {"docks": 3}}, **changes), plan)
    lanes = {service.id: service for service in new.services}
    truck, taxi = lanes["truck A>B"], lanes["taxi A>B"]
    assert (truck.tariff[0].rate, truck.fleet, truck.leaves.longest_wait_hours) == (9, 2, 1)
    assert (taxi.leaves.willing, taxi.leaves.allowance) == (1, 20)
    assert (new.facilities[0].fees[0].rate, new.facilities[0].docks) == (7, {"truck": 3})
    assert [(r.chains, r.within_hours) for r in new.routings] == [(r.chains, 5) for r in plan.routings]
    assert new.dispatch.hold == 0.5
    with pytest.raises(InputError, match='node "D"'):
        reprice(town(ids="ABCE"), plan)


def test_defaults_follow_the_unit_of_distance():
    plan = solve(town(settings={"units": {"distance": "mi"}}), "search", Budget())
    taxi, _, metro = plan.vehicles
    assert (taxi.speed, taxi.co2, metro.speed) == pytest.approx((30, 0.17 * 1.609344, 30 / 1.609344))


def test_problems():
    assert not list(MODEL.problems(town()))
    (problem,) = MODEL.problems(town(hubs=9))
    assert "9 hubs are asked for, but nodes.csv has only 2 candidates" in problem
    tables = {name: town().tables[name] for name in ("nodes", "demand")}
    (problem,) = MODEL.problems(case_of(tables))
    assert "taxi_trips.csv is missing" in problem
    assert not list(MODEL.problems(case_of(tables, taxi={"willing": 0.0})))


def test_the_model_loads_without_its_solvers():
    code = "import sys, models.metro_taxi; sys.exit('numba' in sys.modules or 'pyomo' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
