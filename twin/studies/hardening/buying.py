"""The levers that buy sorting, storage and vehicles, where the case prices them, and that give them back."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import NamedTuple

from models.plan import Plan, Service, extra_vehicles, fleet_sizes
from models.settings import Operations
from sim.records import Reason
from twin.files.findings import listed, quoted
from twin.results import Simulation
from twin.studies.hardening.moves import Move, by_place, failed_at, in_turns

MORE_THAN_NEEDED = (0.0, 0.1, 0.5)
"""Shares beyond the estimate, which is for the average day."""
MORE_THAN_NOW = (0.25, 1.0, 0.05)
KEPT = (0.9, 0.5, 0.0, 0.75)
"""Shares of an earlier purchase."""
MOST_GROWTH = 4.0
"""An estimate is at most this multiple of what there is."""


class Stock(NamedTuple):
    """One hub's sorter or storage, or one fleet. Quantities are for a period."""

    size: float
    bought: float
    """The part of `size` that the plan has added."""
    handled: float
    late: float
    """The part of `handled` that it made late."""
    least: float = 0.0
    """The size below which its queue grows without end."""

    @property
    def needed(self) -> float:
        """Return the size at which it would keep up, if what it passes in time is in proportion to its size."""
        in_time = 1 - self.late / max(self.handled, self.late)
        return max(self.size / max(in_time, 1 / MOST_GROWTH), self.least)


def buying_levers(simulated: Simulation) -> list[Iterator[Move]]:
    """Return, for each thing that the case prices, a lever that buys more and one that buys less."""
    operations, levers = simulated.case.settings.operations, [_only_what_is_priced(simulated)]
    if operations.sort_rate_price and operations.storage_price:
        levers.append(_larger_hubs(simulated))
    if operations.sort_rate_price:
        edit = partial(_with_hubs, "extra_sort_rate")
        levers += _levers("sorting", "{:g} an hour of added sorting at {}", _sorters(simulated), _two_digits, edit)
    if operations.storage_price:
        stores = _at_hubs(simulated, "storage", "extra_storage", failed_at(simulated, Reason.STORAGE))
        edit = partial(_with_hubs, "extra_storage")
        levers += _levers("storage", "{:g} of added storage at {}", stores, _two_digits, edit)
    if operations.vehicle_price:
        levers += _levers("vehicles", "{:g} added to the fleet of {}", _fleets(simulated), _whole, _with_fleets)
    return levers


def idle_prices(simulated: Simulation) -> Iterator[str]:
    """Yield a warning for each price that can buy nothing for this plan."""
    operations, plan, limits = simulated.case.settings.operations, simulated.plan, simulated.outcome.tables.limits
    for key, resource in (("sort_rate", "sorter"), ("storage", "storage")):
        if getattr(operations, f"{key}_price") and limits["limit"][limits["resource"] == resource].isna().all():
            yield f"operations.{key}_price buys nothing: no hub that this plan uses has a `{key}` to add to."
    fleets = fleet_sizes(plan.services)
    owned = {service.vehicle for service in plan.services if service.fleet_name in fleets}
    if idle := [quoted(name) for name in operations.vehicle_price if name not in owned]:
        yield f"operations.vehicle_price buys nothing for {listed(idle)}: the plan states no `fleet` of such vehicles."


def _levers(
    what: str,
    alone: str,
    stocks: Mapping[str, Stock],
    rounded: Callable[[float], float],
    edit: Callable[[Mapping[str, float], Plan], Plan],
) -> list[Iterator[Move]]:
    short = {place: its for place, its in sorted(stocks.items(), key=lambda item: -item[1].late) if its.late}
    spare = {place: its for place, its in sorted(stocks.items(), key=lambda item: item[1].late) if its.bought}

    def grown(size: Callable[[Stock], float]) -> dict[str, float]:
        return {place: rounded(its.bought + size(its) - its.size) for place, its in short.items()}

    more, less = {}, {}
    for beyond, step in zip(MORE_THAN_NEEDED, MORE_THAN_NOW, strict=True):
        words = f"{beyond:.0%} more {what} than seems needed" if beyond else f"the {what} that late freight needs"
        more[words] = grown(lambda its, beyond=beyond: its.needed * (1 + beyond))  # type: ignore[misc]
        more[f"{step:.0%} more {what}"] = grown(lambda its, step=step: its.size * (1 + step))  # type: ignore[misc]
    for kept in KEPT:
        less[f"{1 - kept:.0%} less added {what}"] = {
            place: max(its.bought - rounded(its.bought * (1 - kept)), 0) if kept else 0 for place, its in spare.items()
        }
    return [
        in_turns([by_place(f"added {what}", words, alone, amounts, edit) for words, amounts in steps.items()])
        for steps in (more, less)
    ]


def _larger_hubs(simulated: Simulation) -> Iterator[Move]:
    """Where sorter and storage both make freight late, more of one only moves the queue to the other."""
    both = failed_at(simulated, Reason.SORTER).keys() & failed_at(simulated, Reason.STORAGE).keys()
    late = failed_at(simulated, Reason.SORTER, Reason.STORAGE)
    kinds = {"extra_sort_rate": "sorter", "extra_storage": "storage"}
    stocks = {key: _at_hubs(simulated, resource, key, late) for key, resource in kinds.items()}

    def enlarged(shares: Mapping[str, float], plan: Plan) -> Plan:
        for key, at_hubs in stocks.items():
            short = {hub: its for hub, its in at_hubs.items() if hub in shares}
            more = {hub: its.bought + its.needed * (1 + shares[hub]) - its.size for hub, its in short.items()}
            plan = _with_hubs(key, {hub: _two_digits(amount) for hub, amount in more.items()}, plan)
        return plan

    hubs, words = sorted(both, key=lambda hub: (-late[hub], hub)), "sorting and storage for late freight"
    return in_turns(
        by_place(
            "larger hubs",
            f"{words} and {beyond:.0%} more",
            words + " and {:.0%} more at {}",
            dict.fromkeys(hubs, beyond),
            enlarged,
        )
        for beyond in MORE_THAN_NEEDED[1:]
    )


def _sorters(simulated: Simulation) -> dict[str, Stock]:
    """Freight that waits for a sorter takes up storage, so a full hub may be its sorter's doing."""
    late, limits = failed_at(simulated, Reason.SORTER), simulated.outcome.tables.limits
    queued = set(limits["name"][(limits["resource"] == "sorter") & (limits["wait_hours"] > 0)])
    for hub, quantity in failed_at(simulated, Reason.STORAGE).items():
        late[hub] = late.get(hub, 0.0) + quantity * (hub in queued)
    return _at_hubs(simulated, "sorter", "extra_sort_rate", late)


def _at_hubs(simulated: Simulation, resource: str, key: str, late: Mapping[str, float]) -> dict[str, Stock]:
    tables, hubs = simulated.outcome.tables, {hub.node: hub for hub in simulated.plan.facilities}
    rows = tables.limits[tables.limits["resource"] == resource].dropna(subset="limit")
    handled = tables.hubs.set_index("hub")["transferred"]
    least = handled / simulated.case.parameters.period_hours * (resource == "sorter")
    return {
        hub: Stock(size, getattr(hubs[hub], key), handled[hub], late.get(hub, 0.0), least[hub])
        for hub, size in zip(rows["name"], rows["limit"], strict=True)
    }


def _fleets(simulated: Simulation) -> dict[str, Stock]:
    services, prices = simulated.plan.services, simulated.case.settings.operations.vehicle_price
    carried = simulated.outcome.tables.services.set_index("service")["carried"]
    late, extra = failed_at(simulated, Reason.FLEET, Reason.VEHICLE_LATE), extra_vehicles(services)
    members: dict[tuple[str, str], list[Service]] = defaultdict(list)
    for service in services:
        members[service.fleet_name].append(service)
    stocks = {}
    for name, size in fleet_sizes(services).items():
        if all(service.vehicle in prices for service in members[name]):
            places = dict.fromkeys(stop for service in members[name] for stop in service.stops[:-1])
            handled = sum(carried[service.id] for service in members[name])
            failed = sum(late.get(place, 0.0) for place in places)
            stocks[fleet_words(name)] = Stock(size, extra.get(name, 0), handled, failed)
    return stocks


def fleet_words(name: tuple[str, str]) -> str:
    """Return a `Service.fleet_name` in words."""
    return f'{name[0].lower()} "{name[1]}"'


def _only_what_is_priced(simulated: Simulation) -> Iterator[Move]:
    """A plan that was hardened under other prices breaks a rule until it gives back what has none here."""
    edit = partial(_without_unpriced, simulated.case.settings.operations)
    if edit(simulated.plan) != simulated.plan:
        yield Move("unpriced purchases", "nothing added that has no price", edit, general=False)


def _without_unpriced(operations: Operations, plan: Plan) -> Plan:
    for key, price in (("extra_sort_rate", operations.sort_rate_price), ("extra_storage", operations.storage_price)):
        plan = plan if price else _with_hubs(key, dict.fromkeys(plan.hubs, 0.0), plan)
    unpriced = (its.fleet_name for its in plan.services if its.vehicle not in operations.vehicle_price)
    return _with_fleets(dict.fromkeys(map(fleet_words, unpriced), 0), plan)


def _two_digits(amount: float) -> float:
    """Round up to two significant digits."""
    step = 10.0 ** (math.floor(math.log10(max(amount, 1e-9))) - 1)
    return float(f"{math.ceil(amount / step - 1e-9) * step:.6g}")


def _whole(amount: float) -> float:
    return math.ceil(amount - 1e-9)


def _with_hubs(key: str, amounts: Mapping[str, float], plan: Plan) -> Plan:
    added = {node: {key: float(f"{amount:.6g}")} for node, amount in amounts.items()}
    return plan.model_copy(
        update={"facilities": tuple(h.model_copy(update=added.get(h.node)) for h in plan.facilities)}
    )


def _with_fleets(counts: Mapping[str, float], plan: Plan) -> Plan:
    def changed(service: Service) -> Service:
        count = int(counts.get(fleet_words(service.fleet_name), service.extra_fleet))
        return service if count == service.extra_fleet else service.model_copy(update={"extra_fleet": count})

    return plan.model_copy(update={"services": tuple(map(changed, plan.services))})
