"""Stops the method `exact` from building a formulation that the machine's memory cannot hold."""

from typing import Any

import psutil

from models.case import Case
from models.errors import InputError
from models.registry import model_named

BYTES_A_COEFFICIENT = 800
"""Building takes about 300, and HiGHS has brought that above 1,000 within seconds. A long solve takes more."""


def method_that_fits(case: Case[Any], method: str, time_limit: float | None) -> tuple[str, tuple[str, ...]]:
    """Return the method to run, and a warning if it is not the one asked for.

    A formulation that is too large raises `InputError`. But a time limit asks for the best plan in that time and not
    for a proof, so then `search` stands in.
    """
    model = model_named(case.model)
    if method != "exact" or model.exact_size is None:
        return method, ()
    needed, memory = BYTES_A_COEFFICIENT * model.exact_size(case), psutil.virtual_memory().total
    if needed <= memory:
        return method, ()
    reason = (
        f"`exact` would need about {needed / 1e9:,.0f} GB of memory for {len(case.ids):,} nodes and "
        f"{len(case.candidates):,} candidate hubs, and this machine has {memory / 1e9:,.0f} GB."
    )
    if time_limit is None:
        raise InputError(f"method: {reason} Use the method `search`, or offer fewer candidates.")
    return "search", (f"{reason} The plan is from `search` instead.",)
