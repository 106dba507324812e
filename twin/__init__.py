"""Freight Twin: plan a freight network, simulate it, and see why the two differ.

The names in `__all__`, the command line and the files are the public interface. Everything else may change.
"""

import importlib
from typing import TYPE_CHECKING, Any

from twin.shadow import refuse_shadows

refuse_shadows()

if TYPE_CHECKING:
    from models.case import Case
    from models.errors import InfeasibleError, InputError
    from models.plan import Plan
    from twin.results import Check, Comparison, Run, Simulation
    from twin.store import load_run, runs
    from twin.studies.comparing import compare
    from twin.studies.hardening.result import Hardening
    from twin.studies.hardening.running import harden
    from twin.studies.inputs import check, load, load_plan, save_plan
    from twin.studies.planning import plan
    from twin.studies.running import run
    from twin.studies.simulation import simulate
    from twin.studies.stressing.result import Stress
    from twin.studies.stressing.running import stress
    from twin.studies.sweeping.result import Sweep
    from twin.studies.sweeping.running import sweep

__version__ = "0.3.0"
__all__ = [
    "Case",
    "Check",
    "Comparison",
    "Hardening",
    "InfeasibleError",
    "InputError",
    "Plan",
    "Run",
    "Simulation",
    "Stress",
    "Sweep",
    "check",
    "compare",
    "harden",
    "load",
    "load_plan",
    "load_run",
    "plan",
    "run",
    "runs",
    "save_plan",
    "simulate",
    "stress",
    "sweep",
]

# Imported on first use, so that `twin --help` does not wait for pandas and numba.
_HOMES = {
    "models.case": ["Case"],
    "models.errors": ["InfeasibleError", "InputError"],
    "models.plan": ["Plan"],
    "twin.results": ["Check", "Comparison", "Run", "Simulation"],
    "twin.store": ["load_run", "runs"],
    "twin.studies.comparing": ["compare"],
    "twin.studies.inputs": ["check", "load", "load_plan", "save_plan"],
    "twin.studies.planning": ["plan"],
    "twin.studies.running": ["run"],
    "twin.studies.simulation": ["simulate"],
    "twin.studies.hardening.result": ["Hardening"],
    "twin.studies.hardening.running": ["harden"],
    "twin.studies.stressing.result": ["Stress"],
    "twin.studies.stressing.running": ["stress"],
    "twin.studies.sweeping.result": ["Sweep"],
    "twin.studies.sweeping.running": ["sweep"],
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(module), name)
    raise AttributeError(f"module 'twin' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
