"""Optimise a case."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from models.budget import Budget
from models.case import Case
from models.errors import InfeasibleError
from models.plan import Plan
from models.solve import solve
from twin.phrases import figure
from twin.progress import progress_bar
from twin.store import Store
from twin.studies.arguments import require_at_least, require_time_limit
from twin.studies.inputs import CaseLike, load
from twin.studies.signatures import type_checked


class InterruptedRun(KeyboardInterrupt):
    """Ctrl-C stopped a study after it had a plan. The plan is kept in `path`, unless the disk refused it."""

    def __init__(self, plan: Plan, path: Path | None) -> None:
        super().__init__(f"The best plan so far is in {path}" if path else "The plan could not be stored.")
        self.plan, self.path = plan, path


@type_checked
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
    return optimise(load(case), method, time_limit, seed, progress)


def optimise(
    case: Case[Any], method: str, time_limit: float | None, seed: int, progress: bool, label: str = "Planning"
) -> Plan:
    require_at_least(0, seed=seed)
    require_time_limit(time_limit)
    with progress_bar(label, None, progress) as update:

        def report(cost: float, bound: float | None) -> None:
            update(description=f"{label}: cost {figure(cost)}" + (f", bound {figure(bound)}" if bound else ""))

        budget = Budget(time_limit, seed, report)
        with _ctrl_c_ends(budget):
            try:
                return solve(case, method, budget)
            except InfeasibleError:
                if budget.stopped == "interrupt":  # stopped before it had any plan, which says nothing of the case
                    raise KeyboardInterrupt from None
                raise


@contextmanager
def kept_if_interrupted(found: Plan | None, case: Case[Any], store: Store) -> Iterator[None]:
    """Ctrl-C, during the search for `found` or in this block, raises `InterruptedRun` and does not lose the plan."""
    try:
        if found and found.stopped == "interrupt":
            raise KeyboardInterrupt
        yield
    except KeyboardInterrupt:
        if found is None:
            raise
        raise InterruptedRun(found, store.rescue(case.name, found)) from None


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
