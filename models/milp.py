"""Solves any Pyomo MILP with HiGHS, in a process that can be stopped at any moment.

HiGHS's own time limit leaves out the building of the model and can be overrun, and Ctrl-C can lose its
incumbent. So a child process builds and solves, and sends each incumbent and bound as it is found. The
parent watches the budget, and kills the child when it is spent.
"""

import contextlib
import importlib
import math
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import highspy
import numpy as np
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.core import ConcreteModel, Var
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler

from models.budget import Budget

RELATIVE_GAP = 1e-9
POLL_SECONDS = 0.02

Values = Mapping[str, Mapping[Any, float]]
"""By variable name and then by index. Whatever is left out is 0."""
Message = tuple[str, Any]
Send = Callable[[str, Any], None]


@dataclass(frozen=True)
class Result:
    values: Values | None = None
    """The best solution, with its integers rounded; None if HiGHS had none in time."""
    cost: float = math.inf
    bound: float | None = None
    infeasible: bool = False
    """Proved to have no solution."""


def minimise(
    formulate: Callable[..., ConcreteModel],
    arguments: tuple[Any, ...],
    budget: Budget,
    *,
    start: Values | None = None,
    reserve: float = 0.0,
) -> Result:
    """Solve `formulate(*arguments)`, from a `start` if given, leaving `reserve` seconds of the budget.

    `formulate` is a top-level function of an importable module. The time that the child takes to import
    it counts as the budget's start-up.
    """
    result = Result()
    if budget.spent(reserve):
        return result
    with _child((formulate, arguments, start, budget.seed)) as inbox:
        _await_imports(inbox, budget)
        while not budget.spent(reserve):
            try:
                kind, content = inbox.get(timeout=POLL_SECONDS)
            except queue.Empty:
                continue
            match kind:
                case "progress":
                    result = replace(result, **content)
                    if result.values is not None:
                        budget.report(result.cost, result.bound)
                case "solved":
                    break
                case "infeasible":
                    return Result(infeasible=True)
                case "error":
                    raise RuntimeError(f"The solver's process failed:\n{content}")
                case "gone":
                    warnings.warn("The solver's process ended early, perhaps for lack of memory.", stacklevel=2)
                    break
    return result


def _await_imports(inbox: queue.Queue[Message], budget: Budget) -> None:
    """Wait, off the clock, for the child's first message."""
    began = time.monotonic()
    while inbox.empty() and budget.stopped != "interrupt":
        time.sleep(POLL_SECONDS)
    earlier, waited = budget.startup, time.monotonic() - began
    budget.startup = lambda: earlier() + waited


@contextlib.contextmanager
def _child(job: tuple[Any, ...]) -> Iterator[queue.Queue[Message]]:
    """Run `serve` on a job, and give its messages.

    Unlike a multiprocessing child, this one needs no `__main__` guard, can be started by a pool's worker,
    and is in a process group of its own from birth, so that the terminal's Ctrl-C never reaches it.
    """
    pickled = pickle.dumps(job)
    inbox: queue.Queue[Message] = queue.Queue()
    process = subprocess.Popen(
        [sys.executable, "-P", "-c", f"import {__name__}; {__name__}.serve()"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(path or os.curdir for path in sys.path)},
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )

    def converse() -> None:
        assert process.stdin and process.stdout
        with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError), process:
            process.stdin.write(pickled)
            process.stdin.flush()
            while True:
                inbox.put(pickle.load(process.stdout))
        inbox.put(("gone", None))

    # The thread also reaps the child: nobody waits while a large model's memory is given back.
    threading.Thread(target=converse, daemon=True).start()
    try:
        yield inbox
    finally:
        process.kill()


def serve() -> None:
    """The child: reads a job from standard input, and writes messages to standard output."""
    outbox = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever else prints must not get among the messages.

    def send(kind: str, content: Any) -> None:
        outbox.write(pickle.dumps((kind, content)))
        outbox.flush()

    def die_with_parent() -> None:
        os.read(0, 1)  # Returns when the pipe closes, however the parent ended.
        os._exit(0)

    try:
        formulate, arguments, start, seed = pickle.load(sys.stdin.buffer)
        threading.Thread(target=die_with_parent, daemon=True).start()
        importlib.import_module("scipy.sparse")  # Pyomo would import it later, on the clock.
        send("ready", None)
        _solve(formulate(*arguments), start, seed, send)
    except InfeasibleConstraintException:
        send("infeasible", None)
    except Exception:
        send("error", traceback.format_exc())


def _solve(model: ConcreteModel, start: Values | None, seed: int, send: Send) -> None:
    form = LinearStandardFormCompiler().write(model, mixed_form=True)
    integer = np.array([variable.is_integer() for variable in form.columns], dtype=bool)
    highs = _load(form, integer, seed)
    names = [(variable.parent_component().name, variable.index()) for variable in form.columns]
    if start is not None:
        solution = highspy.HighsSolution()
        solution.col_value = [start.get(name, {}).get(index, 0.0) for name, index in names]
        highs.setSolution(solution)

    # The compiler turns a fixed variable into a constant, but the caller still wants its value.
    fixed = [((v.parent_component().name, v.index()), v.value) for v in model.component_data_objects(Var) if v.fixed]
    best_bound = -math.inf

    def send_solution(cost: float, columns: Any) -> None:
        x = np.where(integer, np.round(columns), columns)
        values: dict[str, dict[Any, float]] = {variable.name: {} for variable in model.component_objects(Var)}
        for (name, index), value in [*fixed, *((names[n], float(x[n])) for n in np.flatnonzero(x))]:
            if value:
                values[name][index] = value
        send("progress", {"cost": cost, "values": values})

    def send_bound(bound: float) -> None:
        nonlocal best_bound
        if best_bound < bound < math.inf:
            best_bound = bound
            send("progress", {"bound": bound})

    highs.cbMipImprovingSolution += lambda e: send_solution(
        e.data_out.objective_function_value, e.data_out.mip_solution
    )
    highs.cbMipInterrupt += lambda e: send_bound(e.data_out.mip_dual_bound)
    highs.run()

    status, info = highs.getModelStatus(), highs.getInfo()
    if status == highspy.HighsModelStatus.kInfeasible:
        send("infeasible", None)
    elif status in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kModelEmpty):
        cost = info.objective_function_value if names else float(form.c_offset[0])
        send_solution(cost, highs.getSolution().col_value)
        send("progress", {"bound": info.mip_dual_bound if integer.any() else cost})
        send("solved", None)
    else:
        send("error", f"HiGHS ended with the status: {highs.modelStatusToString(status)}.")


def _load(form: Any, integer: np.ndarray, seed: int) -> highspy.Highs:
    """HiGHS, holding Pyomo's matrix form of a model."""
    sense = np.array([int(row.bound_type) for row in form.rows])  # -1 for ≥, 0 for =, 1 for ≤
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = len(form.rows), len(form.columns)
    lp.col_cost_, lp.offset_ = form.c.toarray()[0], form.c_offset[0]
    lp.col_lower_ = [-math.inf if variable.lb is None else variable.lb for variable in form.columns]
    lp.col_upper_ = [math.inf if variable.ub is None else variable.ub for variable in form.columns]
    lp.row_lower_ = np.where(sense <= 0, form.rhs, -math.inf)
    lp.row_upper_ = np.where(sense >= 0, form.rhs, math.inf)
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = form.A.indptr, form.A.indices, form.A.data
    kinds = (highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger)
    lp.integrality_ = [kinds[whole] for whole in integer.tolist()]

    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", RELATIVE_GAP)
    highs.setOptionValue("random_seed", seed % 2**31)
    highs.passModel(lp)
    return highs
