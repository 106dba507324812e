"""How one plan differs from another, in words. It reads the plans themselves, so it tells only what really changed."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from models.case import Case
from models.plan import Plan, Timetable, extra_vehicles, fleet_sizes
from models.schema import format_clock
from sim.accounting.attribution import fleet_label
from twin.files.findings import listed
from twin.phrases import counted, figure, node_name, quantity_unit
from twin.studies.hardening.buying import fleet_words

MOST_NAMED = 6


def changes(case: Case[Any], old: Plan, new: Plan) -> list[tuple[str, str]]:
    """Each a lever and a sentence, the design first."""
    kinds = {
        "hubs": _hubs(case, old, new),
        "leases": _leases(case, old, new),
        "routes": _routes(old, new),
        "vehicles": _bought(old, new),
        "departures": _departures(old, new),
        "crews": _crews(case, old, new),
        "sorting": _added_at_hubs(case, old, new, "extra_sort_rate", f"sorting, in {quantity_unit(case)} an hour"),
        "storage": _added_at_hubs(case, old, new, "extra_storage", f"storage, in {quantity_unit(case)}"),
        "fleets": _fleets(old, new),
        "owned vehicles": _owned(case, old, new),
        "spot hire": _spot_hire(case, old, new),
        "waits": _waits(old, new),
        "dispatch": _dispatch(old, new),
    }
    return [(lever, sentence) for lever, sentences in kinds.items() for sentence in sentences]


def _hubs(case: Case[Any], old: Plan, new: Plan) -> Iterator[str]:
    for verb, ours, theirs in (("Opens", new, old), ("Closes", old, new)):
        if hubs := [node_name(case, hub) for hub in ours.hubs if hub not in theirs.hubs]:
            yield f"{verb} {_some(hubs)}."


def _leases(case: Case[Any], old: Plan, new: Plan) -> Iterator[str]:
    before = {hub.node: hub.open for hub in old.facilities}
    moved = defaultdict(list)
    for hub in new.facilities:
        if hub.open and (hours := before.get(hub.node)) and hours != hub.open:
            moved[hours[0], hub.open[0]].append(node_name(case, hub.node))
    for (was, start), hubs in moved.items():
        yield f"Leases {_some(hubs)} from {format_clock(start)} instead of {format_clock(was)}."


def _routes(old: Plan, new: Plan) -> Iterator[str]:
    def ways(plan: Plan) -> dict[tuple[str, str], set[object]]:
        services = {service.id: (service.vehicle, service.stops) for service in plan.services}
        return {
            (pair.origin, pair.destination): {tuple(services[name] for name in chain.services) for chain in pair.chains}
            for pair in plan.routings
        }

    before, after = ways(old), ways(new)
    if count := sum(way != before.get(pair) for pair, way in after.items()):
        yield f"Sends the freight of {count:,} of the {len(after):,} origin–destination pairs another way."


def _bought(old: Plan, new: Plan) -> Iterator[str]:
    def fleets(plan: Plan) -> dict[str, Counter[str]]:
        counts: dict[str, Counter[str]] = defaultdict(Counter)
        for service in plan.services:
            if isinstance(service.leaves, Timetable) and service.leaves.vehicles:
                counts[service.vehicle][service.id] = service.leaves.vehicles
        return counts

    before, after = fleets(old), fleets(new)
    for vehicle in dict.fromkeys([*before, *after]):
        was, now = before[vehicle], after[vehicle]
        if was.keys() == now.keys() and was != now:
            lanes = [f"{now[name] - was[name]:+} on {name}" for name in now if now[name] != was[name]]
            before_that = "as before" if was.total() == now.total() else f"instead of {was.total():,}"
            yield f"Buys {now.total():,} × {vehicle} {before_that}: {_some(lanes)}."
        elif was.total() != now.total():
            yield f"Buys {now.total():,} × {vehicle} instead of {was.total():,}."


def _departures(old: Plan, new: Plan) -> Iterator[str]:
    for vehicle, pairs in _changed_rules(old, new, "at").items():
        shifts = [60 * (now[0] - was[0]) for was, now in pairs]
        for way, minutes in (("earlier", [-m for m in shifts if m <= -1]), ("later", [m for m in shifts if m >= 1])):
            if minutes:
                services = counted(len(minutes), "service")
                yield f"On {services}, the {vehicle} leaves {_span(map(round, minutes))} minutes {way}."


def _crews(case: Case[Any], old: Plan, new: Plan) -> Iterator[str]:
    before = {hub.node: hub.crew for hub in old.facilities}
    hubs = [
        f"{node_name(case, hub.node)} from {was} to {hub.crew}"
        for hub in new.facilities
        if hub.crew and (was := before.get(hub.node)) and was != hub.crew
    ]
    if hubs:
        yield f"Changes the crew of {_some(hubs)}."


def _added_at_hubs(case: Case[Any], old: Plan, new: Plan, key: str, what: str) -> Iterator[str]:
    before = {hub.node: getattr(hub, key) for hub in old.facilities}
    hubs = [
        f"{_instead(getattr(hub, key), before.get(hub.node, 0))} at {node_name(case, hub.node)}"
        for hub in new.facilities
        if getattr(hub, key) != before.get(hub.node, 0)
    ]
    if hubs:
        yield f"Adds {what}: {_some(hubs)}."


def _fleets(old: Plan, new: Plan) -> Iterator[str]:
    before, after = extra_vehicles(old.services), extra_vehicles(new.services)
    fleets = [
        f"{_instead(after.get(name, 0), before.get(name, 0))} to {fleet_words(name)}"
        for name in fleet_sizes(new.services)
        if after.get(name) != before.get(name)
    ]
    if fleets:
        yield f"Adds vehicles: {_some(fleets)}."


def _owned(case: Case[Any], old: Plan, new: Plan) -> Iterator[str]:
    before = {(fleet.vehicle, fleet.depot): fleet.owned for fleet in old.fleets}
    for fleet in new.fleets:
        if (was := before.get((fleet.vehicle, fleet.depot), 0)) != fleet.owned:
            yield f"Owns {fleet.owned:,} × {fleet_label(case, fleet.vehicle, fleet.depot)} instead of {was:,}."


def _instead(now: float, was: float) -> str:
    return f"{now:,.10g}" + f" instead of {was:,.10g}" * bool(was)


def _spot_hire(case: Case[Any], old: Plan, new: Plan) -> Iterator[str]:
    for vehicle, pairs in _changed_rules(old, new, "spot_from").items():
        was, now = ([load for load in side if load is not None] for side in zip(*pairs, strict=True))
        if now:
            load = f"from a load of {_span(now)} {quantity_unit(case)}" if any(now) else "for any overflow"
            before = _span(was) if was else "never"
            aside = "" if before == _span(now) else f" (it was {before})"
            yield f"Hires an extra {vehicle} {load}{aside}, on {counted(len(now), 'service')}."


def _waits(old: Plan, new: Plan) -> Iterator[str]:
    for vehicle, pairs in _changed_rules(old, new, "longest_wait_hours").items():
        hours = [now for _, now in pairs if now is not None]
        limit = f"at most {_span(hours)} h" if hours else "as long as its deadline allows"
        yield f"Freight waits {limit} for a {vehicle}, on {counted(len(pairs), 'service')}."


def _dispatch(old: Plan, new: Plan) -> Iterator[str]:
    was, now = old.dispatch, new.dispatch
    if now.margin != was.margin:
        yield f"Keeps {now.margin:g} standard deviations of road time in hand instead of {was.margin:g}."
    if now.hold != was.hold:
        yield f"Holds freight for {now.hold:.0%} of its spare time instead of {was.hold:.0%}."
    if now.padding != was.padding:
        yield f"Routes each morning with {now.padding:.0%} more time in hand than usual, instead of {was.padding:.0%}."
    if now.hire_crew != was.hire_crew:
        yield "Hires couriers on the mornings when a crew falls short." if now.hire_crew else "Hires no couriers."
    if now.reroute != was.reroute:
        yield "Closes thin lanes and sends small loads round." if now.reroute else "Keeps thin lanes open."


def _changed_rules(old: Plan, new: Plan, key: str) -> dict[str, list[tuple[Any, Any]]]:
    """By vehicle, one key of how services leave, before and after, wherever both plans have it and it differs."""
    before = {(service.id, service.stops): service.leaves for service in old.services}
    found = defaultdict(list)
    for service in new.services:
        was, now = (getattr(rule, key, ...) for rule in (before.get((service.id, service.stops)), service.leaves))
        if ... not in (was, now) and was != now:
            found[service.vehicle].append((was, now))
    return found


def _some(names: list[str]) -> str:
    more = len(names) - MOST_NAMED
    return listed(names if more < 2 else [*names[:MOST_NAMED], f"{more:,} more"])


def _span(values: Iterable[float]) -> str:
    ordered = sorted(values)
    ends = (figure(end) for end in (ordered[0], ordered[-1]))
    return " to ".join(dict.fromkeys(end.rstrip("0").rstrip(".") if "." in end else end for end in ends))
