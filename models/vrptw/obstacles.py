"""Why a case has no plan: what can be proved before the search, and what its closest attempt lacked."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from models.case import Floats
from models.errors import InfeasibleError
from models.last_mile.routes import ROUNDING, Kind, Shift, span
from models.schema import format_clock
from models.vrptw.day import Day


class Reach(NamedTuple):
    """The best that a truck with nothing else to do can manage, by kind and by customer. Infinite if it may not."""

    start: Floats
    returns: Floats
    hours: Floats
    """Of the round."""


def refuse_the_impossible(day: Day) -> None:
    reasons = [*_too_heavy(day)]
    if not reasons:
        reach = Reach(*np.stack([_reach(day, kind) for kind in day.problem.kinds], axis=1))
        reasons = [*_out_of_reach(day, reach)] or [*_too_long(day, reach)][:1]
    if reasons:
        more = f" There are {len(reasons) - 1:,} more such obstacles." if len(reasons) > 1 else ""
        raise InfeasibleError(reasons[0] + more)


def search_failed(day: Day, closest: Sequence[Shift]) -> InfeasibleError:
    """Unlike the obstacles above this is no proof, and the message says so."""
    within = f" with {_fleet_words(day)}" if (fleet := _fleet(day)) else ""
    period = day.problem.period_hours
    if fleet and np.min([_reach(day, kind)[2] for kind in day.problem.kinds], axis=0).sum() > fleet * period:
        within += f", which has {fleet * period:g} hours before the plan repeats"
    shortfall = next(_shortfalls(day, closest), "some customers are not served")
    remedy = "Add trucks" if any(kind.count for kind in day.problem.kinds) else "Widen the windows"
    return InfeasibleError(
        f"the search found none{within}. In its closest attempt {shortfall}. {remedy}, or search for longer."
    )


def _fleet(day: Day) -> int | None:
    """Return how many trucks there are, or None if some type has no limit."""
    counts = [kind.count for kind in day.problem.kinds]
    return sum(filter(None, counts)) if all(counts) else None


def _fleet_words(day: Day) -> str:
    return f"the fleet of {_fleet(day)} in `trucks`" if day.case.parameters.trucks else f"truck.fleet = {_fleet(day)}"


def _too_heavy(day: Day) -> Iterator[str]:
    kinds, mixed = day.problem.kinds, bool(day.case.parameters.trucks)
    largest = max(kind.capacity for kind in kinds)
    limit = "the largest capacity, and no type may split" if mixed else "truck.capacity, and truck.split is false"
    for order in () if any(kind.split for kind in kinds) else day.orders:
        if (quantity := order.quantity) > largest * (1 + ROUNDING):
            name = day.case.ids[order.node]
            yield f"customer {name} needs {quantity:,.6g}, which is {quantity - largest:,.6g} above {limit}."
    if (fleet := _fleet(day)) and not any(kind.reload for kind in kinds):
        total, room = day.quantity.sum(), sum(kind.capacity * (kind.count or 0) for kind in kinds)
        if total > room * (1 + ROUNDING):
            least = fleet + math.ceil((total - room) / largest - ROUNDING)
            yield (
                f"the customers need {total:,.6g}, which is {total - room:,.6g} more than {_fleet_words(day)} carries "
                f"without reloading. That takes at least {least} trucks."
            )


def _reach(day: Day, kind: Kind) -> Floats:
    """Return one kind's rows of `Reach`."""
    traffic, (out, back), quantity = day.problem.traffic, day.quickest_ways[kind], day.quantity[day.customers]
    loads = np.ceil(quantity / kind.capacity - ROUNDING).clip(1)
    unloading = day.problem.unload_hours * quantity / loads
    start = np.maximum(traffic.arrivals(day.opens, out), day.earliest[day.customers])
    rows = start, traffic.arrivals(start + unloading, back), (out + back) / traffic.fastest + unloading
    return np.where((loads == 1) | kind.split, rows, math.inf)


def _out_of_reach(day: Day, reach: Reach) -> Iterator[str]:
    kinds, ids, due = day.problem.kinds, day.case.ids, day.deadline[day.customers]
    closes, longest = np.array([(kind.closes, kind.shift_hours) for kind in kinds]).T[:, :, None]
    in_time = np.isfinite(reach.start) & (reach.start <= due + ROUNDING)
    back_in_time = in_time & (reach.returns <= closes + ROUNDING)
    for i in np.flatnonzero(~(back_in_time & (reach.hours <= longest + ROUNDING)).any(axis=0)):
        name = ids[day.customers[i]]
        if not in_time[:, i].any():
            start = reach.start[:, i].min()
            yield (
                f"customer {name} must be served by {format_clock(due[i])}, but the earliest that a truck can start "
                f"there is {format_clock(start)}, {_minutes(start - due[i])} late."
            )
        elif not back_in_time[:, i].any():
            k = min(np.flatnonzero(in_time[:, i]), key=lambda k: reach.returns[k, i] - kinds[k].closes)
            kind, returns = kinds[k], reach.returns[k, i]
            yield (
                f"{_depot_words(day, kind)} closes at {format_clock(kind.closes)}, but the earliest that a truck can "
                f"be back from customer {name} is {format_clock(returns)}, {_minutes(returns - kind.closes)} late."
            )
        else:
            k = min(np.flatnonzero(back_in_time[:, i]), key=lambda k: reach.hours[k, i] - kinds[k].shift_hours)
            yield (
                f"the shortest round to customer {name} takes {reach.hours[k, i]:,.4g} hours, but the shift_hours of "
                f'"{kinds[k].name}" are {kinds[k].shift_hours:g}. Lengthen the shift.'
            )


def _too_long(day: Day, reach: Reach) -> Iterator[str]:
    """Yield the proofs that the fleet cannot do one period's work in a period."""
    if not (fleet := _fleet(day)):
        return
    problem, ids, nodes = day.problem, day.case.ids, day.customers
    kinds, period, fastest = problem.kinds, problem.period_hours, problem.traffic.fastest
    most = sum((kind.count or 0) * min(period, kind.shift_hours) for kind in kinds)
    lack = f"The plan repeats every {period:g} hours, so {_fleet_words(day)} has only {most:g}. "
    lack += "Add trucks, or lengthen period_hours."
    if most < fleet * period:
        lack = f"Within its shift_hours, {_fleet_words(day)} has only {most:g}. Add trucks, or lengthen the shifts."
    most *= 1 + ROUNDING
    if (hours := (rounds := reach.hours.min(axis=0)).max()) > most:
        yield f"the shortest round to customer {ids[nodes[rounds.argmax()]]} takes {hours:,.4g} hours. {lack}"

    # A load drives at least as long as its farthest visit needs, and so at least their mean, weighted by quantity.
    # It also enters each of its visits once, and stops there.
    radial = np.min([np.add(*day.quickest_ways[kind]) / kind.capacity for kind in kinds], axis=0) @ day.quantity[nodes]
    calls = np.ceil(day.quantity[nodes] / max(kind.capacity for kind in kinds) - ROUNDING)
    entries = np.min([_least_for_a_call(day, kind) for kind in kinds], axis=0) @ calls
    if (hours := max(radial / fastest, entries) + problem.unload_hours * day.quantity.sum()) > most:
        yield f"the loads take at least {hours:,.4g} hours of driving and stopping. {lack}"

    out, back = day.quickest_ways[kinds[0]]
    leaves_by, back_from = day.deadline[nodes] - out / fastest, day.earliest[nodes] + back / fastest
    if fleet == 1 and (hours := back_from.max() - leaves_by.min()) > most:
        first, last = (ids[nodes[end]] for end in (leaves_by.argmin(), back_from.argmax()))
        yield (
            f"the truck must leave by {format_clock(leaves_by.min())} for customer {first}, and cannot be back from "
            f"customer {last} before {format_clock(back_from.max())}, which is a shift of {hours:,.4g} hours. {lack}"
        )


def _least_for_a_call(day: Day, kind: Kind) -> Floats:
    """Return, for each customer, the hours of the shortest drive to it and of the stop."""
    drives = kind.free_hours[np.ix_(np.r_[day.customers, kind.depot], day.customers)]
    drives[np.diag_indices(len(day.customers))] = math.inf
    return np.asarray(drives.min(axis=0) / day.problem.traffic.fastest + [*map(kind.stop_at, day.orders)])


def _shortfalls(day: Day, shifts: Sequence[Shift]) -> Iterator[str]:
    ids, period = day.case.ids, day.problem.period_hours
    for shift in shifts:
        kind, timings = shift.kind, day.problem.schedule(shift)
        capacity = f'the capacity of "{kind.name}"' if day.case.parameters.trucks else "truck.capacity"
        for load, timing in zip(shift.loads, timings, strict=True):
            for visit, start in zip(load, timing.starts, strict=True):
                if start > (due := visit.deadline) + ROUNDING:
                    late = _minutes(start - due)
                    yield f"customer {ids[visit.node]} is served {late} after its deadline of {format_clock(due)}"
            which = f"the load for customer {ids[load[-1].node]}"
            if (excess := sum(visit.quantity for visit in load) - kind.capacity) > ROUNDING:
                yield f"{which} is {excess:,.6g} above {capacity}"
            if timing.returns > kind.closes + ROUNDING:
                yield f"{which} is back {_minutes(timing.returns - kind.closes)} after {_depot_words(day, kind)} closes"
        if (excess := span(timings) - (day.types[kind.name].shift_hours or math.inf)) > ROUNDING:
            yield f'a shift of "{kind.name}" is {_minutes(excess)} longer than its shift_hours'
    if (trucks := sum(map(day.trucks_for, shifts))) > (_fleet(day) or math.inf):
        yield f"a shift is not over when it starts again {period:g} hours later, so the plan takes {trucks} trucks"


def _depot_words(day: Day, kind: Kind) -> str:
    return "the depot" if len(day.case.depots) == 1 else f"the depot {day.case.ids[kind.depot]}"


def _minutes(hours: float) -> str:
    return f"{hours * 60:,.1f} minutes"
