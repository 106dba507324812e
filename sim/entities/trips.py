"""The state of a trip under way, and of the stand at which a line's vehicles are loaded."""

from dataclasses import dataclass
from typing import NamedTuple

from sim.entities.fleets import Pool, Vehicle
from sim.network.lines import Line
from sim.records import NONE


class Appointment(NamedTuple):
    """What a customer's orders of one period ask for. NaN leaves it as the line was planned."""

    earliest: float
    service_minutes: float


@dataclass(slots=True, eq=False)
class Stand:
    """One line's queue at one of its stops, as its dispatcher and its vehicles share it."""

    line: Line
    stop: int
    queue: int
    refused: int = 0
    """Calls for which there is no vehicle yet. The dispatcher makes no more meanwhile."""
    coming: int = 0
    """Vehicles that are promised, and not yet loaded."""


@dataclass(slots=True)
class Trip:
    """A vehicle under way. It keeps its own time, and waits for the clock wherever it meets others."""

    vehicle: Vehicle
    line: Line
    stop: int
    now: float
    pools: tuple[Pool, ...] = ()
    """The fleet and the crew that it has claimed."""
    load: int = NONE
    aboard: float = 0.0
    peak: float = 0.0
    day: int = NONE
    """Whose account it goes on: that of the day that released its most urgent freight, unless it is bought."""
    vehicles: float = 1.0
    """What it is charged as. Divisible freight pays for its share."""
    spot: bool = False
    onward: tuple[tuple[Line, int], ...] = ()
    """Loads of other lines, which a spot vehicle delivers next."""
    distance: float = 0.0
    empty: float = 0.0
    """The part of that distance with nothing aboard."""
    unloading: float = 0.0
    """Hours that its tariff leaves out."""
    served: float = 0.0
    """When it last began to hand over freight."""
    number: int = NONE
    """In a trace."""
