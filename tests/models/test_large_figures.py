"""Figures far from those that HiGHS is made for give the right answer or a clear error."""

import math
from dataclasses import replace

import pytest
from pyomo.core import Binary, ConcreteModel, Constraint, Objective, Var

import twin
from models.budget import Budget
from models.errors import InputError
from models.milp import minimise
from models.solve import solve
from tests.models.hub_median import regions as median
from tests.models.hub_tours import coasts
from tests.models.hybrid_ltl import regions as hybrid
from tests.models.intermodal import countries
from tests.models.metro_taxi import cities
from tests.models.micro_hubs import towns
from tests.worlds import CASES
from twin.files.cases import with_overrides

pytestmark = pytest.mark.usefixtures("highs_in_this_process")

ENUMERATED = {
    "vast flows": (median, lambda: median.region(1, "single", 5, demand_factor=1e15)),
    "a vast price on large flows": (median, lambda: median.region(1, "single", 5, collection=1e15, demand_factor=1e9)),
    "a prohibitive transfer": (median, lambda: median.region(1, "multiple", 5, transfer=1e15)),
    "vast trunks": (
        coasts,
        lambda: coasts.awkward_coast(21, 5, lead_hours=40, hubs=2, demand_factor=1e15, flow_cost=1e9),
    ),
    "a vast rate": (hybrid, lambda: hybrid.awkward(1, time_limits=[[0, 24]], rate=1e15)),
}


@pytest.mark.parametrize("method", ["exact", "search"])
@pytest.mark.parametrize("name", ENUMERATED)
def test_the_optimum_is_that_of_enumeration(name, method):
    world, case_of = ENUMERATED[name]
    plan = solve(case := case_of(), method, Budget())
    assert plan.cost == pytest.approx(world.optimum(case))
    assert plan.status == "optimal" or method == "search"


@pytest.mark.parametrize("method", ["exact", "search"])
def test_a_start_that_pays_a_prohibitive_price_does_not_blunt_the_proof(method):
    """Nobody rides at either price, but the greedy start does."""
    dear, prohibitive = (with_overrides(cities.awkward_city(1), {"metro.share": share}) for share in (1e3, 1e15))
    plan = solve(prohibitive, method, Budget())
    assert (plan.cost, plan.bound) == pytest.approx((cities.optimum(dear),) * 2)


@pytest.mark.parametrize("method", ["exact", "search"])
def test_the_unit_of_quantity_does_not_change_an_intermodal_optimum(method):
    factor = 2.0**40
    small = {
        "demand_factor": factor,
        "access": {"capacity": 3.5 * factor, "per_distance": 0.5},
        "handling": {"access": 1 / factor, "road": 0.5 / factor, "sea": 1.5 / factor},
        "vehicles": [kind | {"capacity": kind["capacity"] * factor} for kind in countries.VEHICLES],
    }
    plan = solve(countries.random_country(1, 4, **small), method, Budget())
    assert plan.cost == pytest.approx(countries.optimum(countries.random_country(1, 4)))


@pytest.mark.parametrize("method", ["exact", "search"])
@pytest.mark.parametrize(("name", "hubs"), [("hub-median", 3), ("intermodal", 1), ("metro-taxi", 3)])
def test_hubs_that_cost_more_than_highs_takes_for_infinite(name, hubs, method):
    case = twin.load(CASES / name, {"hub_cost": 1e15, "hub_cost_factor": 1e10})
    case = replace(case, tables={**case.tables, "nodes": case.nodes.assign(hub_cost=math.nan)})
    plan = solve(case, method, Budget(seconds=None if method == "exact" else 0.2))
    assert plan.cost == pytest.approx(hubs * 1e25)


@pytest.mark.parametrize("method", ["exact", "search"])
def test_a_vast_capacity_means_the_same_as_an_ample_one(method, tmp_path):
    def country(room):
        vehicles = [kind | {"capacity": room} for kind in countries.VEHICLES]
        access = {"capacity": room, "per_distance": 0.5}
        return countries.random_country(
            7, 4, open=["N0", "N2"], vehicles=vehicles, access=access, hub_capacity_factor=room
        )

    def town(room):
        return with_overrides(towns.random_town(tmp_path, 21), {"truck.capacity": room})

    assert solve(country(1e15), method, Budget()).cost == pytest.approx(countries.optimum(country(1e3)))
    assert solve(town(1e15), method, Budget()).cost == pytest.approx(towns.optimum(town(1e3)))


def test_a_lead_time_that_stands_for_none_is_solved_exactly():
    def coast(hours):
        return coasts.awkward_coast(21, 5, lead_hours=hours, hubs=2)

    plan = solve(coast(1e99), "exact", Budget())
    assert (plan.cost, plan.status) == (pytest.approx(coasts.optimum(coast(1e4))), "optimal")


def test_a_taxi_without_a_limit_costs_as_one_with_ample_room():
    ample, boundless = (twin.plan(twin.load(CASES / "metro-taxi", {"taxi.capacity": room})) for room in (1e15, 1e308))
    assert boundless.cost == pytest.approx(ample.cost)


def test_vns_refuses_vehicles_past_counting():
    with pytest.raises(InputError, match="one by one"):
        solve(countries.random_country(7, 4, demand_factor=1e15, hub_capacity_factor=1e15), "vns", Budget())


def test_trucks_past_counting_are_refused(tmp_path):
    case = with_overrides(towns.random_town(tmp_path, 21), {"truck.capacity": 1e-9})
    with pytest.raises(InputError, match=r"truck\.capacity.*too many to plan"):
        solve(case, "search", Budget())


def lopsided():
    m = ConcreteModel()
    m.take = Var(range(2), domain=Binary)
    m.enough = Constraint(expr=m.take[0] + 1e18 * m.take[1] >= 1)
    m.cost = Objective(expr=m.take[0] + 2 * m.take[1])
    return m


def test_a_model_that_highs_refuses_is_a_clear_error(monkeypatch):
    monkeypatch.undo()  # The error must also come through from the real child.
    with pytest.raises(InputError, match="HiGHS refused the figures"):
        minimise(lopsided, (), Budget())
