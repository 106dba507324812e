"""What a hybrid-ltl case holds: its parameters, its tables, and how they must agree."""

from collections.abc import Iterator
from itertools import pairwise

from pydantic import field_validator

from models.case import Case
from models.hubs.parameters import HUB_COST, LineHaul, Truck, hub_count_problems
from models.schema import DEMAND, DISTANCES, Amount, Column, Count, Positive, nodes_table

Steps = tuple[tuple[float, float], ...]


class HybridLtl(LineHaul):
    hubs: Count
    """How many hubs to open."""
    rate: Amount
    """For a unit of freight over a unit of distance, before any discount."""
    discounts: tuple[tuple[Amount, Amount], ...] = ()
    """Weight breaks, [from, factor]: the highest that a link's flow reaches applies to all of that flow."""
    transfer_cost: Amount = 0.0
    """For each unit, at each stop."""
    transfer_hours: Amount = 0.0
    """At each stop."""
    hub_capacity: Positive | None = None
    """Quantity that may stop at a hub in a period. A `hub_capacity` cell in nodes overrides it. Default: no limit."""
    time_limits: tuple[tuple[Amount, Positive], ...] = ()
    """[from, hours]: the highest that a pair's direct distance reaches is its limit. Below the first it has none."""
    direct: bool = True
    """Whether freight may bypass the hubs."""
    truck: Truck = Truck()

    @field_validator("discounts", "time_limits")
    @classmethod
    def _in_order(cls, steps: Steps) -> Steps:
        for (before, _), (after, _) in pairwise(steps):
            if after <= before:
                raise ValueError(f"each step must start above the one before, but {after:g} follows {before:g}")
        return steps

    @property
    def tiers(self) -> Steps:
        """The weight breaks, with the full price below the first."""
        return tuple(({0.0: 1.0} | dict(self.discounts)).items())

    @property
    def factors_fall(self) -> bool:
        """Whether more weight never raises the price of a unit."""
        return all(heavier <= lighter for (_, lighter), (_, heavier) in pairwise(self.tiers))


HybridLtlCase = Case[HybridLtl]

TABLES = (nodes_table(HUB_COST, Column("hub_capacity", "number")), DEMAND, DISTANCES)


def problems(case: HybridLtlCase) -> Iterator[str]:
    yield from hub_count_problems(case, case.parameters.hubs)
