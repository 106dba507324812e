"""Why a case has no plan: what can be proved before the search, and what its closest attempt lacked."""

import math
from collections.abc import Iterator, Sequence

from scipy.sparse import csgraph

from models.case import Floats
from models.errors import InfeasibleError
from models.schema import format_clock
from models.vrptw.day import ROUNDING, Day, Shift


def refuse_the_impossible(day: Day) -> None:
    if reasons := [*_too_heavy(day), *_out_of_reach(day)]:
        more = f" There are {len(reasons) - 1:,} more such obstacles." if len(reasons) > 1 else ""
        raise InfeasibleError(reasons[0] + more)


def search_failed(day: Day, closest: Sequence[Shift]) -> InfeasibleError:
    """Unlike the obstacles above this is no proof, and the message says so."""
    fleet = day.truck.fleet
    within = f" with truck.fleet = {fleet}" if fleet else ""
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
    out, back = _quickest_ways(day)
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


def _quickest_ways(day: Day) -> tuple[Floats, Floats]:
    """Hours from the depot and to it. Distances need not be metric, so the quickest way may pass other stops."""
    graph = csgraph.csgraph_from_dense(day.hop_hours, null_value=math.inf)
    return csgraph.dijkstra(graph, indices=day.depot), csgraph.dijkstra(graph.T, indices=day.depot)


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


def _minutes(hours: float) -> str:
    return f"{hours * 60:,.1f} minutes"
