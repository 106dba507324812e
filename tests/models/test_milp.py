import inspect
import itertools
import os
import pickle
import select
import subprocess
import sys
import threading
import time

import numpy as np
import pytest
from pyomo.core import Binary, ConcreteModel, Constraint, Objective, Var

from models import milp
from models.budget import Budget
from models.milp import minimise

COSTS, SIZES = [7, 4, 9, 5, 3, 8], [5, 3, 8, 4, 1, 6]


def cover(need):
    """The cheapest items whose sizes reach `need`; item 4 is taken in any case, and 100 is a fixed cost."""
    print("A formulation may print.")
    m = ConcreteModel()
    m.take = Var(range(6), domain=Binary)
    m.take[4].fix(1)
    m.enough = Constraint(expr=sum(size * m.take[n] for n, size in enumerate(SIZES)) >= need)
    m.cost = Objective(expr=100 + sum(cost * m.take[n] for n, cost in enumerate(COSTS)))
    return m


def market_split(weights):
    """Trivial to satisfy, and hopeless to prove."""
    m = ConcreteModel()
    m.take = Var(range(weights.shape[1]), domain=Binary)
    m.short = Var(range(len(weights)), bounds=(0, None))
    m.half = Constraint(
        range(len(weights)),
        rule=lambda m, r: sum(w * m.take[n] for n, w in enumerate(weights[r])) + m.short[r] == weights[r].sum() // 2,
    )
    m.cost = Objective(expr=sum(m.short.values()))
    return m


def hold_open(pipe):
    with pipe.open("w") as held:
        print("here", file=held, flush=True)
        time.sleep(60)


def test_it_finds_the_optimum_in_silence(capfd):
    choices = [x for x in itertools.product([0, 1], repeat=6) if x[4] and np.dot(x, SIZES) >= 13]
    best = min(choices, key=lambda x: np.dot(x, COSTS))
    result = minimise(cover, (13,), Budget())
    assert result.values == {"take": {n: 1 for n in range(6) if best[n]}}
    assert [result.cost, result.bound] == pytest.approx([100 + np.dot(best, COSTS)] * 2)
    assert capfd.readouterr() == ("", "")


def test_it_reports_infeasibility():
    result = minimise(cover, (99,), Budget())
    assert result.infeasible and result.values is None


def test_an_error_in_the_formulation_comes_back():
    with pytest.raises(RuntimeError, match="in market_split"):
        minimise(market_split, (None,), Budget())


def test_the_start_is_the_first_incumbent_and_survives_an_interrupt():
    weights = np.random.default_rng(0).integers(0, 100, (6, 50))
    short = weights.sum(axis=1) // 2 - weights[:, 7]
    budget = Budget(report=lambda cost, bound: budget.interrupt())
    start = {"take": {7: 1.0}, "short": dict(enumerate(short.tolist()))}
    assert minimise(market_split, (weights,), budget, start=start).values == start


def test_a_time_limit_ends_a_hopeless_proof():
    budget = Budget(seconds=1.0)
    minimise(market_split, (np.random.default_rng(0).integers(0, 100, (6, 50)),), budget)
    assert budget.stopped == "time limit"
    assert budget.startup() > 0


def test_a_child_that_dies_is_reported():
    with pytest.warns(UserWarning, match="ended early"):
        assert minimise(os._exit, (1,), Budget()).values is None


@pytest.mark.skipif(os.name != "posix", reason="needs a named pipe")
def test_the_child_does_not_outlive_a_killed_parent(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    code = (
        "import pathlib, sys; from tests.models.test_milp import *;"
        "minimise(hold_open, (pathlib.Path(sys.argv[1]),), Budget())"
    )
    with subprocess.Popen([sys.executable, "-c", code, pipe]) as parent, pipe.open() as held:
        assert held.readline() == "here\n"
        parent.kill()
        assert select.select([held], [], [], 30)[0] and held.read() == ""


def spy_on_imports():
    """The child, which also sends the compiled libraries that it loads once its thread waits on the pipe."""
    before, start, solve = [], threading.Thread.start, milp._solve

    def compiled():
        files = (getattr(module, "__file__", None) or "" for module in list(sys.modules.values()))
        return {file for file in files if file.endswith((".so", ".pyd"))}

    def start_thread(thread):
        before.append(compiled())
        start(thread)

    def solve_and_tell(model, values, seed, send):
        solve(model, values, seed, send)
        if before:
            send("loaded", sorted(compiled() - before[0]))

    threading.Thread.start, milp._solve = start_thread, solve_and_tell
    milp.serve()


def test_the_child_loads_its_libraries_before_a_thread_waits_on_the_pipe():
    """The other order can deadlock on Windows."""
    # Only milp.py is imported beforehand, so nothing else loads a library for it.
    code = f"import sys, threading; from models import milp\n{inspect.getsource(spy_on_imports)}\nspy_on_imports()"
    with subprocess.Popen([sys.executable, "-c", code], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
        pickle.dump((milp._trial_model, (), None, 0), child.stdin)
        child.stdin.flush()
        while (message := pickle.load(child.stdout))[0] not in ("loaded", "error"):
            pass
    assert message == ("loaded", [])
