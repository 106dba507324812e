"""One replication again, with a record of every drive, of every leg of every shipment, and of every charge."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from sim.accounting.billing import facility_costs
from sim.accounting.charges import LateJob, charges_of
from sim.accounting.ledger import Ledger, is_late
from sim.engine import Experiment, Replication
from sim.entities.transport import Transport
from sim.entities.trips import Trip
from sim.network.lines import Line, Network
from sim.records import NONE, REASONS, SHIPMENT, SLACK, Records, State
from sim.trace import Trace


def record(experiment: Experiment, number: int = 0) -> Trace:
    """Return the trace of a replication. Watching changes nothing: its figures are those of the plain simulation."""
    replication = Replication(experiment, number, False, _KeepingLedger, _WatchedTransport)
    replication.run()
    vehicles, ledger, network = replication.transport, replication.ledger, replication.schedule.network
    assert isinstance(vehicles, _WatchedTransport) and isinstance(ledger, _KeepingLedger)

    rows = np.concatenate(ledger.finished)
    rows = rows[np.argsort(rows["number"])]
    hops, shipments = _hops(network, vehicles), _shipments(rows)
    legs = _legs(network, vehicles, hops, rows)
    charges = charges_of(network, hops, legs, shipments, ledger.late_jobs, experiment.span.periods)
    hops["cost"] = np.bincount(charges["hop"] + 1, charges["cost"], len(hops) + 1)[1:]
    nothing = np.zeros((1, len(network.ids)))
    fixed_cost = float(sum(cost.sum() for cost in facility_costs(network, nothing, nothing).values()))
    tables = (hops[_HOPS_SHOWN], legs[_LEGS_SHOWN], shipments, charges.drop(columns="hop"))
    hops, legs, shipments, charges = (_in_words(table, network, experiment.warmup) for table in tables)
    return Trace(hops, legs, shipments, fixed_cost, network.period, charges)


_HOP = dict.fromkeys(["trip", "line", "queue", "origin", "destination", "unit"], int) | dict.fromkeys(
    ["depart", "arrive", "load", "distance", "unloading"], float
)
_TRIP = {"trip": int, "booked_line": int, "day": int, "spot": bool, "returning": bool} | dict.fromkeys(
    ["vehicles", "peak", "trip_distance", "trip_end", "trip_unloading"], float
)
_HOPS_SHOWN = [
    *("trip", "line", "origin", "destination", "unit", "depart", "arrive", "load", "capacity", "vehicles", "spot"),
    *("cost", "vmt", "day", "returning"),
]
_LEGS_SHOWN = ["shipment", "line", "origin", "destination", "quantity", "arrive", "depart", "ready", "trip"]
_TIMES = ("ready", "depart", "arrive", "released", "due", "delivered", "start", "end")


class _KeepingLedger(Ledger):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.finished = [np.zeros(0, SHIPMENT)]
        self.late_jobs: dict[tuple[int, int], list[LateJob]] = defaultdict(list)
        """By day and hub."""

    def shipments(self, rows: Records) -> None:
        self.finished.append(rows)
        super().shipments(rows)

    def overtime(self, day: int, node: int, hours: float, crew: bool, closes: float) -> None:
        if hours > 0:
            self.late_jobs[day, node].append(LateJob(hours, crew, closes))
        super().overtime(day, node, hours, crew, closes)


class _WatchedTransport(Transport):
    watched = True

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.hops: list[tuple[float, ...]] = []
        self.trips: list[tuple[float, ...]] = []
        self.alighted = [np.zeros((0, 2), np.int64)]
        """For each call at a stop: the number and the queue of each shipment that got off."""
        self.calls: list[tuple[int, int, float]] = [(NONE, NONE, 0.0)]
        self._arrived: dict[int, float] = {}

    def _move(self, trip: Trip, end: int, distance: float, hours: float) -> None:
        if trip.number == NONE:
            trip.number = len(self._arrived)
        line, start, left = trip.line, trip.vehicle.place, trip.now
        # A hired vehicle takes on all of its freight before it sets out, whichever lines that waited for.
        queue = line.queues[trip.stop] if not trip.spot and trip.stop < len(line.queues) else NONE
        super()._move(trip, end, distance, hours)
        self._arrived[trip.number] = trip.now
        aboard = trip.aboard if trip.aboard > SLACK else 0.0
        who = (trip.number, line.number, queue, start, end, trip.vehicle.number)
        self.hops.append((*who, left, trip.now, aboard, distance, trip.unloading))

    def _serve(self, trip: Trip, started: float) -> float:
        self.alighted.append(self.yard.alighting(trip.load, trip.stop))
        self.calls.append((trip.number, trip.vehicle.place, self._arrived[trip.number]))
        return super()._serve(trip, started)

    def _book(self, trip: Trip, line: Line, hours: float) -> None:
        self._note(trip, line, returning=False)
        super()._book(trip, line, hours)

    def _book_return(self, trip: Trip, hours: float) -> None:
        self._note(trip, trip.line, returning=True)
        super()._book_return(trip, hours)

    def _note(self, trip: Trip, line: Line, returning: bool) -> None:
        account = (trip.number, line.number, trip.day, trip.spot, returning)
        self.trips.append((*account, trip.vehicles, trip.peak, trip.distance, trip.now, trip.unloading))


def _hops(network: Network, vehicles: _WatchedTransport) -> pd.DataFrame:
    """Return the drives by departure, each with the distance and the hours that are paid for it.

    Those hours run `until` the vehicle leaves again or its trip ends, and leave out unloading.
    """
    hops = pd.DataFrame(vehicles.hops, columns=list(_HOP)).astype(_HOP)
    hops = hops.merge(pd.DataFrame(vehicles.trips, columns=list(_TRIP)).astype(_TRIP), "left", "trip")
    following = hops.groupby("trip")[["depart", "unloading"]].shift(-1)
    hops["until"] = following["depart"].fillna(hops["trip_end"])
    unloading = following["unloading"].fillna(hops["trip_unloading"]) - hops["unloading"]
    hops["hours"] = hops["until"] - hops["depart"] - unloading
    length = hops["distance"] + 1e-12  # A service may count another distance than it drives.
    hops["distance"] = hops["trip_distance"] * length / length.groupby(hops["trip"]).transform("sum")
    road = np.array([line.vehicle.road for line in network.lines], bool)[hops["line"]]
    hops["vmt"] = hops["vehicles"] * hops["distance"] * road * network.settings.units.miles
    hops["capacity"] = np.array([line.vehicle.capacity or np.nan for line in network.lines])[hops["line"]]
    return hops.sort_values("depart", kind="stable", ignore_index=True)


def _legs(network: Network, vehicles: _WatchedTransport, hops: pd.DataFrame, rows: Records) -> pd.DataFrame:
    """Return the rides by shipment, each with the `hop` on which it began."""
    shipment, queue = np.concatenate(vehicles.alighted).T
    counts = [len(off) for off in vehicles.alighted]
    trip, destination, arrive = (np.repeat(column, counts) for column in zip(*vehicles.calls, strict=True))
    line, origin = network.queue_line[queue], network.queue_node[queue]
    legs = pd.DataFrame({"shipment": shipment, "trip": trip, "line": line, "origin": origin})
    legs = legs.assign(destination=destination, quantity=rows["quantity"][shipment], arrive=arrive)
    starts = hops[["trip", "queue"]].drop_duplicates().reset_index(names="hop")
    boarded = pd.DataFrame({"trip": trip, "queue": np.where(np.isin(trip, hops["trip"][hops["spot"]]), NONE, queue)})
    hop = boarded.merge(starts, "left")["hop"].to_numpy(int)
    legs = legs.assign(hop=hop, depart=hops["depart"].to_numpy()[hop], day=rows["day"][shipment])
    legs = legs.sort_values(["shipment", "depart", "arrive"], kind="stable", ignore_index=True)
    legs["first"] = legs["shipment"] != legs["shipment"].shift()
    legs["ready"] = np.where(legs["first"], rows["released"][legs["shipment"]], legs["arrive"].shift())
    return legs


def _shipments(rows: Records) -> pd.DataFrame:
    delivered = rows["state"] == State.DELIVERED
    failed = ~delivered | is_late(rows)
    table = pd.DataFrame({"shipment": rows["number"], "day": rows["day"]})
    return table.assign(
        **{name: rows[name] for name in ("origin", "destination", "quantity", "released", "due")},
        delivered=np.where(delivered, rows["ready"], np.nan),
        status=_named(failed.astype(int) + ~delivered, ["on time", "late", "undelivered"]),
        reason=_named(np.where(failed, rows["reason"] + 1, 0), ["", *(REASONS[key] for key in sorted(REASONS))]),
        place=np.where(failed, rows["place"], rows["destination"]),
    )


def _in_words(table: pd.DataFrame, network: Network, warmup: int) -> pd.DataFrame:
    """Return a table with names for numbers, and with days and times from the first measured day."""
    table = table.assign(**{name: table[name] - warmup * network.period for name in _TIMES if name in table})
    if "day" in table:
        table["day"] -= warmup
    for name in {"origin", "destination", "place"} & set(table):
        table[name] = _named(table[name], network.ids)
    if "line" in table:
        line = table.pop("line").to_numpy()
        names = [(each.service.id, each.vehicle.name, each.vehicle.mode) for each in network.lines]
        for position, column in enumerate(("service", "vehicle", "mode")):
            table.insert(1 + position, column, pd.Categorical([its[position] for its in names]).take(line))
    return table


def _named(numbers: Any, names: Any) -> pd.Categorical:
    return pd.Categorical.from_codes(numbers, list(names))
