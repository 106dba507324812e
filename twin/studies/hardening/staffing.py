"""The levers of a last mile that is routed daily: time in hand, and how many vehicles and couriers to own or hire."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import cycle, islice

import numpy as np
import pandas as pd

from models.daily import COURIERS
from models.plan import Fleet, Plan, owned_vehicles, with_dispatch
from sim.accounting.attribution import fleet_label
from twin.files.findings import listed, quoted
from twin.phrases import counted, period_name
from twin.results import Simulation
from twin.studies.daily import is_routed_daily
from twin.studies.hardening.goal import Goal
from twin.studies.hardening.moves import Move, around, by_place, with_crews

VEHICLES, CREWS = "vehicles", "couriers"
PADDINGS = (0.0, 0.15, 0.3, 0.5, 0.75, 1.0)
STEPS = (1, -1, 2, -2)
STEP_SHARE = 0.12
"""A step along a curve is this share of what is owned, and at least one."""
CURVE_COLUMNS = {"resource": str, "owned": int} | dict.fromkeys(["hired", "cost", "low", "high", "on_time"], float)

Base = tuple[str, str]
"""A type of vehicle, and its depot."""


def staffing_levers(simulated: Simulation) -> list[Iterator[Move]]:
    return [_padding(simulated), _to_the_need(simulated), _hire_crew(simulated), *_each_fleet(simulated)]


def curve_moves(simulated: Simulation, resource: str) -> list[Move]:
    """Return the moves to a few more and a few fewer of the vehicles, or of the couriers, with the rest hired."""
    step = max(1, round(STEP_SHARE * owned(simulated.plan, resource)))
    if resource == VEHICLES:
        return [_owning(simulated, step * steps) for steps in STEPS]
    return [_employing(simulated, step * steps) for steps in (0, *STEPS)]


def with_a_curve(simulated: Simulation) -> list[str]:
    """Return which of the vehicles and the couriers have a price for owning one, and can be hired instead."""
    if not is_routed_daily(simulated.case, simulated.plan):
        return []
    paid = any(hub.crew and fee.rate for hub in simulated.plan.facilities for fee in hub.fees if fee.per == "crew_hour")
    return [VEHICLES] * bool(_priced(simulated)) + [CREWS] * paid


def owned(plan: Plan, resource: str) -> int:
    return sum(owned_vehicles(plan).values() if resource == VEHICLES else (hub.crew or 0 for hub in plan.facilities))


def hired(simulated: Simulation, resource: str) -> float:
    """Return how many are hired in a period, on average."""
    rows = simulated.outcome.tables.limits.query("resource == 'hire'")
    return float(rows["used"][(rows["name"] == COURIERS) == (resource == CREWS)].sum())


def curve_table(points: Mapping[str, Sequence[Simulation]], goal: Goal) -> pd.DataFrame:
    rows = []
    for resource, simulations in points.items():
        for its in sorted(simulations, key=lambda its: owned(its.plan, resource)):
            cost = goal.estimate(its.outcome.totals())
            figures = (cost.mean, cost.low, cost.high, its.outcome.on_time.mean)
            rows.append((resource, owned(its.plan, resource), hired(its, resource), *figures))
    return pd.DataFrame(rows, columns=list(CURVE_COLUMNS)).astype(CURVE_COLUMNS)


def advice(simulated: Simulation) -> str:
    """Return the sentence that says how many the plan owns and hires, or nothing if that was not open to choice."""
    period, parts = period_name(simulated.case), []
    for resource in with_a_curve(simulated):
        own, hires = counted(owned(simulated.plan, resource), resource[:-1]), hired(simulated, resource)
        more = f"{hires:,.{2 if hires < 0.1 else 1}f} a {period} on average" if hires else "none"
        parts.append(f"{'own' if resource == VEHICLES else 'employ'} {own} and hire {more}")
    return f"{'; '.join(parts).capitalize()}." if parts else ""


def unpriced_vehicles(simulated: Simulation) -> Iterator[str]:
    """Yield a warning if owning the vehicles has no price, so that the study cannot say how many to own."""
    plan = simulated.plan
    if is_routed_daily(simulated.case, plan) and not _priced(simulated):
        used = {service.vehicle for service in plan.services}
        names = listed([quoted(its.name) for its in plan.vehicles if its.road and its.name in used])
        yield (
            f"Owning {names} has no price, so the study cannot say how many to own and how many to hire. "
            "Give `per_vehicle` under [[parameters.trucks]]."
        )


def _padding(simulated: Simulation) -> Iterator[Move]:
    spread = simulated.case.settings.uncertainty
    if spread.travel_cv or spread.traffic_cv or spread.parking_cv:
        for share in around(simulated.plan.dispatch.padding, PADDINGS):
            yield Move("padding", f"routed with {share:.0%} more time in hand", partial(with_dispatch, padding=share))


def _hire_crew(simulated: Simulation) -> Iterator[Move]:
    if CREWS in with_a_curve(simulated):
        hire = not simulated.plan.dispatch.hire_crew
        words = f"{'' if hire else 'no '}couriers hired on busy days"
        yield Move("hire of couriers", words, partial(with_dispatch, hire_crew=hire))


def _to_the_need(simulated: Simulation) -> Iterator[Move]:
    """A newsvendor: one more vehicle pays if it saves a hire on over 1 / `spot_factor` of days.

    The vehicles that a day needs are taken to be in proportion to its freight.
    """
    freight, factor = simulated.outcome.by_day("released"), simulated.case.settings.operations.spot_factor
    if _priced(simulated) and freight.any():
        busy = np.quantile(freight, 1 - 1 / max(factor, 1.0)) / freight.mean()
        needed = busy * (sum(_out(simulated).values()) + hired(simulated, VEHICLES))
        short = round(needed) - owned(simulated.plan, VEHICLES)
        yield from (_owning(simulated, short + step) for step in (0, *STEPS) if short + step)


def _each_fleet(simulated: Simulation) -> list[Iterator[Move]]:
    """Where there are several fleets, one vehicle more or fewer in each."""
    sizes, bases = owned_vehicles(simulated.plan), _by_use(simulated)
    labels = {fleet_label(simulated.case, *base): base for base in bases}

    def edit(counts: Mapping[str, int], plan: Plan) -> Plan:
        return _with_owned({labels[label]: count for label, count in counts.items()}, plan)

    more = {label: sizes[base] + 1 for label, base in labels.items()}
    fewer = {label: sizes[base] - 1 for label, base in reversed(labels.items()) if sizes[base]}
    ways = (("one more vehicle", more), ("one vehicle fewer", fewer)) if len(bases) > 1 else ()
    return [by_place("owned vehicles", words, "{} × {} owned", counts, edit) for words, counts in ways]


def _owning(simulated: Simulation, more: int) -> Move:
    """Return the move that adds vehicles to the busiest fleets in turn, or takes them where the most stand idle."""
    sizes, bases, out = owned_vehicles(simulated.plan), _by_use(simulated), _out(simulated)
    for base in islice(cycle(bases), max(more, 0)):
        sizes[base] += 1
    for _ in range(-more):
        idlest = max(bases, key=lambda base: sizes[base] - out[base] if sizes[base] else -math.inf)
        sizes[idlest] = max(sizes[idlest] - 1, 0)
    words = f"{counted(sum(sizes.values()), 'vehicle')} owned"
    return Move("owned vehicles", words, partial(_with_owned, sizes), general=False)


def _employing(simulated: Simulation, more: int) -> Move:
    """Return the move that adds couriers where a crew is busiest, or takes them where it is least so, and hires."""
    crews = {hub.node: hub.crew for hub in simulated.plan.facilities if hub.crew}
    busy = simulated.outcome.tables.limits.query("resource == 'crew'").set_index("name")["used"]
    for _ in range(more):
        crews[max(crews, key=lambda hub: busy[hub] / crews[hub])] += 1
    for _ in range(-more):
        if spare := [hub for hub in crews if crews[hub] > 1]:
            crews[min(spare, key=lambda hub: busy[hub] / (crews[hub] - 1))] -= 1
    words = f"{counted(sum(crews.values()), 'courier')}, and more by hire"
    return Move("crews", words, partial(_with_crews_and_hire, crews), general=False)


def _priced(simulated: Simulation) -> list[Fleet]:
    prices = simulated.case.settings.operations.vehicle_price
    return [fleet for fleet in simulated.plan.fleets if fleet.per_vehicle or fleet.vehicle in prices]


def _out(simulated: Simulation) -> dict[Base, float]:
    """Return how many of each fleet go out in a period, on average."""
    used = simulated.outcome.tables.limits.query("resource == 'fleet'").set_index("name")["used"]
    return {base: used.get(fleet_label(simulated.case, *base), 0.0) for base in owned_vehicles(simulated.plan)}


def _by_use(simulated: Simulation) -> list[Base]:
    """Return the priced fleets, those with the fewest idle vehicles first, and last those that own none."""
    sizes, out = owned_vehicles(simulated.plan), _out(simulated)
    bases = [(fleet.vehicle, fleet.depot) for fleet in _priced(simulated)]
    return sorted(bases, key=lambda base: (not sizes[base], sizes[base] - out[base], -sizes[base]))


def _with_owned(sizes: Mapping[Base, int], plan: Plan) -> Plan:
    """Return the plan with these fleets. One with no `per_vehicle` grows through a pool, at `vehicle_price`."""
    now, fleets, services = owned_vehicles(plan), [], list(plan.services)
    for fleet in plan.fleets:
        base = fleet.vehicle, fleet.depot
        more = sizes.get(base, now[base]) - now[base]
        if fleet.per_vehicle:
            fleet = fleet.model_copy(update={"added": max(fleet.added + more, -fleet.size)})
        elif pooled := [n for n, its in enumerate(services) if its.fleet and (its.vehicle, its.stops[0]) == base]:
            first = services[pooled[0]]
            services[pooled[0]] = first.model_copy(update={"extra_fleet": max(first.extra_fleet + more, 0)})
        fleets.append(fleet)
    return plan.model_copy(update={"fleets": tuple(fleets), "services": tuple(services)})


def _with_crews_and_hire(crews: Mapping[str, int], plan: Plan) -> Plan:
    return with_dispatch(with_crews(crews, plan), hire_crew=True)
