"""Routing each morning: what the simulator tells a model's router, and what it gets back.

Times are hours from the start of the period that is routed. The router knows the case and the plan, and so the usual
traffic by hour. It knows nothing of the day's luck.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from models.case import Case, Floats, Ints
from models.plan import Plan, Service

COURIERS = "cart"
"""The mode under which couriers are hired, whatever they then push or ride."""


@dataclass(frozen=True, eq=False)
class Morning:
    """The orders that wait to be routed, an entry for each. One customer may have several, with different windows."""

    customer: Ints
    quantity: Floats
    ready: Floats
    """When it can leave a depot."""
    earliest: Floats
    """NaN where the order has no window of its own, and the customer's applies."""
    deadline: Floats
    """Infinite without one. It has already passed for some orders that were put off."""
    service_minutes: Floats
    """NaN where the customer's applies."""
    piece: float
    """An order is divided only into multiples of this quantity, and a rest."""
    seed: int
    hire: Mapping[str, int] = field(default_factory=dict)
    """By mode, the most that can be hired today. A mode that is not listed has no limit."""
    hire_from: float = -math.inf
    """When a hired vehicle or courier can start."""
    closed: Mapping[int, float] = field(default_factory=dict)
    """The hubs that are known to be closed, each with the time at which it opens again."""
    clock: float = 0.0
    """The hour of the day at which the period starts. It matters for traffic alone."""


class Round(NamedTuple):
    """A service of this day alone.

    It leaves once its time has come and its freight is there, with as many vehicles as that takes, whatever its own
    `leaves` says. The rounds of one driver share a `pool` with a `fleet` of one.
    """

    service: Service
    leaves: float = -math.inf
    earliest: tuple[float | None, ...] | None = None
    """For each stop after the first, the time before which it takes no freight."""
    hired: bool = False
    """Its vehicles are hired, at `spot_factor` times the tariff and the fleet's `per_vehicle`."""


class Part(NamedTuple):
    """Some or all of an order, and its way."""

    order: int
    quantity: float
    legs: tuple[tuple[int, int], ...]
    """Each round that it takes, from that round's first stop, with the position of the stop at which it gets off."""


@dataclass(frozen=True)
class DayPlan:
    """Whatever its parts leave of an order waits for tomorrow."""

    rounds: tuple[Round, ...]
    parts: tuple[Part, ...]
    hired_crew: Mapping[int, int] = field(default_factory=dict)
    """By hub, the couriers who are hired for its open hours, at `spot_factor` times the crew's pay."""


Router = Callable[[Morning], DayPlan]
"""Its work is counted and never timed, so that the same morning always gets the same plan."""
RouterFactory = Callable[[Case[Any], Plan], Router]


def asks_for_daily_routes(case: Case[Any], plan: Plan) -> bool:
    """Return whether the case routes each morning and the plan does not insist on its own routes."""
    return case.settings.operations.routes == "daily" and not plan.dispatch.fixed_routes
