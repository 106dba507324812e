"""A sweep's points as tidy tables. `Sweep` says what their columns mean."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict, fields
from typing import Any

import numpy as np
import pandas as pd

from models.case import Case
from twin.differences import ROUNDING, Differences, total
from twin.results import Simulation
from twin.studies.sweeping.crossings import crossings
from twin.studies.sweeping.grid import is_numeric, label, shown
from twin.studies.sweeping.measures import readings, rings_of
from twin.studies.sweeping.points import Point

Row = dict[str, Any]
PAIRED = ["measure", "planned", "mean", "low", "high", "sign"]
BREAK_EVEN = ["against", "key", "where", "basis", "value", "low", "high", "cheaper_above"]


def tabulate(case: Case[Any], points: Sequence[Point], together: bool) -> dict[str, pd.DataFrame]:
    grid = _grid(points)

    def on_grid(rows: pd.DataFrame) -> pd.DataFrame:
        return grid.merge(rows.astype({"point": int}), on="point")

    differences = pd.DataFrame(_differences(points), columns=["point", "against", *PAIRED])
    return {
        "grid": grid,
        "curves": on_grid(_curves(case, points)),
        "margins": on_grid(pd.DataFrame(_margins(points), columns=["point", *PAIRED])),
        "differences": on_grid(differences),
        "break_even": pd.DataFrame(_break_even(points, differences, together), columns=BREAK_EVEN),
    }


def cheapest(points: Sequence[Point]) -> tuple[int, Simulation]:
    """The number of the point with the least simulated cost and penalty, and its main plan's simulation."""
    return min(_mains(points), key=lambda numbered: total(numbered[1].outcome))


def _mains(points: Sequence[Point]) -> list[tuple[int, Simulation]]:
    return [(number, point.main) for number, point in enumerate(points, 1) if isinstance(point.main, Simulation)]


def _grid(points: Sequence[Point]) -> pd.DataFrame:
    columns = {key: [point.values[key] for point in points] for key in points[0].values}
    return pd.DataFrame(
        {"point": range(1, len(points) + 1), "label": [label(point.values) for point in points]}
        | {key: values if is_numeric(values) else list(map(shown, values)) for key, values in columns.items()}
    )


def _curves(case: Case[Any], points: Sequence[Point]) -> pd.DataFrame:
    rings = rings_of(case)
    curves = pd.DataFrame(
        {"point": number, "plan": name} | asdict(reading)
        for number, point in enumerate(points, 1)
        for name, result in point.simulations.items()
        for reading in readings(result, rings)
    )
    trucks = curves[curves["measure"].isin(["truck_freight", "truck_trips"])]
    figures, series = ["planned", "mean"], ["plan", "measure", "part"]
    first = trucks.groupby(series)[figures].transform(lambda column: column.iloc[0])
    saved = trucks.assign(measure=trucks["measure"] + "_saved", **(1 - trucks[figures] / first.where(first > 0)))
    return pd.concat([curves, saved], ignore_index=True)


def _margins(points: Sequence[Point]) -> Iterator[Row]:
    _, best = cheapest(points)
    for number, result in _mains(points):
        yield from ({"point": number} | row for row in _paired(result, best))


def _differences(points: Sequence[Point]) -> Iterator[Row]:
    for number, main in _mains(points):
        for name, other in list(points[number - 1].simulations.items())[1:]:
            yield from ({"point": number, "against": name} | row for row in _paired(main, other))


def _paired(ours: Simulation, theirs: Simulation) -> Iterator[Row]:
    cost = _beyond_rounding(ours.plan.cost - theirs.plan.cost, ours.plan.cost)
    planned = {"cost": cost, "total": cost, "vmt": _beyond_rounding(ours.plan.vmt - theirs.plan.vmt, ours.plan.vmt)}
    gaps = Differences.between(ours.outcome, theirs.outcome)
    for name in (field.name for field in fields(gaps)):
        row: Row = {"measure": name, "planned": planned.get(name, math.nan)} | asdict(getattr(gaps, name))
        yield row | {"mean": _beyond_rounding(row["mean"], total(ours.outcome))} if name == "total" else row


def _beyond_rounding(difference: float, scale: float) -> float:
    return difference if abs(difference) > ROUNDING * scale else 0.0


def _break_even(points: Sequence[Point], differences: pd.DataFrame, together: bool) -> Iterator[Row]:
    main = next(iter(points[0].results))
    for rival, gaps in differences[differences["measure"] == "total"].groupby("against", sort=False):
        for key, where, numbers in _lines(points, together):
            line = gaps.set_index("point").reindex(numbers)
            x = np.array([points[number - 1].values[key] for number in numbers], dtype=float)
            for basis, columns in (("planned", ["planned"] * 3), ("simulated", ["mean", "low", "high"])):
                for its in crossings(x, *line[columns].to_numpy(float).T):
                    row = (rival, key, where, basis, its.value, its.low, its.high, rival if its.rising else main)
                    yield dict(zip(BREAK_EVEN, row, strict=True))


def _lines(points: Sequence[Point], together: bool) -> Iterator[tuple[str, str, list[int]]]:
    """The rows of the grid along which a numeric key rises: that key, what is held, and the points' numbers.

    Lists that go in step make one row, along the first key that has a number of its own for each point.
    """
    for key in points[0].values:
        values = [point.values[key] for point in points]
        if not is_numeric(values) or (together and len(set(values)) < len(values)):
            continue
        rows: dict[str, list[int]] = {}
        for position in np.argsort(values, kind="stable").tolist():
            held = {other: value for other, value in points[position].values.items() if other != key}
            rows.setdefault("" if together else label(held), []).append(position + 1)
        yield from ((key, where, numbers) for where, numbers in rows.items())
        if together:
            return
