"""Distances that disagree with the coordinates, with each other, or with the size of the Earth."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.case import Case, Floats
from models.settings import KM_PER_UNIT

UNIT_NAMES = {"km": "kilometres", "mi": "miles", "m": "metres", "ft": "feet"}
DETOURS = (0.95, 1.6)
"""The median of road distance over straight-line distance, in any real network. At 1.61 it is kilometres for miles."""
MEASURED_DETOUR = 3
"""The most for a table that was measured on a street map, where hills and one-way systems make long ways round."""
USUAL_DETOUR = 1.25
IMPOSSIBLE = 100
"""A table this many times longer or shorter than the great circles is certainly in another unit."""
ODD = 5
"""A distance is odd if it is this many times what the other evidence says."""
LONGEST_KM = 25_000
SUSPECTS = 20


def between(case: Case[Any], marked: NDArray[np.bool_]) -> str:
    """Names the first of the marked pairs, and counts the rest. A pair and its reverse are one."""
    pairs = np.triu(marked | marked.T, 1)
    (first, second), others = divmod(int(pairs.argmax()), len(pairs)), int(pairs.sum()) - 1
    more = f" (and {others:,} more {'pair' if others == 1 else 'pairs'})" if others else ""
    return f'between "{case.ids[first]}" and "{case.ids[second]}"{more}'


def impossible(case: Case[Any]) -> Iterator[str]:
    if len(case.ids) > 1 and not case.distance.any():
        yield f"{_source(case)}: every distance is 0. Give each node its own place, or each pair its distance."
    elif case.geographic and "distances" in case.tables:
        detour = _detour(_given(case), case.crow_flies())
        if detour > IMPOSSIBLE or detour < 1 / IMPOSSIBLE:
            yield _other_unit(case, detour)


def missing(case: Case[Any]) -> Iterator[str]:
    if "distances" in case.tables:
        left_out = np.isnan(_given(case))
        if (filled := np.triu(left_out & left_out.T, 1)).any():
            yield f"distances.csv: there is no distance {between(case, filled)}, so coordinates give it."
    if (zero := (case.distance == 0) & ~np.eye(len(case.ids), dtype=bool)).any():
        yield f"{_source(case)}: the distance is 0 {between(case, zero)}."


def unlikely(case: Case[Any]) -> Iterator[str]:
    units, detour = case.settings.units, np.nan
    if "distances" in case.tables:
        given, direct = _given(case), case.crow_flies()
        detour = _detour(given, direct)
        measured = "street_map" in case.tables
        if detour < DETOURS[0] or detour > (MEASURED_DETOUR if measured else DETOURS[1]):
            yield _other_unit(case, detour)
        if not measured:
            yield from _odd(case, given, direct * detour)
    if np.isnan(detour) and (typical := float(np.median(case.distance.max(axis=1)))) * units.km > LONGEST_KM:
        yield (
            f"{_source(case)}: distances of {typical:,.0f} {units.distance} are longer than any on Earth. "
            'If they are metres or feet, set units.distance to "m" or "ft", and give speeds and prices in that unit.'
        )


def _odd(case: Case[Any], given: Floats, expected: Floats) -> Iterator[str]:
    """Each pair is named for the first test that it fails. Short hops may be roundabout, so small gaps are let pass."""
    if not (positive := given > 0).any():
        return
    gap, named = np.median(given[positive]) / 2, ~positive | np.eye(len(given), dtype=bool)
    evidence = {
        "the coordinates suggest": expected,
        "a way through a third node takes": _shortcuts(case.distance),
        "the way back is": np.where(given > given.T, given.T, np.nan),
    }
    for source, other in evidence.items():
        odd = ((given > ODD * other) | (given < other / ODD)) & (np.abs(given - other) > gap) & (other > 0) & ~named
        if odd.any():
            origin, destination = divmod(int(odd.argmax()), len(odd))
            more = f" Others as odd: {count:,}." if (count := int(np.triu(odd | odd.T).sum()) - 1) else ""
            yield (
                f'distances.csv: from "{case.ids[origin]}" to "{case.ids[destination]}" is '
                f"{given[origin, destination]:,.6g} {case.settings.units.distance}, but {source} "
                f"{other[origin, destination]:,.4g}.{more}"
            )
            named |= odd | odd.T


def _shortcuts(distance: Floats) -> Floats:
    """For the longest few pairs, the shortest way with a stop; NaN for the rest, since all would take cubic time."""
    shortest, count = np.full(distance.shape, np.nan), min(SUSPECTS, distance.size)
    for pair in np.argpartition(distance, -count, axis=None)[-count:]:
        origin, destination = divmod(pair, len(distance))
        out, onward = distance[origin], distance[:, destination]
        shortest[origin, destination] = np.min(out + onward, where=(out > 0) & (onward > 0), initial=out[destination])
    return shortest


def _other_unit(case: Case[Any], detour: float) -> str:
    units = case.settings.units
    found = f"distances.csv: the distances are typically {detour:,.4g} times the straight lines between the nodes"
    fits = {unit: detour * km / units.km for unit, km in KM_PER_UNIT.items()}
    likely = min(fits, key=lambda unit: abs(np.log(fits[unit] / USUAL_DETOUR)))
    if likely == units.distance or not DETOURS[0] <= fits[likely] <= 2:
        return f"{found}. Check that the table{' is' if case.geographic else ', x and y are'} in {units.distance}."
    if not case.geographic:
        return (
            f"{found}, as if they were {UNIT_NAMES[likely]} and x and y {UNIT_NAMES[units.distance]}. "
            f"Give both in {units.distance}."
        )
    return (
        f"{found}, so they seem to be {UNIT_NAMES[likely]}, not {UNIT_NAMES[units.distance]}. "
        f'Convert them, or set units.distance = "{likely}" and give speeds and prices in that unit.'
    )


def _detour(given: Floats, direct: Floats) -> float:
    """Over the longer half of the pairs, where neither rounding nor one-way streets matter. NaN without evidence."""
    usable = (given > 0) & (direct > 0)
    if usable.sum() < 3:
        return np.nan
    given, direct = given[usable], direct[usable]
    return float(np.median((given / direct)[direct >= np.median(direct)]))


def _given(case: Case[Any]) -> Floats:
    return case.matrix("distances", "distance", missing=np.nan)


def _source(case: Case[Any]) -> str:
    return "distances.csv" if "distances" in case.tables else "nodes.csv"
