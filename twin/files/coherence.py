"""What can be wrong with a case of any model, though each key and cell is valid by itself."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from models.case import Case
from models.last_mile.trucks import unused_truck
from models.schema import format_clock
from twin.files.limits import refuse_many_nodes
from twin.files.plausibility import distances, places, speeds, times


def problems(case: Case[Any]) -> Iterator[str]:
    refuse_many_nodes(len(case.ids), "nodes.csv")  # raised, so that no other check builds a matrix
    if "demand" in case.tables and not case.demand.any():
        yield "demand.csv: there is no demand. Give at least one pair a quantity above 0."

    if (unknown := np.isnan(case.distance)).any():
        if "distances" in case.tables:
            pairs = distances.between(case, unknown)
            yield f"distances.csv: there is no distance {pairs}. Add it, or give the nodes coordinates."
        else:
            yield "nodes.csv: there is no way to know distances. Give lat and lon, x and y, or distances.csv."
    else:
        yield from distances.impossible(case)

    release, period = case.settings.operations.release, case.parameters.period_hours
    if release and (release[0] >= period or release[-1] - release[0] > period):
        yield (
            f"case.toml, operations.release: {' to '.join(map(format_clock, release))} does not fit a period "
            f"of {period:g} hours. It must start within the period, and last no longer than one."
        )


def warnings(case: Case[Any]) -> Iterator[str]:
    yield from places.twins(case)
    yield from distances.missing(case)
    # Swapped coordinates would make every distance look odd.
    if swapped := places.swapped(case):
        yield swapped
    else:
        yield from places.misplaced(case)
        yield from distances.unlikely(case)
    yield from unused_truck(case)
    yield from speeds.unlikely(case)
    yield from times.unlikely(case)
