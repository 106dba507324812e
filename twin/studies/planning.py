"""Optimise a case."""

import math
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from models.budget import Budget
from models.errors import InputError
from models.plan import Plan
from models.solve import solve
from twin.phrases import figure
from twin.progress import progress_bar
from twin.studies.inputs import CaseLike, load, require_at_least


def plan(
    case: CaseLike,
    *,
    method: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    progress: bool = False,
) -> Plan:
    """The best plan that `method` finds, passed by the checker.

    At `time_limit` seconds, or at Ctrl-C, it returns the best so far, and the plan's `stopped` says so.
    """
    require_at_least(0, seed=seed)
    if time_limit is not None and not 0 < time_limit < math.inf:
        raise InputError(f"time limit: give a number of seconds above 0, not {time_limit:g}.")
    case = load(case)
    with progress_bar("Planning", None, progress) as update:

        def report(cost: float, bound: float | None) -> None:
            update(description=f"Planning: cost {figure(cost)}" + (f", bound {figure(bound)}" if bound else ""))

        budget = Budget(time_limit, seed, report)
        with _ctrl_c_ends(budget):
            return solve(case, method, budget)


@contextmanager
def _ctrl_c_ends(budget: Budget) -> Iterator[None]:
    """The first Ctrl-C asks the search to finish; a second one does not wait for it."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return

    def handle(*_: object) -> None:
        if budget.stopped == "interrupt":
            raise KeyboardInterrupt
        budget.interrupt()

    before = signal.signal(signal.SIGINT, handle)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
