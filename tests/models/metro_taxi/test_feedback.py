"""Rerouting for the taxis that really come, and for trucks that are paid by the trip."""

import numpy as np
import pytest

import twin
from models.feedback import with_parameters
from models.metro_taxi.network import network_of
from models.metro_taxi.offer import Offer
from models.metro_taxi.rerouting import reroute
from models.metro_taxi.supply import Supply
from tests.models.metro_taxi.cities import awkward_city, flat_city, least_cost_through
from twin.studies.hardening.redesign import redesigns


def test_taxis_take_the_lesser_of_parcels_and_seats():
    planned, rng, days = np.array([0.0, 200.0, 500.0, 900.0]), np.random.default_rng(0), (50_000, 1)
    supply = Supply(seats=np.full(4, 500.0), meets=np.ones(4), taxi_capacity=10, demand_spread=0.2)
    drawn = np.minimum(planned * rng.normal(1, 0.2, days), 10 * rng.poisson(50, days))
    taken, slope = supply.take(planned)
    assert taken == pytest.approx(drawn.mean(axis=0), rel=0.01, abs=1e-6)
    assert slope == pytest.approx((supply.take(planned + 1e-3)[0] - taken) / 1e-3, abs=1e-4)


def sure_taxis(network):
    return Supply(10 * network.allowance, np.ones_like(network.allowance), taxi_capacity=1e-6, demand_spread=0.0)


def test_with_sure_taxis_and_full_trucks_rerouting_finds_the_models_optimum():
    case, hubs = flat_city(0, 8, hubs=3), np.array([1, 4, 6])
    network = network_of(Offer(case)).only(hubs)
    flows = reroute(network, sure_taxis(network), np.zeros(2))
    assert flows._replace(network=network).cost() == pytest.approx(least_cost_through(case, hubs), rel=1e-6)


def test_empty_room_closes_thin_truck_lanes():
    case = flat_city(0, 12, hubs=4, taxi={"willing": 0.0}, truck={"fare": {"base": 40}})
    network = network_of(Offer(case)).only(np.arange(4))
    lanes = [(reroute(network, sure_taxis(network), np.full(2, room)).load() > 0).sum() for room in (0.0, 20.0)]
    assert lanes[1] < 0.7 * lanes[0]


@pytest.mark.parametrize(
    "changes", [{}, {"hubs": 1}, {"hubs": 5}, {"taxi": {"willing": 0.0}}, {"open": ["Z0", "Z3"]}], ids=str
)
def test_rerouted_plans_keep_the_rules_of_an_awkward_city(changes):
    case = awkward_city(1, **changes)
    free = twin.plan(with_parameters(case, open=()), method="search", time_limit=0.1)
    proposals = redesigns(case, twin.simulate(case, free, replications=1, days=2, workers=1))
    assert proposals
    assert all(not twin.check(case, proposal.plan).violations for proposal in proposals)


def test_the_rerouted_city_costs_less_on_other_days_and_more_on_paper():
    case = twin.load("city")
    nominal = twin.plan(case)
    rerouted = redesigns(case, twin.simulate(case, nominal, replications=1, days=2, seed=1, workers=1))[0].plan
    before, after = (
        twin.simulate(case, plan, replications=1, days=10, seed=2, workers=1).outcome for plan in (nominal, rerouted)
    )
    assert rerouted.cost > nominal.cost
    assert after.minus(before, "cost").high < 0
