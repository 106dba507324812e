"""Replications added up as they come. Only their days are kept apart, so memory hardly grows with their number."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from models.case import Floats
from models.plan import Plan
from sim.accounting.ledger import Accounts
from sim.accounting.summary import summarise
from sim.engine import Experiment
from sim.outcome import Estimate, Tables


class Tally:
    """Add them in the order of their numbers: a sum's last digit depends on the order."""

    def __init__(self) -> None:
        self._sums: Accounts | None = None
        self._reasons: Counter[tuple[int, int, int]] = Counter()
        self._quantities: list[dict[str, Floats]] = []
        self._costs: list[dict[str, Floats]] = []
        self._distance: list[dict[str, Floats]] = []
        self._incidents: list[Floats] = []

    def __len__(self) -> int:
        return len(self._quantities)

    def add(self, books: Accounts) -> None:
        self._quantities.append(books.quantities)
        self._costs.append(books.costs)
        self._distance.append(books.distance)
        self._incidents.append(books.incidents)
        self._reasons.update(books.reasons)
        if (sums := self._sums) is None:
            self._sums = books
            return
        self._sums = replace(
            sums,
            lines={name: total + books.lines[name] for name, total in sums.lines.items()},
            vehicles={name: total + books.vehicles[name] for name, total in sums.vehicles.items()},
            nodes={name: total + books.nodes[name] for name, total in sums.nodes.items()},
            pools={name: total + books.pools[name] for name, total in sums.pools.items()},
            hired=sums.hired + books.hired,
            couriers_hired=sums.couriers_hired + books.couriers_hired,
            zones=sums.zones + books.zones,
            delivery=sums.delivery + books.delivery,
        )

    def tables(self, experiment: Experiment, plan: Plan) -> Tables:
        """Laid end to end they are summed up as one long replication. Three tables then have to tell them apart."""
        count, days = len(self), experiment.days
        whole = self._end_to_end(days)
        tables = summarise(replace(experiment, days=count * days), plan, [whole]).tables
        replication, day = np.divmod(np.arange(count * days), days)
        daily = (whole.costs.get(component, np.zeros(count * days)) for component in tables.costs["component"])
        costs = [Estimate.of(cost.reshape(count, days)).within(0.0) for cost in daily]
        struck = np.repeat(np.arange(count), [len(incidents) for incidents in self._incidents])
        return replace(
            tables,
            days=tables.days.assign(replication=replication, day=day),
            costs=tables.costs.assign(low=[cost.low for cost in costs], high=[cost.high for cost in costs]),
            disruptions=tables.disruptions.assign(replication=struck),
        )

    def _end_to_end(self, days: int) -> Accounts:
        assert self._sums, "there is no replication to sum up"
        return replace(
            self._sums,
            quantities=_joined(self._quantities, days),
            costs=_joined(self._costs, days),
            distance=_joined(self._distance, days),
            nodes=self._sums.nodes | {name: self._sums.nodes[name] / len(self) for name in ("peak", "busiest")},
            reasons=self._reasons,
            incidents=np.concatenate(self._incidents),
        )


def _joined(daily: Sequence[dict[str, Floats]], days: int) -> dict[str, Floats]:
    """A replication may lack a name, as one without overtime lacks that cost."""
    names, zero = dict.fromkeys(name for figures in daily for name in figures), np.zeros(days)
    return {name: np.concatenate([figures.get(name, zero) for figures in daily]) for name in names}
