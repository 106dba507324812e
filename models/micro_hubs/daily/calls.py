"""A morning's orders as calls: what is handed over at one door at one time."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from models.case import Floats
from models.daily import Morning
from models.micro_hubs.daily.kernels import DUST


class Lot(NamedTuple):
    """Some or all of an order."""

    order: int
    quantity: float


@dataclass(frozen=True)
class Call:
    deadline: float
    customer: int
    earliest: float
    """Minus infinity without a window."""
    service_minutes: float
    ready: float
    lots: tuple[Lot, ...]

    @property
    def quantity(self) -> float:
        return sum(lot.quantity for lot in self.lots)

    def cut(self, most: float, piece: float) -> Iterator["Call"]:
        """Yield the call in parts of at most this quantity, as far as its pieces allow."""
        lots = self.lots
        while lots:
            taken, lots = take(lots, max(most, piece), piece)
            yield replace(self, lots=taken)


def calls_of(morning: Morning, departures: Floats) -> list[Call]:
    """Return the calls. Orders are one call if they have the same terms and are in time for the same `departures`."""
    earliest = np.where(np.isnan(morning.earliest), -math.inf, morning.earliest)
    columns = morning.deadline, morning.customer, earliest, np.nan_to_num(morning.service_minutes)
    missed = np.searchsorted(np.sort(departures) + DUST, morning.ready)
    alike: dict[tuple[float, int, float, float, int], list[Lot]] = {}
    for order, key in enumerate(zip(*(column.tolist() for column in (*columns, missed)), strict=True)):
        if (quantity := morning.quantity.item(order)) > 0:
            alike.setdefault(key, []).append(Lot(order, quantity))
    return [
        Call(*key[:-1], max(morning.ready.item(lot.order) for lot in lots), tuple(lots)) for key, lots in alike.items()
    ]


def take(lots: Sequence[Lot], room: float, piece: float) -> tuple[tuple[Lot, ...], tuple[Lot, ...]]:
    """Return the first lots, or whole pieces of them, that fit in so much room; and the rest."""
    for n, (order, quantity) in enumerate(lots):
        if quantity > room + DUST:
            if (part := whole_pieces(room, piece)) <= 0:
                return tuple(lots[:n]), tuple(lots[n:])
            return (*lots[:n], Lot(order, part)), (Lot(order, quantity - part), *lots[n + 1 :])
        room -= quantity
    return tuple(lots), ()


def whole_pieces(quantity: float, piece: float) -> float:
    """Round down to a multiple of the piece."""
    return quantity if quantity == math.inf else math.floor(quantity / piece + DUST) * piece
