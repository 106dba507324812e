"""From the accounts of all replications to the tables of an outcome."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from models.case import Floats
from models.plan import Plan
from sim.accounting.ledger import DELIVERY_BINS, QUANTITIES, Accounts
from sim.accounting.stops import stops_table
from sim.accounting.utilisation import use_of_limits
from sim.engine import Experiment
from sim.network.lines import Network
from sim.outcome import DISRUPTION_COLUMNS, Estimate, Outcome, Tables
from sim.records import REASONS, Reason, State

PERCENTILES = (5, 25, 50, 75, 90, 95, 99)
UNDELIVERED_PENALTY = 10
"""By default an undelivered unit costs this many average units, so that dropping freight never pays."""
STATUS = {State.DELIVERED: "late", State.UNDELIVERED: "undelivered"}


def summarise(experiment: Experiment, plan: Plan, accounts: Sequence[Accounts]) -> Outcome:
    network, periods = experiment.network, experiment.days * len(accounts)
    return Outcome(
        Tables(
            days=_days(experiment, plan, accounts),
            costs=_costs(plan, accounts),
            vehicles=_vehicles(network, accounts, periods),
            services=_services(experiment, accounts, periods),
            hubs=_hubs(experiment, accounts, periods),
            zones=_zones(network, np.sum([a.zones for a in accounts], axis=0) / periods),
            delivery=_delivery(accounts),
            reasons=_reasons(network, accounts),
            shipments=_shipments(experiment, accounts[0]),
            disruptions=_disruptions(network, accounts),
            limits=use_of_limits(experiment, accounts),
            stops=stops_table(network, (), 0) if accounts[0].stops is None else accounts[0].stops,
        )
    )


def _days(experiment: Experiment, plan: Plan, accounts: Sequence[Accounts]) -> pd.DataFrame:
    settings, zero = experiment.network.settings, np.zeros(experiment.days)
    vehicles = {vehicle.name: vehicle for vehicle in plan.vehicles}
    undelivered = settings.penalties.undelivered
    if undelivered is None:
        undelivered = UNDELIVERED_PENALTY * plan.cost / experiment.routes.quantity.sum()

    def of(replication: int, books: Accounts) -> pd.DataFrame:
        quantity = books.quantities
        road = sum((daily for name, daily in books.distance.items() if vehicles[name].road), zero)
        failed = _ratio(quantity["late"] + quantity["undelivered"], quantity["released"])
        return pd.DataFrame(
            {
                "replication": replication,
                "day": np.arange(experiment.days),
                "cost": sum(books.costs.values(), zero),
                "penalty": settings.penalties.late * quantity["late"] + undelivered * quantity["undelivered"],
                "vmt": road * settings.units.miles,
                "co2_kg": sum((daily * vehicles[name].co2 for name, daily in books.distance.items()), zero),
                "on_time": np.clip(1 - np.nan_to_num(failed), 0, 1),
                **{name: quantity[name] for name in QUANTITIES},
                "empty_vmt": quantity["empty"] * settings.units.miles,
            }
        )

    return pd.concat([of(*numbered) for numbered in enumerate(accounts)], ignore_index=True)


def _costs(plan: Plan, accounts: Sequence[Accounts]) -> pd.DataFrame:
    zero = np.zeros_like(accounts[0].quantities["released"])
    rows = []
    for component in dict.fromkeys([*plan.costs, *(name for books in accounts for name in books.costs)]):
        cost = Estimate.of(np.array([books.costs.get(component, zero) for books in accounts])).within(0.0)
        rows.append((component, plan.costs.get(component, 0.0), cost.mean, cost.low, cost.high))
    return pd.DataFrame(rows, columns=["component", "planned", "mean", "low", "high"])


def _services(experiment: Experiment, accounts: Sequence[Accounts], periods: int) -> pd.DataFrame:
    lines = experiment.network.lines
    mean = {name: np.sum([a.lines[name] for a in accounts], axis=0) / periods for name in accounts[0].lines}
    return pd.DataFrame(
        {
            "service": [line.service.id for line in lines],
            "vehicle": [line.vehicle.name for line in lines],
            "mode": [line.vehicle.mode for line in lines],
            "planned": experiment.routes.planned,
            "carried": mean["carried"],
            "trips": mean["trips"],
            "fill": _ratio(mean["peak_loads"], mean["offered"]),
            "cost": mean["cost"],
            "wait_hours": _ratio(mean["waited"], mean["carried"]),
            "hired": mean["hired"],
            "late_share": np.minimum(_ratio(mean["failed"], mean["carried"]), 1.0),
        }
    )


def _vehicles(network: Network, accounts: Sequence[Accounts], periods: int) -> pd.DataFrame:
    vehicles = network.vehicles.values()
    mean = {name: np.sum([a.vehicles[name] for a in accounts], axis=0) / periods for name in accounts[0].vehicles}
    miles = network.settings.units.miles * np.array([vehicle.road for vehicle in vehicles])
    return pd.DataFrame(
        {
            "vehicle": [vehicle.name for vehicle in vehicles],
            "mode": [vehicle.mode for vehicle in vehicles],
            "trips": mean["trips"],
            "distance": mean["distance"],
            "vmt": mean["distance"] * miles,
            "co2_kg": mean["distance"] * [vehicle.co2 for vehicle in vehicles],
            "carried": mean["carried"],
            "fill": _ratio(mean["peak_loads"], mean["offered"]),
            "empty_vmt": mean["empty"] * miles,
        }
    )


def _hubs(experiment: Experiment, accounts: Sequence[Accounts], periods: int) -> pd.DataFrame:
    network, limits = experiment.network, experiment.routes.limits
    hubs, first = list(network.hubs), len(limits.fleets)
    waited, calls = (np.sum([a.pools[name][first:] for a in accounts], axis=0) for name in ("waited", "calls"))
    crew_waits = dict(zip(limits.crews, np.nan_to_num(_ratio(waited, calls)), strict=True))
    total = {name: np.sum([a.nodes[name][hubs] for a in accounts], axis=0) for name in accounts[0].nodes}
    return pd.DataFrame(
        {
            "hub": pd.Series([network.ids[node] for node in hubs], dtype=str),
            "transferred": total["transferred"] / periods,
            "peak": total["peak"] / len(accounts),
            "dock_wait_hours": np.nan_to_num(_ratio(total["dock_hours"], total["dock_waits"])),
            "crew_wait_hours": np.array([crew_waits.get(node, 0.0) for node in hubs]),
        }
    )


def _zones(network: Network, quantity: Floats) -> pd.DataFrame:
    rows = [
        (
            network.ids[node],
            network.modes[mode],
            quantity[node, mode],
            quantity[node, mode] / quantity[node].sum(),
        )
        for node, mode in np.argwhere(quantity).tolist()
    ]
    return pd.DataFrame(rows, columns=["zone", "mode", "quantity", "share"])


def _delivery(accounts: Sequence[Accounts]) -> pd.DataFrame:
    """Return the percentiles of all freight, in which the undelivered comes last and has no time."""
    delivered = np.cumsum(np.sum([books.delivery for books in accounts], axis=0))
    everything = delivered[-1] + sum(books.quantities["undelivered"].sum() for books in accounts)
    bins = np.searchsorted(delivered, np.array(PERCENTILES) / 100 * everything * (1 - 1e-12))
    hours = np.append(DELIVERY_BINS, np.nan)[bins]
    return pd.DataFrame({"percentile": PERCENTILES, "hours": hours if everything else np.nan})


def _reasons(network: Network, accounts: Sequence[Accounts]) -> pd.DataFrame:
    totals: Counter[tuple[int, int, int]] = sum((books.reasons for books in accounts), Counter())
    rows = [
        (STATUS[State(state)], REASONS[Reason(reason)], network.ids[place], float(quantity))
        for (state, reason, place), quantity in totals.most_common()
    ]
    return pd.DataFrame(rows, columns=["status", "reason", "place", "quantity"]).astype(
        {"status": str, "reason": str, "place": str, "quantity": float}
    )


def _shipments(experiment: Experiment, books: Accounts) -> pd.DataFrame:
    rows = np.sort(books.shipments, order=["released", "origin", "destination"])
    ids, start = np.array(experiment.network.ids), experiment.warmup * experiment.network.period
    return pd.DataFrame(
        {
            "day": rows["day"] - experiment.warmup,
            "origin": ids[rows["origin"]],
            "destination": ids[rows["destination"]],
            "quantity": rows["quantity"],
            "released": rows["released"] - start,
            "due": rows["due"] - start,
            "delivered": np.where(rows["state"] == State.DELIVERED, rows["ready"] - start, np.nan),
            "status": pd.Series(rows["state"]).map(STATUS).astype(str),
            "reason": pd.Series(rows["reason"]).map(REASONS).astype(str),
            "place": ids[rows["place"]],
        }
    )


def _disruptions(network: Network, accounts: Sequence[Accounts]) -> pd.DataFrame:
    labels = [disruption.label for disruption, _ in network.disruptions]
    rows = [
        (replication, labels[int(place)], *figures)
        for replication, books in enumerate(accounts)
        for place, *figures in books.incidents.tolist()
    ]
    return pd.DataFrame(rows, columns=list(DISRUPTION_COLUMNS)).astype(DISRUPTION_COLUMNS)


def _ratio(top: Floats, bottom: Floats) -> Floats:
    """NaN where there is nothing to divide by."""
    return np.divide(top, bottom, out=np.full(len(top), np.nan), where=bottom > 0)
