"""Which shipments the reader asks for, as the address holds it."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Self

from dashboard.text import whole_number
from sim.records import REASONS
from twin.results import Simulation

STATUSES = ("late", "undelivered", "on time")
REASON_WORDS = {reason.name.lower(): words for reason, words in REASONS.items()}
"""By the short name that stands in an address."""


@dataclass(frozen=True)
class Choices:
    status: str | None = None
    reason: str | None = None
    origin: str | None = None
    destination: str | None = None
    page: int = 1
    shipment: int | None = None
    """If none, the first of those listed."""
    replication: int = 1

    @classmethod
    def read(cls, query: Mapping[str, str], simulation: Simulation) -> Self:
        """A value that means nothing for this run is dropped."""
        nodes = simulation.case.index
        known = {"status": STATUSES, "reason": reasons_of(simulation), "origin": nodes, "destination": nodes}
        status, reason, origin, destination = (query[key] if query.get(key) in known[key] else None for key in known)
        page, shipment = whole_number(query.get("page")) or 1, whole_number(query.get("shipment"))
        replication = whole_number(query.get("replication")) or 1
        if replication > simulation.replications:
            replication = 1
        return cls(status, reason, origin, destination, page, shipment, replication)

    @property
    def query(self) -> dict[str, str]:
        chosen = asdict(self) | {name: None for name in ("page", "replication") if getattr(self, name) <= 1}
        return {key: str(value) for key, value in chosen.items() if value is not None}


def reasons_of(simulation: Simulation) -> dict[str, str]:
    """Those that arose."""
    arose = set(simulation.outcome.tables.reasons["reason"])
    return {name: words for name, words in REASON_WORDS.items() if words in arose}
