"""Names for cases, plans and pieces of work that depend on their content alone, and so are the same in every run."""

import hashlib
from functools import cache
from importlib.metadata import version
from typing import Any

import pandas as pd

from models.case import Case
from models.plan import Plan
from twin import __version__

LIBRARIES = ("numpy", "numba", "simpy", "pyomo", "highspy", "pyvrp")


@cache
def edition() -> dict[str, str]:
    """The versions that can change a figure."""
    return {"freight-twin": __version__} | {library: version(library) for library in LIBRARIES}


def fingerprint(*parts: object) -> str:
    """Of values whose `repr` says all about them."""
    return hashlib.blake2b(repr((edition(), parts)).encode(), digest_size=16).hexdigest()


def of_case(case: Case[Any]) -> str:
    tables = [(name, list(rows), _digest(rows)) for name, rows in sorted(case.tables.items())]
    return fingerprint(case.settings, tables)


def of_plan(plan: Plan) -> str:
    """Of what it decides and costs, however it was found."""
    how = {"method", "seed", "stopped", "seconds", "bound", "bound_for", "gap_of_kind", "warnings"}
    return fingerprint(plan.model_dump_json(exclude=how))


def _digest(rows: pd.DataFrame) -> str:
    return hashlib.blake2b(pd.util.hash_pandas_object(rows, index=False).to_numpy().tobytes()).hexdigest()
