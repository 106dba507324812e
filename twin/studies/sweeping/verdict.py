"""What a sweep found, in words."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from twin.differences import total
from twin.files.findings import listed
from twin.phrases import figure, percent, period_name
from twin.results import Simulation
from twin.studies.sweeping.grid import label
from twin.studies.sweeping.points import Point
from twin.studies.sweeping.tables import cheapest

MOST_NAMED = 3


def verdict(points: Sequence[Point], tables: Mapping[str, pd.DataFrame]) -> str:
    main, totals = next(iter(points[0].results)), tables["differences"].query("measure == 'total'")
    sentences = [*_cheapest(points, tables["margins"].query("measure == 'total'"))]
    for rival, gaps in totals.groupby("against", sort=False):
        sentences += _rivalry(main, rival, gaps, tables["break_even"][tables["break_even"]["against"] == rival])
    if without := [label(point.values) for point in points if not isinstance(point.main, Simulation)]:
        sentences.append(f"No feasible plan was found at {_some(without)}.")
    return " ".join(sentences)


def break_even(row: Any) -> str:
    """A row of the table of that name: the value, with its interval if it has one."""
    if row.low == row.high or row.basis == "planned":
        return rounded(row.value)
    low, high = ("beyond the sweep" if math.isnan(end) else rounded(end) for end in (row.low, row.high))
    return f"{rounded(row.value)} ({low} to {high})"


def rounded(value: float) -> str:
    """Three digits are all that a straight line between two points can support."""
    return np.format_float_positional(value, precision=3, fractional=False, trim="-")


def _cheapest(points: Sequence[Point], margins: pd.DataFrame) -> Iterator[str]:
    number, best = cheapest(points)
    money = f"{figure(total(best.outcome))} {best.case.settings.units.currency} a {period_name(best.case)}"
    figures = f"{money}, with {percent(best.outcome.on_time.mean)} on time"
    if best.no_deadline == 1:
        figures = f"{money}, for freight with no deadline"
    if not margins["mean"].any():
        where = "every point" if len(margins) == len(points) > 1 else _some(list(margins["label"]))
        yield f"Simulated cost with penalties is {figures}, at {where}."
        return
    yield f"Simulated cost with penalties is lowest at {label(points[number - 1].values)}: {figures}."
    if close := list(margins.loc[(margins["sign"] == 0) & (margins["point"] != number), "label"]):
        yield f"The {period_name(best.case)}s simulated cannot tell that from {_some(close)}."
    if margins["planned"].min() < 0:
        yield f"Planned cost is lowest at {margins.loc[margins['planned'].idxmin(), 'label']}."


def _rivalry(main: str, rival: str, gaps: pd.DataFrame, crossed: pd.DataFrame) -> list[str]:
    planned, simulated = (
        _standing(main, rival, signs, crossed[crossed["basis"] == basis])
        for basis, signs in (("planned", np.sign(gaps["planned"])), ("simulated", gaps["sign"]))
    )
    if planned == simulated:
        return [f"As planned and in simulation, {planned}."]
    return [f"As planned, {planned}.", f"In simulation, {simulated}."]


def _standing(main: str, rival: str, signs: pd.Series, crossed: pd.DataFrame) -> str:
    if len(crossed) == 1 and not (row := next(crossed.itertuples())).where:
        at = f"{row.key}={break_even(row)}"
        return f"{main} and {rival} break even at about {at}; above that, {row.cheaper_above} is cheaper"
    counts = {word: count for word, sign in (("cheaper", -1), ("dearer", 1)) if (count := (signs == sign).sum())}
    if not counts:
        return f"{main} cannot be told from {rival} at any point"
    if len(signs) in counts.values():
        return f"{main} is {next(iter(counts))} than {rival} at every point where both have a plan"
    tally = listed([f"{word} than {rival} at {count}" for word, count in counts.items()])
    return f"{main} is {tally} of {len(signs)} points"


def _some(labels: Sequence[str]) -> str:
    more = [f"{len(labels) - MOST_NAMED} more"] if len(labels) > MOST_NAMED else []
    return listed([*(f"({its})" if ", " in its else its for its in labels[:MOST_NAMED]), *more])
