"""Why a case has no plan: what can be proved before any search, and what crowds a customer out."""

from collections.abc import Iterator
from typing import NoReturn

import numpy as np

from models.errors import InfeasibleError, InputError
from models.micro_hubs.market import LOCKER, Market
from models.micro_hubs.offer import DUST, Lease, Offer, Rule, Way
from models.milp import Values
from models.schema import format_clock

MOST_CUSTOMERS_SHOWN = 8
MOST_HUBS_SHOWN = 3
MOST_FLEETS = 5e7
"""Leases times the trucks that one could need: the search keeps several figures for each."""


def refuse_countless_trucks(offer: Offer, market: Market) -> None:
    """Raise `InputError` if a lease could need more trucks than the search can count through."""
    trucks = market.most_trucks.max(initial=0.0)
    if trucks * market.truck_capacity.size > MOST_FLEETS:
        key, smallest = "trucks" if offer.parameters.trucks else "truck", min(its.truck.capacity for its in offer.kinds)
        raise InputError(
            f"case.toml, parameters.{key}.capacity: at {smallest:g} a truck, one hub could need "
            f"{trucks:,.0f} trucks, which is too many to plan. Give capacities and quantities in the same unit."
        )


def refuse_the_impossible(offer: Offer, market: Market) -> None:
    if not offer.leases:
        _refuse(["every hub on offer has a capacity of 0."])
    largest = market.truck_capacity.max(axis=0)
    carried, demand = largest @ np.where(largest > 0, market.stock, 0.0), market.quantity.sum()
    if 0 < carried < demand * (1 - DUST):
        _refuse([f"the customers need {demand:g}, but all trucks carry {carried:g}: {demand - carried:g} too little."])
    if (unreached := offer.customers[~market.reaches.any(axis=0)]).size:
        _refuse([_out_of_reach(offer, j) for j in unreached[:MOST_CUSTOMERS_SHOWN]], len(unreached))
    if shortages := [*_shortages(offer, market)]:
        _refuse(shortages)


def refuse_the_crowded(offer: Offer, market: Market, values: Values, proved: bool) -> NoReturn:
    """`values` solve the formulation with slack, and leave somebody unserved."""
    unserved = sorted(values["unserved"])
    summary = f"the best allocation found leaves out {len(unserved)} of the {len(market.quantity)} customers."
    if not proved:
        summary += " The time limit came before a proof that somebody must be left out: allow more time."
    reasons = [_crowded_out(offer, market, values, j) for j in unserved[:MOST_CUSTOMERS_SHOWN]]
    _refuse([summary, *reasons], len(unserved) + 1)


def _refuse(reasons: list[str], count: int = 0) -> NoReturn:
    more = [f"… and {count - len(reasons):,} more customers."] if count > len(reasons) else []
    raise InfeasibleError("\n".join([reasons[0], *map(_sentence, reasons[1:]), *more]))


def _sentence(text: str) -> str:
    return text[0].upper() + text[1:]


def _out_of_reach(offer: Offer, customer: int) -> str:
    reasons = [reason for way in offer.ways if (reason := _nearest_miss(offer, way, customer))]
    return f"customer {offer.case.ids[customer]} " + "; and it ".join(dict.fromkeys(reasons)) + "."


def _nearest_miss(offer: Offer, way: Way, customer: int) -> str | None:
    """Strike out leases rule by rule. The rule that strikes out the last is to blame, at its smallest shortfall."""
    left = {lease: offer.shortfalls(way, lease) for lease in offer.leases}
    for rule in left[offer.leases[0]]:
        shortfall = {lease: float(rules[rule][customer]) for lease, rules in left.items()}
        nearest = min(shortfall, key=shortfall.__getitem__)
        if shortfall[nearest] > DUST:
            return _broken(offer, way, rule, nearest, customer, shortfall[nearest])
        left = {lease: rules for lease, rules in left.items() if shortfall[lease] <= DUST}
    hub, quantity = max((lease.hub for lease in left), key=lambda hub: offer.capacity[hub]), offer.quantity[customer]
    if quantity <= offer.capacity[hub] + DUST:
        return f"needs {quantity:g}, which is more than all the trucks that can reach its hubs carry"
    return (
        f"needs {quantity:g}, but the largest hub that can serve it by {way}, {offer.case.ids[hub]}, "
        f"has a capacity of {offer.capacity[hub]:g}: {quantity - offer.capacity[hub]:g} too little"
    )


def _broken(offer: Offer, way: Way, rule: Rule, lease: Lease, customer: int, excess: float) -> str | None:
    hub, unit = offer.case.ids[lease.hub], offer.case.settings.units.distance
    minutes = int(np.ceil(excess * 60 - DUST))
    too_long = f"{minutes} min longer than slot_hours allows, at best, from {hub}"
    match rule:
        case "consent":
            return None
        case "load":
            limit = offer.load_limit(way, lease.hub)
            return f"needs {limit + excess:g}, but the capacity of a {way} is {limit:g}: {excess:g} too little"
        case "distance":
            limit, name = offer.reach(way), "radius" if way == "cart" else f"{way}'s range"
            return (
                f"is {limit + excess:.3g} {unit} from the nearest hub, {hub}: "
                f"{excess:.3g} {unit} beyond the {name} of {limit:.3g} {unit}"
            )
        case "drive":
            return f"needs a truck whose drive from the depot takes {too_long}"
        case "shift":
            return (
                f"needs a truck whose round trip takes {max(minutes, 1)} min more than shift_hours, at best, to {hub}"
            )
        case "unloading":
            return f"needs a truck whose unloading and drive back take {too_long}"
        case "return":
            return f"needs a {way} whose unloading and round trip take {too_long}"
        case "deadline":
            due = offer.deadline[customer]
            return (
                f"must be served by {format_clock(due)}, but the earliest that a {way} can "
                f"{'hold its goods' if way == 'locker' else 'reach it'} is {format_clock(due + minutes / 60)}, "
                f"from {hub}: {minutes} min late"
            )


def _shortages(offer: Offer, market: Market) -> Iterator[str]:
    hubs, demand, customers = np.unique(market.hub), market.quantity.sum(), len(market.quantity)
    if demand > (room := offer.capacity[hubs].sum()) + DUST * len(hubs):
        yield f"the customers need {demand:g}, but all hubs' capacity is {room:g}: {demand - room:g} too little."
    if customers > (places := market.most_customers * len(hubs)):
        yield (
            f"there are {customers} customers, but with max_customers = {market.most_customers} "
            f"all hubs together serve {places}: {customers - places} too few."
        )


def _crowded_out(offer: Offer, market: Market, values: Values, j: int) -> str:
    """What stands in a customer's way at each of the nearest hubs that could serve it."""
    customer, quantity = offer.customers[j], market.quantity[j]
    usable = np.flatnonzero(market.reaches[:, j])
    hubs = sorted(set(market.hub[usable].tolist()), key=lambda hub: (offer.walks.distance(hub, customer).item(), hub))
    obstacles = []
    for hub in hubs[:MOST_HUBS_SHOWN]:
        name, served = offer.case.ids[hub], [option for option in values["serve"] if market.hub[option[0]] == hub]
        free = offer.capacity[hub] - sum(market.quantity[i] for _, i, _ in served)
        lockers = offer.locker_capacity[hub] - sum(market.quantity[i] for _, i, k in served if k == LOCKER)
        if served and (lease := served[0][0]) not in usable:
            slots = " or ".join(format_clock(offer.leases[n].start) for n in usable if market.hub[n] == hub)
            obstacles.append(
                f"{name} has one slot only, and others need {format_clock(offer.leases[lease].start)}, not {slots}"
            )
        elif len(served) >= market.most_customers:
            obstacles.append(f"{name} already serves max_customers = {market.most_customers}")
        elif quantity > free:
            obstacles.append(f"{name} has {free:g} of its capacity left, {quantity - free:g} too little")
        elif served and quantity > lockers and np.isinf(market.price[served[0][0], j]).argmin() == LOCKER:
            obstacles.append(f"{name} has {lockers:g} left in its lockers, {quantity - lockers:g} too little")
        elif np.isfinite(market.stock).any():
            obstacles.append(f"no truck is left for {name}")
    if len(hubs) > MOST_HUBS_SHOWN:
        obstacles.append(f"{len(hubs) - MOST_HUBS_SHOWN} more hubs are within reach")
    return f"customer {offer.case.ids[customer]}, who needs {quantity:g}, is left out: {'; '.join(obstacles)}."
