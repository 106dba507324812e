"""The books of one replication. Vehicles and the yard hand in flat records, and every figure is a sum of those.

Freight belongs to the day of its release, however long it travels. Warm-up days fill the network and are left out.
"""

from array import array
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from models.case import Floats, Ints
from sim.billing import Work, facility_costs, overtime_costs, service_costs
from sim.incidents import Incident
from sim.network import Network
from sim.records import NONE, SHIPMENT, Reason, Records, State

ON_TIME_HOURS = 1e-5
"""A delivery within rounding error of its deadline is on time."""
DELIVERY_BINS = np.concatenate([[0.0], np.geomspace(1 / 60, 1e4, 6000)])
"""Edges of the histogram of delivery times, in hours. Each bin is 0.2% wider than the last."""


@dataclass(frozen=True, eq=False)
class Accounts:
    """What one replication measured. Arrays marked "daily" have an entry for each measured day."""

    quantities: dict[str, Floats]
    """Daily: released, delivered, late, undelivered."""
    costs: dict[str, Floats]
    """Daily, by component."""
    distance: dict[str, Floats]
    """Daily, by vehicle type."""
    lines: dict[str, Floats]
    """For each line, over all days: trips, distance, carried, peak_loads, waited, cost."""
    nodes: dict[str, Floats]
    """For each node: transferred, peak, and the hours and numbers of waits for docks and for the crew."""
    zones: Floats
    """By node and mode, the node's own freight that left or arrived."""
    delivery: Floats
    """Quantity in each of `DELIVERY_BINS`."""
    reasons: Counter[tuple[int, int, int]]
    """Quantity by state, reason and place."""
    shipments: Records
    """The late and undelivered ones, if the ledger itemises."""
    incidents: Floats
    """A row for each that touched the measured days: the disruption's place among the case's; start and end, in hours
    from those days' start; the quantity affected, late and undelivered; the hours to recover."""


class Ledger:
    def __init__(self, network: Network, warmup: int, days: int, incidents: Sequence[Incident], itemise: bool) -> None:
        self._network, self._warmup, self._days, self._itemise = network, warmup, days, itemise
        self._measured_from = warmup * network.period
        nodes, lines = len(network.ids), len(network.lines)
        self._trips = array("d")  # day, line, spot, and the amounts of `_work`
        self._work = np.zeros((4, 2, days, lines))  # trips, distance, hours and peak loads; planned and spot
        self._overtime: dict[tuple[int, int], list[tuple[float, bool]]] = defaultdict(list)
        self._started = np.zeros((days, nodes))
        self._quantities = {name: np.zeros(days) for name in ("released", "delivered", "late", "undelivered")}
        self._moves = array("d")  # time, change, node
        self._on_hand, self._peak = np.zeros((2, nodes))
        self._waits: dict[Reason, Floats] = defaultdict(lambda: np.zeros((2, nodes)))  # hours, number
        modes = [network.modes.index(line.vehicle.mode) for line in network.lines]
        self._queue_mode = np.array(modes, dtype=np.int64)[network.queue_line]
        self._zones = np.zeros((nodes, len(network.modes)))
        self._delivery = np.zeros(len(DELIVERY_BINS))
        self._reasons: Counter[tuple[int, int, int]] = Counter()
        self._incidents = incidents
        self._harm = np.zeros((3, len(incidents)))  # quantity affected, late, undelivered
        self._last_late = np.full(len(incidents), -np.inf)
        self._shipments = [np.zeros(0, SHIPMENT)]

    def release(self, day: int, origins: Ints, quantities: Floats) -> None:
        if day >= self._warmup:
            self._quantities["released"][day - self._warmup] += quantities.sum()
            self._started[day - self._warmup] += np.bincount(origins, quantities, len(self._network.ids))

    def trip(
        self, day: int, line: int, spot: bool, vehicles: float, distance: float, hours: float, peak: float
    ) -> None:
        if 0 <= (day := day - self._warmup) < self._days:
            self._trips.fromlist([day, line, spot, vehicles, vehicles * distance, vehicles * hours, peak])

    def overtime(self, day: int, node: int, hours: float, crew: bool) -> None:
        """A job at a hub, one of the crew's or not, ended this long after closing time."""
        if hours > 0 and 0 <= (day := day - self._warmup) < self._days:
            self._overtime[day, node].append((hours, crew))

    def stock(self, node: int, change: float, time: float) -> None:
        """Freight in transit enters or leaves a hub."""
        if change:
            self._moves.fromlist([time, change, node])

    def wait(self, node: int, reason: Reason, since: float, hours: float) -> None:
        if since >= self._measured_from:
            self._waits[reason][:, node] += hours, 1

    def settle(self, now: float) -> None:
        """Add up the records so far and let them go, so that memory does not grow with the days."""
        self._add_trips()
        self._add_moves(now)

    def _add_trips(self) -> None:
        day, line, spot, *amounts = np.frombuffer(self._trips).reshape(-1, 7).T
        self._trips = array("d")
        cells = np.ravel_multi_index((spot.astype(int), day.astype(int), line.astype(int)), self._work.shape[1:])
        for total, amount in zip(self._work, amounts, strict=True):
            np.add.at(total.reshape(-1), cells, amount)

    def _add_moves(self, now: float) -> None:
        """Vehicles book their arrivals ahead, so moves after `now` wait for the next time."""
        moves = np.frombuffer(self._moves).reshape(-1, 3)
        past = moves[:, 0] < now
        self._moves = array("d", moves[~past].tobytes())
        time, change, node = moves[past].T
        for hub in self._network.hubs:
            if len(own := np.flatnonzero(node == hub)):
                own = own[np.lexsort((-change[own], time[own]))]
                level = self._on_hand[hub] + np.cumsum(change[own])
                self._peak[hub] = level[time[own] >= self._measured_from].max(initial=self._peak[hub])
                self._on_hand[hub] = level[-1]

    def shipments(self, rows: Records) -> None:
        """These have been delivered, or never will be."""
        if not (measured := rows["day"] >= self._warmup).all():
            rows = rows.compress(measured)
        day, quantity = rows["day"] - self._warmup, rows["quantity"]
        delivered = rows["state"] == State.DELIVERED
        late = is_late(rows)
        for name, which in (("delivered", delivered), ("late", late), ("undelivered", ~delivered)):
            # `sum` adds pairwise, so tenths of a tonne still add up.
            for each in np.flatnonzero(np.bincount(day[which])):
                self._quantities[name][each] += quantity[which & (day == each)].sum()
        bins = np.searchsorted(DELIVERY_BINS, rows["ready"] - rows["released"], side="right") - 1
        self._delivery += np.bincount(np.maximum(bins, 0), quantity * delivered, len(DELIVERY_BINS))
        moved = delivered & (rows["first_queue"] != NONE)
        for end, queue in (("origin", "first_queue"), ("destination", "last_queue")):
            cells = rows[end][moved] * self._zones.shape[1] + self._queue_mode[rows[queue][moved]]
            self._zones += np.bincount(cells, quantity[moved], self._zones.size).reshape(self._zones.shape)
        self._explain(rows.compress(late | ~delivered))
        if self._incidents:
            touched = rows["incident"] != NONE
            for harm, which in zip(self._harm, (touched, touched & late, touched & ~delivered), strict=True):
                harm += np.bincount(rows["incident"][which], quantity[which], len(harm))
            np.maximum.at(self._last_late, rows["incident"][touched & late], rows["ready"][touched & late])

    def _explain(self, failed: Records) -> None:
        shape = (len(State), len(Reason), len(self._network.ids))
        kinds = np.ravel_multi_index((failed["state"], failed["reason"], failed["place"]), shape)
        totals = np.bincount(kinds, failed["quantity"], np.prod(shape)).reshape(shape)
        for state, reason, place in np.argwhere(totals).tolist():
            self._reasons[state, reason, place] += totals[state, reason, place]
        if self._itemise:
            self._shipments.append(failed)

    def close(self, tally: Records, cleared: Floats) -> Accounts:
        network, tally = self._network, tally[self._warmup :]
        trips, driven, _, peak_loads = self._work.sum(axis=1)
        carried = _sum_by(network.queue_line, tally["carried"], len(network.lines))
        transferred = _sum_by(network.queue_node, tally["transferred"], len(network.ids))

        costs = facility_costs(network, self._started, transferred)
        costs |= overtime_costs(network, self._overtime, self._days)
        planned, spot = Work(*self._work[:, 0]), Work(*self._work[:, 1])
        line_cost = np.zeros(len(network.lines))
        for component, by_line in service_costs(network, planned, spot, carried).items():
            costs[component] = costs.get(component, 0.0) + by_line.sum(axis=1)
            line_cost += by_line.sum(axis=0)
        distance: dict[str, Floats] = {}
        for line in network.lines:
            distance[line.vehicle.name] = distance.get(line.vehicle.name, 0.0) + driven[:, line.number]

        waited = _sum_by(network.queue_line, tally["waited"], len(network.lines))
        lines = {"trips": trips, "distance": driven, "carried": carried, "peak_loads": peak_loads, "waited": waited}
        nodes = {"transferred": transferred.sum(axis=0), "peak": np.array(self._peak)}
        nodes["dock_hours"], nodes["dock_waits"] = self._waits[Reason.DOCK]
        nodes["crew_hours"], nodes["crew_waits"] = self._waits[Reason.CREW]
        return Accounts(
            quantities=self._quantities,
            costs=costs,
            distance=distance,
            lines={name: daily.sum(axis=0) for name, daily in lines.items()} | {"cost": line_cost},
            nodes=nodes,
            zones=self._zones,
            delivery=self._delivery,
            reasons=self._reasons,
            shipments=np.concatenate(self._shipments),
            incidents=self._aftermath(cleared),
        )

    def _aftermath(self, cleared: Floats) -> Floats:
        """An incident is over when its backlog has left and what it made late has come; never, if some never does."""
        times = np.array([(each.key[0], each.start, each.end) for each in self._incidents]).reshape(-1, 3).T
        place, start, end = times
        recovery = np.where(self._harm[2] > 0, np.nan, np.maximum(np.maximum(cleared, self._last_late) - end, 0.0))
        start, end = start - self._measured_from, end - self._measured_from
        measured = (end > 0) & (start < self._days * self._network.period)
        return np.column_stack([place, start, end, *self._harm, recovery])[measured | (self._harm[0] > 0)]


def is_late(rows: Records) -> NDArray[np.bool_]:
    """Delivered, but after the deadline."""
    return (rows["state"] == State.DELIVERED) & (rows["ready"] > rows["due"] + ON_TIME_HOURS)


def _sum_by(group: Ints, daily: Floats, groups: int) -> Floats:
    return np.array([np.bincount(group, day, groups) for day in daily], dtype=float)
