"""The search for the level at which a threat first makes a plan miss its target."""

from dataclasses import dataclass
from typing import Literal

from twin.studies.stressing.probes import Probe
from twin.studies.stressing.threats import Threat

NEAR_ENOUGH = 0.05
"""A search ends at one step, or when what holds and what breaks are within this share of each other."""


def meets(on_time: float, target: float) -> bool:
    return on_time >= target - 1e-9


@dataclass(frozen=True, eq=False)
class Search:
    """It names the level that it wants next, so that many searches can share each round of simulations."""

    threat: Threat
    target: float
    probes: dict[int, Probe]
    """By level; at 0, the plan unstressed."""

    @property
    def breaks_at(self) -> int | None:
        return min((n for n, probe in self.probes.items() if not meets(probe.on_time.mean, self.target)), default=None)

    @property
    def holds_to(self) -> int | None:
        return max((level for level in self.probes if self.breaks_at is None or level < self.breaks_at), default=None)

    @property
    def wanted(self) -> int | None:
        """None when it is over."""
        holds, breaks = self.holds_to, self.breaks_at
        if holds is None:
            return None
        if breaks is None:
            return self.threat.limit if holds < self.threat.limit else None
        return (holds + breaks) // 2 if breaks - holds > max(1, NEAR_ENOUGH * holds) else None

    @property
    def status(self) -> Literal["missed", "holds", "breaks", "unsearched"]:
        if self.holds_to is None:
            return "missed"
        if self.breaks_at is None:
            return "holds"
        return "breaks" if self.wanted is None else "unsearched"

    @property
    def bounds(self) -> tuple[int, int | None]:
        """The nearest levels on either side whose whole interval of on-time share is on that side of the target."""
        holds, spans = self.holds_to or 0, {level: probe.on_time for level, probe in self.probes.items()}
        safe = (level for level, span in spans.items() if level <= holds and meets(span.low, self.target))
        broken = (level for level, span in spans.items() if not meets(span.high, self.target))
        return max(safe, default=0), min(broken, default=None)
