"""What can be wrong with a case of any model, though each key and cell is valid by itself."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.case import Case
from models.schema import format_clock


def problems(case: Case[Any]) -> Iterator[str]:
    if "demand" in case.tables and not case.demand.any():
        yield "demand.csv: there is no demand. Give at least one pair a quantity above 0."

    if (unknown := np.isnan(case.distance)).any():
        if "distances" in case.tables:
            pairs = _between(case, unknown)
            yield f"distances.csv: there is no distance {pairs}. Add it, or give the nodes coordinates."
        else:
            yield "nodes.csv: there is no way to know distances. Give lat and lon, x and y, or distances.csv."

    release, period = case.settings.operations.release, case.parameters.period_hours
    if release and (release[0] >= period or release[-1] - release[0] > period):
        yield (
            f"case.toml, operations.release: {' to '.join(map(format_clock, release))} does not fit a period "
            f"of {period:g} hours. It must start within the period, and last no longer than one."
        )


def warnings(case: Case[Any]) -> Iterator[str]:
    if "distances" in case.tables:
        left_out = np.isnan(case.matrix("distances", "distance", missing=np.nan))
        if (filled := np.triu(left_out & left_out.T, 1)).any():
            yield f"distances.csv: there is no distance {_between(case, filled)}, so coordinates give it."

    zero = (case.distance == 0) & ~np.eye(len(case.ids), dtype=bool)
    if zero.any():
        source = "distances.csv" if "distances" in case.tables else "nodes.csv"
        yield f"{source}: the distance is 0 {_between(case, zero)}."


def _between(case: Case[Any], marked: NDArray[np.bool_]) -> str:
    """Names the first of the marked pairs, and counts the rest. A pair and its reverse are one."""
    (first, second), *others = np.argwhere(np.triu(marked | marked.T, 1))
    more = f" (and {len(others):,} more {'pair' if len(others) == 1 else 'pairs'})" if others else ""
    return f'between "{case.ids[first]}" and "{case.ids[second]}"{more}'
