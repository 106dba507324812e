"""Solves any Pyomo MILP with HiGHS, in a process that can be stopped at any moment.

HiGHS's own time limit leaves out the building of the model and can be overrun, and Ctrl-C can lose its
incumbent. So a child process builds and solves, and sends each incumbent and bound as it is found. The
parent watches the budget, and kills the child when it is spent.
"""

import contextlib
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

import numpy as np
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.core import Binary, ConcreteModel, Constraint, Objective, Var
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from models.budget import Budget
from models.case import Floats
from models.errors import InputError
from models.highs_model import ScaledModel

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


def set_typical_size(size: float, *variables: Var) -> None:
    """Say how large these continuous variables get, so that HiGHS can be given them in a unit that suits it."""
    for variable in variables:
        variable.typical_size = float(size)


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
    it counts as the budget's start-up. Raises `InputError` if HiGHS cannot work with the model's figures.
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
                case "refused":
                    raise InputError(content)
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
        # On Windows, loading a compiled library can deadlock while another thread waits on a pipe. A trial loads
        # what Pyomo and HiGHS import on first use, before that thread starts and off the clock.
        _solve(_trial_model(), None, 0, lambda kind, content: None)
        threading.Thread(target=die_with_parent, daemon=True).start()
        send("ready", None)
        _solve(formulate(*arguments), start, seed, send)
    except InfeasibleConstraintException:
        send("infeasible", None)
    except InputError as error:
        send("refused", str(error))
    except MemoryError:
        os._exit(1)  # The parent keeps its best plan, and warns.
    except Exception:
        send("error", traceback.format_exc())


def _trial_model() -> ConcreteModel:
    m = ConcreteModel()
    m.take = Var(range(2), domain=Binary)
    m.either = Constraint(expr=m.take[0] + m.take[1] >= 1)
    m.cost = Objective(expr=m.take[0] + 2 * m.take[1])
    return m


def _solve(model: ConcreteModel, start: Values | None, seed: int, send: Send) -> None:
    form = LinearStandardFormCompiler().write(model, format=StandardFormFormat.MIXED_STANDARD_FORM)
    names = [(variable.parent_component().name, variable.index()) for variable in form.columns]
    typical = {variable.name: getattr(variable, "typical_size", 1.0) for variable in model.component_objects(Var)}
    first = None if start is None else np.array([start.get(name, {}).get(index, 0.0) for name, index in names])
    sizes = np.array([typical[name] for name, _ in names])
    # The compiler turns a fixed variable into a constant, but the caller still wants its value.
    fixed = [((v.parent_component().name, v.index()), v.value) for v in model.component_data_objects(Var) if v.fixed]

    def send_solution(cost: float, x: Floats) -> None:
        values: dict[str, dict[Any, float]] = {name: {} for name in typical}
        for (name, index), value in [*fixed, *((names[n], float(x[n])) for n in np.flatnonzero(x))]:
            if value:
                values[name][index] = value
        send("progress", {"cost": cost, "values": values})

    while True:
        scaled = ScaledModel(form, sizes, first, seed)
        first = scaled.solve(send_solution, lambda bound: send("progress", {"bound": bound}))
        if first is None or scaled.suited(first):  # Else the proof is made again, in a unit of cost that suits it.
            break
    send("infeasible" if first is None else "solved", None)
