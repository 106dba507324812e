"""Every bound that a method states, before `solve` has seen it, against an optimum found by enumeration."""

import math

import pytest

from models.budget import Budget
from models.errors import BoundWarning
from models.metro_taxi import kernels
from models.solve import method_for, solve
from tests.models.hub_median import regions as median
from tests.models.hub_tours import coasts
from tests.models.hybrid_ltl import regions as hybrid
from tests.models.intermodal import countries
from tests.models.metro_taxi import cities
from tests.models.micro_hubs import towns

FAMILIES = {
    "single allocation": (median, lambda seed, folder: median.region(seed, "single")),
    "multiple allocation": (median, lambda seed, folder: median.region(seed, "multiple")),
    "hub-tours": (coasts, lambda seed, folder: coasts.awkward_coast(seed, 5, lead_hours=40, hubs=2)),
    "hybrid-ltl": (hybrid, lambda seed, folder: hybrid.awkward(seed, time_limits=[[0, 24]])),
    "intermodal": (countries, lambda seed, folder: countries.random_country(seed, nodes=4)),
    "metro-taxi": (cities, lambda seed, folder: cities.awkward_city(seed)),
    "micro-hubs": (towns, lambda seed, folder: towns.random_town(folder, seed)),
}


@pytest.mark.parametrize("seed", [21, 22, 23])
@pytest.mark.parametrize("family", FAMILIES)
def test_no_bound_of_a_search_passes_the_optimum(family, seed, tmp_path):
    world, case_of = FAMILIES[family]
    case, reported = case_of(seed, tmp_path), []
    best = world.optimum(case)
    _, search = method_for(case, "search")
    plan = search(case, Budget(report=lambda cost, bound: reported.append(bound or 0.0)))
    assert 0 < plan.bound <= best * (1 + 1e-7) < math.inf
    assert max(reported) <= best * (1 + 1e-7)


def test_a_wrong_metro_taxi_bound_is_not_passed_off_as_a_proof(monkeypatch):
    ascend = kernels.ascend

    def overstated(*arguments):
        bound, *rest = ascend(*arguments)
        return 1.5 * bound, *rest

    monkeypatch.setattr(kernels, "ascend", overstated)
    with pytest.warns(BoundWarning):
        plan = solve(cities.awkward_city(0), "search", Budget())
    assert (plan.bound, plan.status) == (None, "feasible")
