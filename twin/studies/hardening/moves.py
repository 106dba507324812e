"""A move is one small edit of a plan. This is what every lever needs to propose its own."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import zip_longest
from typing import TypeVar

from models.plan import Plan
from sim.records import REASONS, Reason
from twin.results import Simulation

MOST_PLACES_ALONE = 12

Edit = Callable[[Plan], Plan]
N = TypeVar("N", bound=float)


@dataclass(frozen=True, eq=False)
class Move:
    lever: str
    """Such as "crews", or "spot hire of van"."""
    words: str
    edit: Edit
    place: str = ""
    """Moves of one lever at one place exclude each other. Empty if it acts wherever it can."""
    general: bool = True
    """It names no hub or lane, and so carries over to another design."""


def in_turns(levers: Iterable[Iterable[Move]]) -> Iterator[Move]:
    """Yield each lever's first move, then each one's second, and so on."""
    return (move for turn in zip_longest(*levers) for move in turn if move)


def by_place(
    lever: str, words: str, alone: str, counts: Mapping[str, N], edit: Callable[[Mapping[str, N], Plan], Plan]
) -> Iterator[Move]:
    """Yield a move at the likeliest third of the places, at all of them, and at each `alone`, worded with its count."""
    places = list(counts)
    for size in dict.fromkeys((math.ceil(len(places) / 3), len(places))):
        if size > 1:
            some = {place: counts[place] for place in places[:size]}
            yield Move(lever, f"{words} in {size} places", partial(edit, some), general=False)
    for place in places[:MOST_PLACES_ALONE]:
        yield Move(
            lever, alone.format(counts[place], place), partial(edit, {place: counts[place]}), place, general=False
        )


def failed_at(simulated: Simulation, *reasons: Reason) -> dict[str, float]:
    """Return, by place, the quantity in a period that was late or undelivered for these reasons."""
    rows = simulated.outcome.tables.reasons
    rows = rows[rows["reason"].isin([REASONS[reason] for reason in reasons])]
    return (rows.groupby("place")["quantity"].sum() / len(simulated.outcome.tables.days)).to_dict()


def around(now: float, ladder: Sequence[float]) -> list[float]:
    """The nearest rungs, up and down by turns."""
    above, below = [rung for rung in ladder if rung > now + 1e-6], [rung for rung in ladder[::-1] if rung < now - 1e-6]
    return [rung for pair in zip_longest(above[:4], below[:4]) for rung in pair if rung is not None]


def with_crews(crews: Mapping[str, int], plan: Plan) -> Plan:
    hubs = tuple(hub.model_copy(update={"crew": crews.get(hub.node, hub.crew)}) for hub in plan.facilities)
    return plan.model_copy(update={"facilities": hubs})
