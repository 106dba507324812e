"""The operating levers: small edits of a plan, suggested by the tables of its simulation.

Each yields its likeliest move first. None adds what has no price: a fleet, a dock or a crew that a plan gets for
nothing would always win, and mean nothing.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from models.plan import Passing, Plan, Service, Timetable, WhenComplete, WhenFull, with_dispatch
from sim.accounting.billing import OVERTIME
from sim.records import Reason
from twin.results import Simulation
from twin.studies.daily import is_routed_daily
from twin.studies.hardening.buying import buying_levers
from twin.studies.hardening.moves import Move, around, by_place, failed_at, in_turns, with_crews
from twin.studies.hardening.staffing import staffing_levers

HOLDS = (0.0, 0.25, 0.5, 0.7, 0.85, 1.0)
SPOT_FILLS = (0.0, 0.05, 0.1, 0.2, 0.35, 0.5, 0.75, 1.0)
MARGIN_STEPS = (1.0, -1.0, 2.0, 0.5, -0.5)
SHIFT_HOURS = (-0.25, -1.0, 0.25)


def moves(simulated: Simulation) -> list[Move]:
    """The levers take turns, so that a short list has the best of each."""
    plan = simulated.plan
    if is_routed_daily(simulated.case, plan):  # Each morning sets the departures and the hire anew.
        in_rooms = [*_crews(simulated), _margin(simulated), _hold(plan)] if plan.facilities else []
        return list(in_turns([*staffing_levers(simulated), *buying_levers(simulated), *in_rooms]))
    levers = [*buying_levers(simulated), _margin(simulated), _hold(plan), _reroute(plan), *_crews(simulated)]
    for vehicle in plan.vehicles:
        services = [service for service in plan.services if service.vehicle == vehicle.name]
        waiting = [service for service in services if isinstance(service.leaves, WhenFull | Passing)]
        bought = [service for service in services if _is_bought(service)]
        if waiting:
            levers.append(_waits(simulated, waiting))
        if bought:
            levers += _fleet(simulated, bought, vehicle.capacity or math.inf)
            levers += [_spot_hire(bought, vehicle.capacity), _departures(bought)]
    return list(in_turns(levers))


def _margin(simulated: Simulation) -> Iterator[Move]:
    plan, spread = simulated.plan, simulated.case.settings.uncertainty
    if (spread.travel_cv or spread.traffic_cv) and any(vehicle.road for vehicle in plan.vehicles):
        for margin in (plan.dispatch.margin + step for step in MARGIN_STEPS):
            if margin >= 0:
                yield Move("margin", f"a margin of {margin:g}", partial(with_dispatch, margin=margin))


def _hold(plan: Plan) -> Iterator[Move]:
    if any(isinstance(service.leaves, WhenFull | Passing | WhenComplete) for service in plan.services):
        for hold in around(plan.dispatch.hold, HOLDS):
            yield Move("hold", f"hold for {hold:.0%} of spare time", partial(with_dispatch, hold=hold))


def _reroute(plan: Plan) -> Iterator[Move]:
    if any(isinstance(service.leaves, WhenFull) for service in plan.services):
        reroute = not plan.dispatch.reroute
        yield Move(
            "thin lanes", f"thin lanes {'closed' if reroute else 'open'}", partial(with_dispatch, reroute=reroute)
        )


def _waits(simulated: Simulation, services: Sequence[Service]) -> Iterator[Move]:
    """Limits near the mean wait that was measured, and no limit."""
    vehicle = services[0].vehicle
    rows = simulated.outcome.tables.services.set_index("service").loc[[service.id for service in services]]
    mean = (rows["wait_hours"] * rows["carried"]).sum() / (rows["carried"].sum() or 1.0)
    limits: list[float | None] = (
        [None] if any(_rule(service).longest_wait_hours is not None for service in services) else []
    )
    for hours in dict.fromkeys([*limits, *(round(4 * mean * times) / 4 for times in (2, 1, 0.5) if mean)]):
        words = f"no longest wait for {vehicle}" if hours is None else f"at most {hours:g} h of waiting for {vehicle}"
        yield Move(f"waits for {vehicle}", words, partial(_with_longest_wait, vehicle, hours))


def _crews(simulated: Simulation) -> list[Iterator[Move]]:
    """More where the crew made freight late, or overtime rivals a wage; one fewer where loads wait least."""
    tables, period = simulated.outcome.tables, simulated.case.parameters.period_hours
    waits, late = tables.hubs.set_index("hub")["crew_wait_hours"], failed_at(simulated, Reason.CREW)
    overtime = tables.costs.set_index("component")["mean"].get(OVERTIME, 0.0)
    more, fewer = {}, {}
    for hub in sorted(simulated.plan.facilities, key=lambda hub: (-late.get(hub.node, 0.0), -waits[hub.node])):
        hours = hub.open[1] - hub.open[0] if hub.open else period
        if hub.crew and (wage := hours * sum(fee.rate for fee in hub.fees if fee.per == "crew_hour")):
            if hub.node in late or (waits[hub.node] and overtime > wage / 2):
                more[hub.node] = hub.crew + max(1, hub.crew // 4)
            if hub.crew > 1:
                fewer[hub.node] = hub.crew - 1
    return [
        by_place("crews", words, "a crew of {} at {}", crews, with_crews)
        for words, crews in (("a larger crew", more), ("a smaller crew", dict(reversed(fewer.items()))))
    ]


def _fleet(simulated: Simulation, services: Sequence[Service], capacity: float) -> list[Iterator[Move]]:
    """A newsvendor: one more vehicle pays where it would save a spot hire on over 1 / `spot_factor` of days.

    Lanes that come half way to that are tried, as are full ones where freight was left behind, or where a hired
    vehicle came late or not at all. The checker makes more vehicles pay for a larger level, or keep to a hub's limit.
    """
    rows = simulated.outcome.tables.services.set_index("service")
    spot_factor, vehicle = simulated.case.settings.operations.spot_factor, services[0].vehicle
    left_behind = failed_at(simulated, Reason.FULL, Reason.STRANDED, Reason.NO_HIRE, Reason.LEAD, Reason.BERTH)
    more, fewer = [], []
    for service in services:
        row, timetable = rows.loc[service.id], _rule(service)
        count, departures = timetable.vehicles, _departures_of(timetable, simulated.case.parameters.period_hours)
        hired, fill = row["hired"] / departures, np.nan_to_num(row["fill"])
        stranded = left_behind.get(service.stops[0], 0.0) * (fill > 0.75) / (departures * capacity)
        if hired * spot_factor > 0.5 or stranded:
            short = max(row["planned"], row["carried"]) / departures / capacity - count
            more.append(
                (hired + min(stranded, 1.0) * fill, service.id, count + max(1, int(hired), math.ceil(short - 1e-9)))
            )
        if count > (needed := max(1, math.ceil(row["planned"] / departures / capacity - 1e-9))):
            fewer.append(((1 - fill) * count, service.id, count - max(1, (count - needed) // 2)))
    # A hub may take one more vehicle, though not as many as are missing.
    now = {service.id: _rule(service).vehicles for service in services}
    one_more = [(need, name, now[name] + 1) for need, name, count in more if count > now[name] + 1]
    ranked = ({name: count for _, name, count in sorted(lanes, reverse=True)} for lanes in (more, fewer, one_more))
    return [
        by_place(f"fleet of {vehicle}", words, "{} bought on {}", counts, _with_vehicles)
        for words, counts in zip(
            (f"a reserve {vehicle}", f"a {vehicle} fewer", f"one more {vehicle}"), ranked, strict=True
        )
    ]


def _spot_hire(services: Sequence[Service], capacity: float | None) -> Iterator[Move]:
    """A full vehicle is always hired: without it a backlog could grow for longer than any replication would show."""
    vehicle = services[0].vehicle
    lever, least = f"spot hire of {vehicle}", [_rule(service).spot_from for service in services]
    if None in least:
        yield Move(lever, f"an extra {vehicle} for any overflow", partial(_with_spot_from, vehicle, 0.0, min))
    if capacity and (loads := [load for load in least if load is not None]):
        now = min(float(np.median(loads)) / capacity, 1.0)
        for fill in around(now, SPOT_FILLS):
            edit = partial(_with_spot_from, vehicle, fill * capacity, max if fill > now else min)
            yield Move(lever, f"an extra {vehicle} from {fill:.0%} full", edit)


def _departures(services: Sequence[Service]) -> Iterator[Move]:
    vehicle = services[0].vehicle
    for hours in SHIFT_HOURS:
        times = {service.id: {"at": tuple(time + hours for time in _rule(service).at)} for service in services}
        words = f"each {vehicle} {abs(hours) * 60:g} minutes {'earlier' if hours < 0 else 'later'}"
        yield Move(f"departures of {vehicle}", words, partial(_with_rules, times), general=False)


def _is_bought(service: Service) -> bool:
    priced = any(charge.rate and charge.per != "unit" for charge in service.tariff)
    return priced and isinstance(service.leaves, Timetable) and bool(service.leaves.vehicles)


def _rule(service: Service) -> Any:
    """How it leaves, for a caller that has already chosen services by their kind."""
    return service.leaves


def _departures_of(timetable: Timetable, period_hours: float) -> float:
    if not timetable.headway_minutes:
        return len(timetable.at)
    minutes = min(timetable.at[1] - timetable.at[0], 24) * 60
    return max(1, math.ceil(minutes / timetable.headway_minutes - 1e-9)) * period_hours / 24


def _with_vehicles(counts: Mapping[str, int], plan: Plan) -> Plan:
    return _with_rules({name: {"vehicles": count} for name, count in counts.items()}, plan)


def _with_longest_wait(vehicle: str, hours: float | None, plan: Plan) -> Plan:
    waiting = (s for s in plan.services if s.vehicle == vehicle and isinstance(s.leaves, WhenFull | Passing))
    return _with_rules({service.id: {"longest_wait_hours": hours} for service in waiting}, plan)


def _with_spot_from(vehicle: str, load: float, towards: Callable[[float, float], float], plan: Plan) -> Plan:
    """Lanes that are already beyond `load` stay there, since their prices put them there."""
    now = {s.id: _rule(s).spot_from for s in plan.services if s.vehicle == vehicle and _is_bought(s)}
    return _with_rules(
        {name: {"spot_from": load if old is None else towards(old, load)} for name, old in now.items()}, plan
    )


def _with_rules(changes: Mapping[str, Mapping[str, object]], plan: Plan) -> Plan:
    """With these keys of how each named service leaves."""

    def changed(service: Service) -> Service:
        return service.model_copy(update={"leaves": service.leaves.model_copy(update=changes[service.id])})

    return plan.model_copy(update={"services": tuple(changed(s) if s.id in changes else s for s in plan.services)})
