from types import SimpleNamespace

import psutil
import pytest
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

import twin
from models import milp
from models.budget import Budget
from models.errors import InputError
from models.registry import model_named
from models.size_guard import BYTES_A_COEFFICIENT, method_that_fits
from models.solve import method_for, solve
from tests.worlds import CASES

MODELS = ["hub-median", "hub-tours", "hybrid-ltl", "intermodal", "metro-taxi", "micro-hubs"]


def machine_with(monkeypatch, memory):
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(total=memory))


@pytest.mark.parametrize(
    ("name", "overrides"),
    [
        *((name, {}) for name in MODELS),
        ("hub-median", {"allocation": "multiple"}),
        ("hybrid-ltl", {"transfer_hours": 45}),  # which leaves few routes in time
    ],
)
def test_the_estimate_is_near_the_size_of_the_formulation(name, overrides, monkeypatch):
    sizes = []

    def count(formulate, arguments, budget, **options):
        form = LinearStandardFormCompiler().write(formulate(*arguments), format=StandardFormFormat.MIXED_STANDARD_FORM)
        sizes.append(form.A.nnz + form.c.nnz)
        return milp.Result()

    monkeypatch.setattr(milp, "minimise", count)
    case = twin.load(CASES / name, overrides)
    method_for(case, "exact")[1](case, Budget())
    assert 0.5 < model_named(name).exact_size(case) / sizes[-1] < 1.3


@pytest.mark.parametrize("name", MODELS)
def test_exact_is_refused_only_beyond_the_machines_memory(name, monkeypatch):
    case = twin.load(CASES / name)
    needed = BYTES_A_COEFFICIENT * model_named(name).exact_size(case)
    machine_with(monkeypatch, 1.01 * needed)
    assert method_that_fits(case, "exact", None) == ("exact", ())
    machine_with(monkeypatch, 0.99 * needed)
    monkeypatch.delattr(milp, "minimise")
    with pytest.raises(InputError, match=r"`exact` would need about .* GB.*Use the method `search`"):
        solve(case, "exact", Budget())


def test_under_a_time_limit_the_search_stands_in_and_says_so(monkeypatch):
    machine_with(monkeypatch, 1000)
    plan = solve(twin.load(CASES / "hub-median"), "exact", Budget(seconds=0.1))
    assert plan.method == "search"
    assert "The plan is from `search` instead" in plan.warnings[0]
