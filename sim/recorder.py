"""One replication again, with a record of every drive and of every leg of every shipment."""

from typing import Any

import numpy as np
import pandas as pd

from models.case import Floats
from sim.accounting.billing import Work, facility_costs, service_costs
from sim.accounting.ledger import Ledger, is_late
from sim.engine import Experiment, Replication
from sim.entities.transport import Transport
from sim.entities.trips import Trip
from sim.network.lines import Line, Network
from sim.records import NONE, REASONS, SHIPMENT, SLACK, Records, State
from sim.trace import Trace


def record(experiment: Experiment) -> Trace:
    """Of the first replication. Watching changes nothing: its figures are those of the plain simulation."""
    replication = Replication(experiment, 0, False, _KeepingLedger, _WatchedTransport)
    replication.run()
    vehicles, ledger, network = replication.transport, replication.ledger, experiment.network
    assert isinstance(vehicles, _WatchedTransport) and isinstance(ledger, _KeepingLedger)

    rows = np.concatenate(ledger.finished)
    rows = rows[np.argsort(rows["number"])]
    hops = pd.DataFrame(vehicles.hops, columns=_HOP).astype(dict.fromkeys(_HOP[:5], int))
    legs = _legs(network, vehicles, hops, rows)
    hops = _priced(experiment, vehicles, hops, legs)
    nothing = np.zeros((1, len(network.ids)))
    fixed_cost = float(sum(cost.sum() for cost in facility_costs(network, nothing, nothing).values()))
    tables = (hops, legs.drop(columns="trip"), _shipments(rows, experiment.warmup))
    hops, legs, shipments = (_in_words(table, network, experiment.warmup) for table in tables)
    return Trace(hops, legs, shipments, fixed_cost, network.period)


_HOP = ["trip", "line", "origin", "destination", "unit", "depart", "arrive", "load", "distance"]
_TRIP = ["trip", "line", "spot", "returning", "vehicles", "distance", "hours"]
_TIMES = ("ready", "depart", "arrive", "released", "due", "delivered")


class _KeepingLedger(Ledger):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.finished = [np.zeros(0, SHIPMENT)]

    def shipments(self, rows: Records) -> None:
        self.finished.append(rows)
        super().shipments(rows)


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
        start, left = trip.vehicle.place, trip.now
        super()._move(trip, end, distance, hours)
        self._arrived[trip.number] = trip.now
        aboard = trip.aboard if trip.aboard > SLACK else 0.0
        self.hops.append(
            (trip.number, trip.line.number, start, end, trip.vehicle.number, left, trip.now, aboard, distance)
        )

    def _serve(self, trip: Trip, started: float) -> float:
        self.alighted.append(self.yard.alighting(trip.load, trip.stop))
        self.calls.append((trip.number, trip.vehicle.place, self._arrived[trip.number]))
        return super()._serve(trip, started)

    def _book(self, trip: Trip, line: Line, hours: float) -> None:
        self.trips.append((trip.number, line.number, trip.spot, False, trip.vehicles, trip.distance, hours))
        super()._book(trip, line, hours)

    def _book_return(self, trip: Trip, hours: float) -> None:
        self.trips.append((trip.number, trip.line.number, trip.spot, True, trip.vehicles, trip.distance, hours))
        super()._book_return(trip, hours)


def _legs(network: Network, vehicles: _WatchedTransport, hops: pd.DataFrame, rows: Records) -> pd.DataFrame:
    shipment, queue = np.concatenate(vehicles.alighted).T
    counts = [len(off) for off in vehicles.alighted]
    trip, destination, arrive = (np.repeat(column, counts) for column in zip(*vehicles.calls, strict=True))
    line, origin = network.queue_line[queue], network.queue_node[queue]
    legs = pd.DataFrame({"shipment": shipment, "trip": trip, "line": line, "origin": origin})
    legs = legs.assign(destination=destination, quantity=rows["quantity"][shipment], arrive=arrive)
    legs = legs.merge(hops.drop_duplicates(["trip", "origin"])[["trip", "origin", "depart"]], how="left")
    legs = legs.sort_values(["shipment", "depart", "arrive"], kind="stable", ignore_index=True)
    legs["first"] = legs["shipment"] != legs["shipment"].shift()
    legs["ready"] = np.where(legs["first"], rows["released"][legs["shipment"]], legs["arrive"].shift())
    return legs


def _priced(
    experiment: Experiment, vehicles: _WatchedTransport, hops: pd.DataFrame, legs: pd.DataFrame
) -> pd.DataFrame:
    """Each trip's cost and miles, shared among its hops by distance. Weight breaks are those of the planned loads."""
    network = experiment.network
    trips = pd.DataFrame(vehicles.trips, columns=_TRIP).astype(
        {"trip": int, "line": int, "spot": bool, "returning": bool}
    )
    trips = trips.set_index("trip").sort_index()
    per_trip, per_distance, per_hour, per_unit = _rates(network, experiment.routes.planned)
    line = trips["line"]
    cost = trips["vehicles"] * (
        per_trip[line] * ~trips["returning"] + per_distance[line] * trips["distance"] + per_hour[line] * trips["hours"]
    )
    cost *= np.where(trips["spot"], network.settings.operations.spot_factor, 1.0)
    fees = np.zeros((2, len(network.ids)))
    for node, hub in network.hubs.items():
        fees[:, node] = [sum(fee.rate for fee in hub.fees if fee.per == per) for per in ("transfer", "release")]
    by_leg = legs["quantity"] * (per_unit[legs["line"]] + fees[legs.pop("first").astype(int), legs["origin"]])
    cost += np.bincount(legs["trip"], by_leg, len(trips))
    road = np.array([line.vehicle.road for line in network.lines], bool)[line]
    miles = trips["vehicles"] * trips["distance"] * road * network.settings.units.miles

    trip, length = hops["trip"], hops.pop("distance") + 1e-12
    share = length / length.groupby(trip).transform("sum")
    capacity = np.array([line.vehicle.capacity or np.nan for line in network.lines])[hops["line"]]
    return hops.assign(
        capacity=capacity,
        **{name: trips[name].to_numpy()[trip] for name in ("vehicles", "spot")},
        cost=cost.to_numpy(float)[trip] * share,
        vmt=miles.to_numpy(float)[trip] * share,
    ).sort_values("depart", kind="stable", ignore_index=True)


def _rates(network: Network, planned: Floats) -> list[Floats]:
    """By line, what the ledger bills for one more trip, unit of distance, hour and unit of freight."""
    carried = np.maximum(planned, 1.0)[None]

    def bill(*amounts: float) -> Floats:
        work, none = (Work(*(np.full_like(carried, each) for each in its)) for its in (amounts, [0.0] * 4))
        return sum(service_costs(network, work, none, carried).values(), np.zeros_like(carried))[0]

    freight = bill(0, 0, 0, 0)
    return [*(bill(*one) - freight for one in np.eye(4)[:3]), freight / carried[0]]


def _shipments(rows: Records, warmup: int) -> pd.DataFrame:
    delivered = rows["state"] == State.DELIVERED
    failed = ~delivered | is_late(rows)
    table = pd.DataFrame({"shipment": rows["number"], "day": rows["day"] - warmup})
    return table.assign(
        **{name: rows[name] for name in ("origin", "destination", "quantity", "released", "due")},
        delivered=np.where(delivered, rows["ready"], np.nan),
        status=_named(failed.astype(int) + ~delivered, ["on time", "late", "undelivered"]),
        reason=_named(np.where(failed, rows["reason"] + 1, 0), ["", *(REASONS[key] for key in sorted(REASONS))]),
        place=np.where(failed, rows["place"], rows["destination"]),
    )


def _in_words(table: pd.DataFrame, network: Network, warmup: int) -> pd.DataFrame:
    """Names for numbers, and times from the first measured day."""
    table = table.assign(**{name: table[name] - warmup * network.period for name in _TIMES if name in table})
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
