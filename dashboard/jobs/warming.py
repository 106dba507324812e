"""What a worker does before its first job, so that the job does not wait for it."""

import importlib

from models.direct import direct_plan
from models.plan import Vehicle
from twin.demos import demo_case
from twin.studies.simulation import simulate


def warm_up() -> None:
    """The simulator's kernels are loaded on first use, so it takes a day of a small case to load them."""
    importlib.import_module("dashboard.app")  # jobs are functions of the pages, which import this package
    case = demo_case("region")
    plan = direct_plan(case, Vehicle(name="truck", mode="truck", speed=60.0, capacity=50.0), lambda *_: (), 24.0)
    simulate(case, plan, replications=1, days=1, warmup=0, workers=1)
