"""Why a case has no plan: what can be proved before the search, and what its closest attempt lacked."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from models.errors import InfeasibleError
from models.schema import format_clock
from models.vrptw.day import ROUNDING, Day, Shift


def refuse_the_impossible(day: Day) -> None:
    if reasons := [*_too_heavy(day), *_out_of_reach(day)] or [*_too_long(day)][:1]:
        more = f" There are {len(reasons) - 1:,} more such obstacles." if len(reasons) > 1 else ""
        raise InfeasibleError(reasons[0] + more)


def search_failed(day: Day, closest: Sequence[Shift]) -> InfeasibleError:
    """Unlike the obstacles above this is no proof, and the message says so."""
    fleet = day.truck.fleet
    within = f" with truck.fleet = {fleet}" if fleet else ""
    if fleet and day.shortest_rounds.sum() > fleet * (period := day.case.parameters.period_hours):
        within += f", which has {fleet * period:g} hours before the plan repeats"
    shortfall = next(_shortfalls(day, closest), "some customers are not served")
    remedy = "Add trucks" if fleet else "Widen the windows"
    return InfeasibleError(
        f"the search found none{within}. In its closest attempt {shortfall}. {remedy}, or search for longer."
    )


def _too_heavy(day: Day) -> Iterator[str]:
    truck = day.truck
    room = truck.capacity * (1 + ROUNDING)
    for node in day.customers:
        if not truck.split and (quantity := day.quantity[node]) > room:
            yield (
                f"customer {day.case.ids[node]} needs {quantity:,.6g}, which is {quantity - truck.capacity:,.6g} "
                "above truck.capacity, and truck.split is false."
            )
    if truck.fleet and not truck.reload and (total := day.quantity.sum()) > truck.fleet * room:
        yield (
            f"the customers need {total:,.6g}, which is {total - truck.fleet * truck.capacity:,.6g} more than "
            f"truck.fleet = {truck.fleet} carries without reloading. "
            f"That takes at least {math.ceil(total / room)} trucks."
        )


def _out_of_reach(day: Day) -> Iterator[str]:
    out, back = day.quickest_ways
    closes = day.deadline[day.depot]
    for node in day.customers:
        name, due = day.case.ids[node], day.deadline[node]
        start = max(day.opens + out[node], day.earliest[node])
        unloading = day.unload_hours * day.quantity[node] / math.ceil(day.quantity[node] / day.truck.capacity)
        if start > due + ROUNDING:
            yield (
                f"customer {name} must be served by {format_clock(due)}, but the earliest that a truck can start "
                f"there is {format_clock(start)}, {_minutes(start - due)} late."
            )
        elif (returns := start + unloading + back[node]) > closes + ROUNDING:
            yield (
                f"the depot closes at {format_clock(closes)}, but the earliest that a truck can be back from "
                f"customer {name} is {format_clock(returns)}, {_minutes(returns - closes)} late."
            )


def _too_long(day: Day) -> Iterator[str]:
    """Yield the proofs that the fleet cannot do one period's work in a period."""
    if not (fleet := day.truck.fleet):
        return
    ids, period, (out, back) = day.case.ids, day.case.parameters.period_hours, day.quickest_ways
    most = fleet * period * (1 + ROUNDING)
    lack = (
        f"The plan repeats every {period:g} hours, so truck.fleet = {fleet} has only {fleet * period:g}. "
        "Add trucks, or lengthen period_hours."
    )
    if (hours := day.shortest_rounds.max()) > most:
        farthest = day.visits[int(day.shortest_rounds.argmax())].node
        yield f"the shortest round to customer {ids[farthest]} takes {hours:,.4g} hours. {lack}"

    # A load drives at least as long as its farthest visit needs, and so at least their mean, weighted by quantity.
    # It also enters each of its visits once.
    nodes, served = [visit.node for visit in day.visits], np.r_[day.depot, day.customers]
    radial = (out + back) @ day.quantity / day.truck.capacity
    entries = (day.hop_hours + np.diag(np.full(len(ids), np.inf)))[served].min(axis=0)[nodes].sum()
    if (hours := max(radial, entries) + day.unload_hours * day.quantity.sum()) > most:
        yield f"the loads take at least {hours:,.4g} hours of driving and stopping. {lack}"

    leaves_by, back_from = (day.deadline - out)[day.customers], (day.earliest + back)[day.customers]
    if fleet == 1 and (hours := back_from.max() - leaves_by.min()) > most:
        first, last = (ids[day.customers[end]] for end in (leaves_by.argmin(), back_from.argmax()))
        yield (
            f"the truck must leave by {format_clock(leaves_by.min())} for customer {first}, and cannot be back from "
            f"customer {last} before {format_clock(back_from.max())}, which is a shift of {hours:,.4g} hours. {lack}"
        )


def _shortfalls(day: Day, shifts: Sequence[Shift]) -> Iterator[str]:
    ids, closes = day.case.ids, day.deadline[day.depot]
    for shift in shifts:
        for load, timing in zip(shift, day.schedule(shift), strict=True):
            for visit, start in zip(load, timing.starts, strict=True):
                if start > (due := day.deadline[visit.node]) + ROUNDING:
                    late = _minutes(start - due)
                    yield f"customer {ids[visit.node]} is served {late} after its deadline of {format_clock(due)}"
            which = f"the load for customer {ids[load[-1].node]}"
            if (excess := sum(visit.quantity for visit in load) - day.truck.capacity) > ROUNDING:
                yield f"{which} is {excess:,.6g} above truck.capacity"
            if timing.returns > closes + ROUNDING:
                yield f"{which} is back {_minutes(timing.returns - closes)} after the depot closes"
    if (trucks := sum(map(day.trucks_for, shifts))) > (day.truck.fleet or math.inf):
        period = day.case.parameters.period_hours
        yield f"a shift is not over when it starts again {period:g} hours later, so the plan takes {trucks} trucks"


def _minutes(hours: float) -> str:
    return f"{hours * 60:,.1f} minutes"
