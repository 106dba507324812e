"""What a routing policy hands to the engine for one replication."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from sim.accounting.ledger import Accounts
from sim.chance import Chance
from sim.demand.incidents import Incident
from sim.demand.orders import Orders
from sim.entities.trips import Appointment
from sim.entities.yard import Release, Span
from sim.network.lines import Network
from sim.network.queues import Layout
from sim.network.routes import Routes

OrdersOf = Callable[[int], Iterator[Orders]]
"""Gives a period's orders: the usual ones, and then those of each surge."""


@dataclass(frozen=True, eq=False)
class Schedule:
    """The lines that run, and the way of each period's freight over them."""

    network: Network
    routes: Routes
    layout: Layout
    releases: Callable[[int], Iterable[Release]]
    appointments: Mapping[tuple[int, int], Appointment] = field(default_factory=dict)
    """By period and customer, what its orders ask of a line that was planned without knowing them."""
    put_off: Mapping[int, float] = field(default_factory=dict)
    """By period, the quantity that found no vehicle and waits for the next."""
    reported: Callable[[Accounts], Accounts] = lambda accounts: accounts
    """Restates the accounts of these lines as those of the plan's services."""


class RoutingPolicy(Protocol):
    def schedule(self, orders: OrdersOf, chance: Chance, span: Span, incidents: Sequence[Incident]) -> Schedule: ...
