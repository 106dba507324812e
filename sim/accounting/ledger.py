"""The books of one replication. Vehicles and the yard hand in flat records, and every figure is a sum of those.

Freight belongs to the day of its release, however long it travels. Warm-up days fill the network and are left out.
"""

from array import array
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from models.case import Floats, Ints
from sim.accounting.billing import HIRED_CREW, Work, facility_costs, hired_crew_costs, overtime_costs, service_costs
from sim.accounting.stops import Sheet, stops_table
from sim.demand.incidents import Incident
from sim.network.limits import Limits
from sim.network.lines import Line, Network
from sim.records import NONE, RIDES_KEPT, SHIPMENT, Reason, Records, State

ON_TIME_HOURS = 1e-5
"""A delivery within rounding error of its deadline is on time."""
DELIVERY_BINS = np.concatenate([[0.0], np.geomspace(1 / 60, 1e4, 6000)])
"""Edges of the histogram of delivery times, in hours. Each bin is 0.2% wider than the last."""
QUANTITIES = ("released", "delivered", "late", "undelivered", "backlog")


@dataclass(frozen=True, eq=False)
class Accounts:
    """What one replication measured. Arrays marked "daily" have an entry for each measured day."""

    quantities: dict[str, Floats]
    """Daily: each of `QUANTITIES`, and the distance that road vehicles drove empty."""
    costs: dict[str, Floats]
    """Daily, by component."""
    distance: dict[str, Floats]
    """Daily, by vehicle type."""
    lines: dict[str, Floats]
    """For each line, over all days: trips, hired, distance, empty, carried, failed, peak_loads, offered (the room
    on its trips), waited, cost."""
    vehicles: dict[str, Floats]
    """The same for each of the plan's types of vehicle."""
    nodes: dict[str, Floats]
    """For each node: transferred, the measures of `records.HUB`, and the hours and number of waits for docks."""
    pools: dict[str, Floats]
    """For each fleet and then each crew: the hours that it was busy and that calls waited for it, and those calls."""
    hired: Floats
    """For each mode, over all days: the vehicles beyond the plan."""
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
    stops: pd.DataFrame | None
    """The drivers' stops of a last mile, if the ledger itemises."""
    couriers_hired: float
    """Over all days."""


class Ledger:
    def __init__(
        self, network: Network, limits: Limits, warmup: int, days: int, incidents: Sequence[Incident], itemise: bool
    ) -> None:
        self._limits = limits
        self._network, self._warmup, self._days, self._itemise = network, warmup, days, itemise
        self._measured_from = warmup * network.period
        nodes, lines = len(network.ids), len(network.lines)
        self._trips = array("d")  # day, line, kind, and the amounts of `_work`
        self._work = np.zeros((5, 4 if limits.empty_returns else 2, days, lines))
        """Trips, distance, hours, peak loads and empty distance: of planned and spot trips, and their returns."""
        self._backhauls: Counter[tuple[int, int]] = Counter()
        self._overtime: dict[tuple[int, int], list[tuple[float, bool]]] = defaultdict(list)
        self._started = np.zeros((days, nodes))
        self._quantities = {name: np.zeros(days) for name in QUANTITIES}
        self._docks = np.zeros((2, nodes))  # hours and number of waits
        self._pools = {name: np.zeros(len(limits.fleets) + len(limits.crews)) for name in ("busy", "waited", "calls")}
        self._failed = np.zeros(lines)
        modes = [network.modes.index(line.vehicle.mode) for line in network.lines]
        self._queue_mode = np.array(modes, dtype=np.int64)[network.queue_line]
        self._zones = np.zeros((nodes, len(network.modes)))
        self._delivery = np.zeros(len(DELIVERY_BINS))
        self._reasons: Counter[tuple[int, int, int]] = Counter()
        self._incidents = incidents
        self._harm = np.zeros((3, len(incidents)))  # quantity affected, late, undelivered
        self._last_late = np.full(len(incidents), -np.inf)
        self._shipments = [np.zeros(0, SHIPMENT)]
        self.sheets: list[Sheet] = []

    def wants_stops(self, day: int, line: Line) -> bool:
        """Return whether a trip is to hand in its sheet of stops. Only a last mile has them."""
        return self._itemise and self._network.has_depots and 0 <= day - self._warmup < self._days and line.is_driven

    def release(self, day: int, origins: Ints, quantities: Floats) -> None:
        if day >= self._warmup:
            self._quantities["released"][day - self._warmup] += quantities.sum()
            self._started[day - self._warmup] += np.bincount(origins, quantities, len(self._network.ids))

    def trip(
        self, day: int, line: int, spot: bool, vehicles: float, distance: float, hours: float, peak: float, empty: float
    ) -> None:
        if 0 <= (day := day - self._warmup) < self._days:
            self._trips.fromlist([day, line, spot, vehicles, vehicles * distance, vehicles * hours, peak])
            self._trips.append(vehicles * empty)

    def empty_return(self, day: int, line: int, spot: bool, distance: float, hours: float) -> None:
        """A vehicle of this line drove home, or to where it was needed, with no load."""
        if 0 <= (day := day - self._warmup) < self._days:
            self._trips.fromlist([day, line, 2 + spot, 0.0, distance, hours, 0.0, distance])

    def backhaul(self, day: int, line: int) -> None:
        """A fleet's vehicle makes a trip of this line on its way home, so none is hired for it."""
        if 0 <= (day := day - self._warmup) < self._days:
            self._backhauls[day, line] += 1

    def day_after(self, day: int) -> int:
        """Return the day that pays for a vehicle which has stood since this one. With no warm-up, the last pays all."""
        return day + 1 if self._warmup or day + 1 != self._days else day

    def overtime(self, day: int, node: int, hours: float, crew: bool, closes: float) -> None:
        """A job at a hub, one of the crew's or not, ended this long after the hub `closes`."""
        if hours > 0 and 0 <= (day := day - self._warmup) < self._days:
            self._overtime[day, node].append((hours, crew))

    def dock(self, node: int, since: float, hours: float) -> None:
        """A vehicle waited so long for a dock."""
        if since >= self._measured_from:
            self._docks[:, node] += hours, 1

    def claim(self, pool: int, since: float, hours: float) -> None:
        """A call waited so long for a member of a fleet or a crew."""
        if since >= self._measured_from:
            self._pools["waited"][pool] += hours
            self._pools["calls"][pool] += 1

    def busy(self, day: int, pool: int, hours: float) -> None:
        if 0 <= day - self._warmup < self._days:
            self._pools["busy"][pool] += hours

    def backlog(self, day: int, quantity: float) -> None:
        """So much was held up at the end of a period."""
        if day >= self._warmup:
            self._quantities["backlog"][day - self._warmup] = quantity

    def settle(self) -> None:
        """Add up the records so far and let them go, so that memory does not grow with the days."""
        day, line, kind, *amounts = np.frombuffer(self._trips).reshape(-1, 8).T
        self._trips = array("d")
        cells = np.ravel_multi_index((kind.astype(int), day.astype(int), line.astype(int)), self._work.shape[1:])
        for total, amount in zip(self._work, amounts, strict=True):
            np.add.at(total.reshape(-1), cells, amount)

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
        self._delivery += np.bincount(_bins(rows["ready"] - rows["released"]), quantity * delivered, len(DELIVERY_BINS))
        moved = np.flatnonzero(delivered & (rows["rides"] > 0))
        for end, ride in (("origin", 0), ("destination", rows["rides"][moved] - 1)):
            cells = rows[end][moved] * self._zones.shape[1] + self._queue_mode[rows["rode"][moved, ride]]
            self._zones += np.bincount(cells, quantity[moved], self._zones.size).reshape(self._zones.shape)
        self._explain(rows.compress(late | ~delivered))
        if self._incidents:
            touched = rows["incident"] != NONE
            for harm, which in zip(self._harm, (touched, touched & late, touched & ~delivered), strict=True):
                harm += np.bincount(rows["incident"][which], quantity[which], len(harm))
            np.maximum.at(self._last_late, rows["incident"][touched & late], rows["ready"][touched & late])

    def _explain(self, failed: Records) -> None:
        if not len(failed):
            return
        shape = (len(State), len(Reason), len(self._network.ids))
        kinds = np.ravel_multi_index((failed["state"], failed["reason"], failed["place"]), shape)
        kinds, which = np.unique(kinds, return_inverse=True)
        keys = np.transpose(np.unravel_index(kinds, shape)).tolist()
        self._reasons.update(dict(zip(map(tuple, keys), np.bincount(which, failed["quantity"]).tolist(), strict=True)))
        row, ride = np.nonzero(np.arange(RIDES_KEPT) < failed["rides"][:, None])
        lines = self._network.queue_line[failed["rode"][row, ride]]
        self._failed += np.bincount(lines, failed["quantity"][row], len(self._failed))
        if self._itemise:
            self._shipments.append(failed)

    def close(self, tally: Records, hubs: Records, cleared: Floats) -> Accounts:
        """Return the accounts, from the records here and those that the kernels have kept."""
        network, tally, count = self._network, tally[self._warmup :], len(self._network.lines)
        carried, waited, *compiled = (
            _sum_by(network.queue_line, tally[name], count)
            for name in ("carried", "waited", "trips", "hours", "loaded")
        )
        self._work[[0, 2, 3], 0] += compiled
        self._work[1, 0] += compiled[0] * [line.length for line in network.lines]
        trips, driven, _, peak_loads, empty = self._work.sum(axis=1)
        transferred = _sum_by(network.queue_node, tally["transferred"], len(network.ids))

        costs = facility_costs(network, self._started, transferred)
        costs |= overtime_costs(network, self._overtime, self._days, self._warmup)
        couriers = 0
        for day, node, cost in hired_crew_costs(network):
            if 0 <= day - self._warmup < self._days:
                costs.setdefault(HIRED_CREW, np.zeros(self._days))[day - self._warmup] += cost
                couriers += network.hired_crew[day, node]
        planned, spot, *returns = (Work(*its) for its in self._work[:4].swapaxes(0, 1))
        line_cost = np.zeros(count)
        for component, by_line in service_costs(network, planned, spot, carried, returns).items():
            costs[component] = costs.get(component, 0.0) + by_line.sum(axis=1)
            line_cost += by_line.sum(axis=0)
        distance: dict[str, Floats] = {}
        for line in network.lines:
            distance[line.vehicle.name] = distance.get(line.vehicle.name, 0.0) + driven[:, line.number]

        lines = {"trips": trips, "distance": driven, "carried": carried, "peak_loads": peak_loads, "waited": waited}
        lines |= {"empty": empty, "hired": spot.trips}
        lines = {name: daily.sum(axis=0) for name, daily in lines.items()} | {"cost": line_cost, "failed": self._failed}
        lines["offered"] = lines["trips"] * np.minimum([line.vehicle.capacity or 0.0 for line in network.lines], 1e200)
        kinds = {name: number for number, name in enumerate(network.vehicles)}
        kind = np.array([kinds[line.vehicle.name] for line in network.lines], np.int64)
        nodes = {
            name: hubs[name].copy() for name in ("peak", "busiest", "sorted", "sort_waited", "stored", "door_waited")
        }
        nodes |= {"transferred": transferred.sum(axis=0), "dock_hours": self._docks[0], "dock_waits": self._docks[1]}
        road = np.array([line.vehicle.road for line in network.lines], bool)
        return Accounts(
            quantities=self._quantities | {"empty": empty[:, road].sum(axis=1)},
            costs=costs,
            distance=distance,
            lines=lines,
            vehicles={name: np.bincount(kind, total, len(kinds)).astype(float) for name, total in lines.items()},
            nodes=nodes,
            pools=self._pools,
            hired=self._hired(planned.trips, spot.trips),
            zones=self._zones,
            delivery=self._delivery,
            reasons=self._reasons,
            shipments=np.concatenate(self._shipments),
            incidents=self._aftermath(cleared),
            stops=stops_table(network, self.sheets, self._warmup) if self.sheets else None,
            couriers_hired=couriers,
        )

    def _hired(self, regular: Floats, spot: Floats) -> Floats:
        """Return the vehicles beyond the plan by mode, from the trips by day and line.

        A backlog's trips go on the day that released it, so a day may have more of them than one period can hire.
        """
        network, limits, regular = self._network, self._limits, regular.copy()
        for cell, trips in self._backhauls.items():
            regular[cell] -= trips
        mode = np.array([network.modes.index(line.vehicle.mode) for line in network.lines], np.int64)
        planned = [limits.regular_trips.get(name, 0) for name in network.modes]
        by_trip, spot = (_sum_by(mode, trips, len(planned)) for trips in (regular * limits.by_trip, spot))
        most = [self._days * limits.spot_limit.get(name, np.inf) for name in network.modes]
        return np.minimum((np.maximum(by_trip - planned, 0) + spot).sum(axis=0), most)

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


def _bins(hours: Floats) -> Ints:
    """Return the last of `DELIVERY_BINS` that each time reaches. They are geometric, so this needs no search."""
    least, most = DELIVERY_BINS[1], DELIVERY_BINS[-1]
    share = np.log(np.clip(hours, least / 2, most) / least) / np.log(most / least)
    return np.maximum(np.floor(share * (len(DELIVERY_BINS) - 2) + 1e-9) + 1, 0).astype(np.int64)


def _sum_by(group: Ints, daily: Floats, groups: int) -> Floats:
    cells = np.arange(len(daily))[:, None] * groups + group
    return np.bincount(cells.ravel(), daily.ravel(), len(daily) * groups).reshape(len(daily), groups).astype(float)
