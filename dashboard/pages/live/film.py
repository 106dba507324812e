"""One simulated day in the form that a browser animates: columns of numbers, with nodes and modes by position."""

import gzip
import json
import math
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from dashboard.figures.streets import street_paths
from dashboard.jobs import opened, quick
from dashboard.pages.live.shocks import Shock
from dashboard.traces import trace_command
from models.case import Case, Floats
from models.plan import Plan
from sim.trace import Trace
from twin.exports.keys import toml
from twin.results import Simulation
from twin.studies.tracing import simulations_of, trace

DAYS = 1
"""A film ends as the next day's freight appears, so more days would only make it slower."""
MOST_SAMPLES = 1440
MOST_QUEUES = 150
"""Places besides hubs whose queues are kept: those with the longest."""


def span(simulation: Simulation) -> tuple[int, int]:
    """In minutes: one period, from the time at which its freight first appears."""
    case = simulation.case
    start = math.floor((case.settings.operations.release or simulation.plan.release)[0] * 60)
    return start, start + max(1, round(case.parameters.period_hours * 60))


def modes_of(plan: Plan) -> list[str]:
    return list(dict.fromkeys(vehicle.mode for vehicle in plan.vehicles))


@quick
def shoot(folder: Path, run_id: str, plan_name: str, shocks: Sequence[Shock]) -> bytes:
    """For the pool: a stored plan's film, as zipped JSON."""
    simulations = simulations_of(opened(folder, run_id))
    simulation = simulations[plan_name]
    extra = [shock.disruption(simulation.case.parameters.period_hours) for shock in shocks]
    content = film(simulation, trace(simulation, days=DAYS, extra=extra))
    tables = (toml(disruption.model_dump(mode="json", exclude_unset=True)) for disruption in extra)
    options = [*(word for table in tables for word in ("--disrupt", table)), "--days", DAYS]
    content["command"] = trace_command(folder, run_id, plan_name if len(simulations) > 1 else None, *options)
    return gzip.compress(json.dumps(content, separators=(",", ":"), allow_nan=False).encode(), compresslevel=3)


def film(simulation: Simulation, traced: Trace) -> dict[str, Any]:
    """Times are in seconds. The curves and queues have a value at `start` and at every `step` after it."""
    start, end = span(simulation)
    step = math.ceil((end - start) / MOST_SAMPLES)
    times = np.arange(start, end + step, step) / 60
    curves = traced.running_totals(times).join(_deliveries(traced.shipments, times))
    drives = _drives(simulation, traced.hops, times[0], times[-1])
    return {
        "start": start * 60,
        "step": step * 60,
        "drives": drives,
        "paths": _paths(simulation, drives),
        "curves": {name: _compact(values) for name, values in curves.items()},
        "queues": _queues(simulation, traced.waiting(times)),
    }


def _drives(simulation: Simulation, hops: pd.DataFrame, start: float, end: float) -> dict[str, list[int]]:
    """By departure. A vehicle stands at a drive's end `until` its next drive."""
    following = hops.groupby("trip")["depart"].shift(-1)
    hops = hops.assign(until=following.fillna(hops["arrive"]))
    hops = hops[(hops["until"] > start) & (hops["depart"] <= end)]
    columns = {
        **{name: pd.Index(simulation.case.ids).get_indexer(hops[name]) for name in ("origin", "destination")},
        **{name: np.ceil((hops[name] * 3600).round(3)) for name in ("depart", "arrive", "until")},
        "mode": pd.Index(modes_of(simulation.plan)).get_indexer(hops["mode"]),
        "loaded": hops["load"] > 1e-9,
        "vehicles": np.ceil(hops["vehicles"]),
    }
    return {name: np.asarray(values, np.int64).tolist() for name, values in columns.items()}


def _paths(simulation: Simulation, drives: dict[str, list[int]]) -> dict[str, list[list[float]]]:
    """Return the corners of each drive that follows the streets, by "mode,origin,destination"."""
    case, modes = simulation.case, modes_of(simulation.plan)
    hops = zip((modes[mode] for mode in drives["mode"]), drives["origin"], drives["destination"], strict=True)
    paths = street_paths(case, simulation.plan, (hop for hop, _ in Counter(hops).most_common()))
    return {f"{modes.index(mode)},{a},{b}": _corners(case, path) for (mode, a, b), path in paths.items()}


def _corners(case: Case[Any], path: Floats) -> list[list[float]]:
    """Return a path on the map with no more points or digits than are needed to place it within about a metre."""
    metre = 0.001 / case.settings.units.km
    points = shapely.get_coordinates(shapely.simplify(shapely.linestrings(path), metre, preserve_topology=False))
    return points.round(math.ceil(-math.log10(metre))).tolist()


def _deliveries(shipments: pd.DataFrame, times: Floats) -> pd.DataFrame:
    """Freight counts as late from its deadline on, so a blockage shows while it lasts and not when it clears."""

    def so_far(rows: pd.DataFrame, when: str) -> Floats:
        rows = rows[rows[when] >= times[0]]
        sample = np.searchsorted(times, rows[when])
        return np.bincount(sample, rows["quantity"], len(times) + 1)[:-1].cumsum()

    failed = shipments[shipments["status"] != "on time"]
    return pd.DataFrame({"delivered": so_far(shipments, "delivered"), "late": so_far(failed, "due")}, times)


def _queues(simulation: Simulation, waiting: pd.DataFrame) -> dict[int, list[float]]:
    peaks = waiting.max().drop(simulation.plan.hubs)
    places = [*simulation.plan.hubs, *peaks[peaks > 0].nlargest(MOST_QUEUES).index]
    return {simulation.case.index[place]: _compact(waiting[place]) for place in places}


def _compact(values: pd.Series) -> list[float]:
    rounded = values.round(2)
    return (rounded.astype(int) if (rounded % 1 == 0).all() else rounded).tolist()
