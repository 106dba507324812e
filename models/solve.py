"""From a case to a checked plan."""

import math
import pkgutil
from collections.abc import Callable
from typing import Any

from numba.core import event

from models.bounds import with_bound
from models.budget import Budget
from models.case import Case
from models.checker import check
from models.errors import InputError
from models.plan import Plan
from models.registry import model_named
from models.size_guard import method_that_fits


def method_for(case: Case[Any], name: str) -> tuple[str, Callable[[Case[Any], Budget], Plan]]:
    """The method's own name, and its function."""
    model = model_named(case.model)
    name = model.choose(case) if name == "auto" else name
    if name not in model.methods:
        choices = ", ".join(["auto", *model.methods])
        raise InputError(f'method: "{name}" is not a method of the {model.name} model. Give one of {choices}.')
    return name, pkgutil.resolve_name(model.methods[name])


def solve(case: Case[Any], method: str, budget: Budget) -> Plan:
    """Optimise, and let no plan out that the checker does not pass at the solver's own price."""
    method, substituted = method_that_fits(case, method_for(case, method)[0], budget.seconds)
    _, optimise = method_for(case, method)
    compiling = event.TimingListener()
    budget.start(startup=lambda: compiling.duration if compiling.done else 0.0)
    with event.install_listener("numba:compile", compiling):
        plan = optimise(case, budget)
    verdict = check(case, plan)
    if verdict.violations or not math.isclose(verdict.cost, plan.cost, rel_tol=1e-6, abs_tol=1e-6):
        found = "; ".join(verdict.violations) or f"it costs {verdict.cost}, not {plan.cost}"
        raise RuntimeError(f"The checker rejects the plan from {method}: {found}")
    checked = plan.model_copy(
        update={
            "method": method,
            "warnings": (*plan.warnings, *substituted),
            "seed": budget.seed,
            "stopped": budget.stopped,
            "seconds": budget.elapsed,
            "cost": verdict.cost,
            "costs": verdict.costs,
            "vmt": verdict.vmt,
        }
    )
    return with_bound(case, checked, plan.bound)
