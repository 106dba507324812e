"""One shipment's story, as its map, its timeline and its table all tell it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

from sim.trace import Trace

INSTANT = 1e-6
"""In hours."""


@dataclass(frozen=True)
class Leg:
    service: str
    mode: str
    stops: tuple[str, ...]
    """From where it got on to where it got off, with the vehicle's calls on the way."""
    ready: float
    depart: float
    arrive: float
    vehicle: str = ""

    @property
    def wait_hours(self) -> float:
        return self.depart - self.ready


@dataclass(frozen=True)
class Journey:
    shipment: int
    origin: str
    destination: str
    quantity: float
    released: float
    due: float
    """Not finite without a deadline."""
    delivered: float
    """NaN if it never was."""
    status: str
    reason: str
    place: str
    legs: tuple[Leg, ...]

    @classmethod
    def of(cls, trace: Trace, shipment: int) -> Self:
        (facts,) = trace.shipments.iloc[[shipment]].drop(columns="day").to_dict("records")
        legs = tuple(
            Leg(leg.service, leg.mode, tuple(_stops(trace, leg)), leg.ready, leg.depart, leg.arrive, leg.vehicle)
            for leg in trace.journey(shipment).itertuples()
        )
        return cls(**facts, legs=legs)

    @property
    def has_deadline(self) -> bool:
        return math.isfinite(self.due)

    @property
    def is_delivered(self) -> bool:
        return not math.isnan(self.delivered)

    @property
    def last_seen(self) -> tuple[str, float]:
        """Where and when its last vehicle left it."""
        return (self.legs[-1].stops[-1], self.legs[-1].arrive) if self.legs else (self.origin, self.released)

    @property
    def handover_hours(self) -> float:
        """From its last vehicle's arrival to its delivery."""
        return self.delivered - self.last_seen[1] if self.is_delivered else 0.0


def _stops(trace: Trace, leg: Any) -> Iterator[str]:
    """Yield the leg's ends, and between them each call of its trip, whichever service's freight that was for."""
    departures = trace.hops["depart"]
    hops = trace.hops.iloc[departures.searchsorted(leg.depart) : departures.searchsorted(leg.arrive, "right")]
    hops = hops[(hops["trip"] == leg.trip) & (hops["arrive"] <= leg.arrive)]
    # Stops at one place take no time, so the times alone may take in a hop too many at either end.
    first = int((hops["origin"] == leg.origin).argmax())
    last = int(((hops["destination"] == leg.destination) & (hops["arrive"] == leg.arrive)).argmax())
    yield leg.origin
    yield from hops["destination"].iloc[first:last]
    yield leg.destination
