"""Warnings that a result leans on something which its case leaves unlimited or coarse, each with the figure."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import pandas as pd

from models.case import SHIPMENT_BY_WEIGHT, Case
from models.daily import COURIERS
from models.plan import Plan
from models.schema import format_clock
from sim.causes import Causes
from sim.network.lines import Network
from sim.outcome import Outcome
from sim.policies.daily import cut_off
from twin.files.findings import listed, quoted
from twin.phrases import figure, node_name, percent, period_name, quantity_unit
from twin.studies.daily import is_routed_daily

FEWEST_HIRED, LEAST_HIRED_SHARE = 0.25, 0.05
"""Hire is worth a word from so many vehicles a period, if they are this share of the planned ones."""
LEAST_UNDRIVEN_SHARE = 0.02
LEAST_OVERRUN_HOURS = 1 / 60
LONGEST_DRIVE_HOURS = 9
"""The daily limit in the European Union."""
COARSE_SHARE, MOST_WASTED_SHARE = 0.2, 0.05
"""A shipment is coarse if it is more than this share of a vehicle, or leaves more than that share of it unfilled."""


def leanings(case: Case[Any], plan: Plan, outcome: Outcome, causes: Causes) -> Iterator[str]:
    """Yield the warnings for a simulation under `operations`."""
    limits = outcome.tables.limits
    use = defaultdict(lambda: limits[:0], dict(list(limits.groupby("resource"))))
    yield from _hire(case, use["hire"], outcome)
    yield from _hubs(case, *(rows[rows["limit"].isna()] for rows in (use["sorter"], use["storage"])))
    # A hand-written service says itself whether it returns, by its stops and its tariff.
    if plan.model and case.settings.operations.empty_returns is None:
        yield from _returns(case, use["returns"], outcome)
    if len(long := use["driving"][use["driving"]["limit"].isna() & (use["driving"]["used"] > LONGEST_DRIVE_HOURS)]):
        yield (
            f"Drivers never rest, though the longest trip is {long['used'].max():,.1f} hours at the wheel; "
            "set `operations.driving_hours` and `operations.rest_hours`."
        )
    if is_routed_daily(case, plan, causes):
        yield from _daily(case, plan, use["hire"], causes)
    yield from _hours_of_the_day(case, plan, causes)
    yield from _long_shifts(case, outcome)
    yield from _coarse(case, plan)
    yield from _pools(plan)


def subject_of(warning: str) -> str:
    """Return what a warning is about, so that a study of many plans need not repeat it with each one's figure."""
    found = re.search(r"^The backlog (grows|has not)|; set `(operations|parameters)\.\w+", warning)
    return found[0] if found else warning


def _hire(case: Case[Any], hire: pd.DataFrame, outcome: Outcome) -> Iterator[str]:
    operations, vehicles = case.settings.operations, outcome.tables.vehicles
    hire = hire[hire["used"] >= (LEAST_HIRED_SHARE * hire["planned"]).clip(lower=FEWEST_HIRED)]

    def hired(rows: pd.DataFrame) -> str:
        parts = []
        for mode, used in zip(rows["name"], rows["used"], strict=True):
            names = vehicles["vehicle"][(vehicles["mode"] == mode) & (vehicles["trips"] > 0)]
            what = "couriers" if mode == COURIERS else f"{names.iloc[0]}s" if len(names) == 1 else f"{mode} vehicles"
            parts.append(f"{used:,.{int(used < 10)}f} {what}")
        return f"The simulation hired {listed(parts)} a {period_name(case)} beyond the plan"

    if len(unlimited := hire[hire["limit"].isna()]):
        yield f"{hired(unlimited)}; set `operations.spot_limit` for {listed(list(map(quoted, unlimited['name'])))}."
    elif len(hire) and "spot_lead_hours" not in operations.model_fields_set:
        yield f"{hired(hire)}, each there the moment that it was called; set `operations.spot_lead_hours`."
    if operations.spot_limit and not operations.spot_limit.keys() & set(vehicles["mode"]):
        yield f"operations.spot_limit limits nothing: the plan's modes are {listed(sorted(set(vehicles['mode'])))}."


def _hubs(case: Case[Any], sorters: pd.DataFrame, stores: pd.DataFrame) -> Iterator[str]:
    unit = quantity_unit(case)
    if len(sorters):
        most = sorters.loc[sorters["used"].idxmax()]
        yield (
            f"Hubs sort without limit: {node_name(case, most['name'])} takes in {figure(most['used'])} {unit} in its "
            "busiest hour; set `operations.sort_rate`."
        )
    if len(stores):
        most = stores.loc[stores["used"].idxmax()]
        yield (
            f"Hubs hold without limit: {node_name(case, most['name'])} has {figure(most['used'])} {unit} on hand at "
            "its peak; set `operations.storage`."
        )


def _returns(case: Case[Any], returns: pd.DataFrame, outcome: Outcome) -> Iterator[str]:
    undriven, vehicles = returns["used"].sum(), outcome.tables.vehicles
    if undriven > LEAST_UNDRIVEN_SHARE * (driven := vehicles["distance"][vehicles["mode"].isin(returns["name"])].sum()):
        yield (
            f"No vehicle drives home empty, which would add about {figure(undriven)} {case.settings.units.distance} a "
            f"{period_name(case)} to their {figure(driven)}; set `operations.empty_returns`."
        )


def _daily(case: Case[Any], plan: Plan, hire: pd.DataFrame, causes: Causes) -> Iterator[str]:
    more = hire["used"][(hire["name"] != COURIERS) & (hire["used"] >= FEWEST_HIRED) & hire["limit"].isna()].sum()
    if more and not plan.fleets:
        yield (
            f"No fleet is stated, so the {more:,.1f} loads a {period_name(case)} beyond the plan pay the plain price, "
            "and idle trucks nothing; set `parameters.trucks` with a `count` or a `per_vehicle`."
        )
    network, history = Network(case, plan, causes), case.tables.get("history")
    replayed = causes.demand and case.settings.uncertainty.replay and history is not None
    last = (
        history["time"].fillna(network.release[-1]).max() if replayed and history is not None else network.release[-1]
    )
    if last > (morning := cut_off(network)):
        yield (
            f"Orders come in until {format_clock(last)}, after the first departure at {format_clock(morning)}. Those "
            "that are due the same day are known to that morning's routing, though they leave only once they are in."
        )


def _hours_of_the_day(case: Case[Any], plan: Plan, causes: Causes) -> Iterator[str]:
    by_the_hour = getattr(case.parameters, "hourly_speeds", False) and not is_routed_daily(case, plan, causes)
    hours, factors = case.parameters.period_hours, case.settings.traffic.speed_factor
    if by_the_hour and causes.traffic and hours % 24 and len(set(factors)) > 1:
        yield (
            f"The plan's routes are timed as if each period began at midnight, but periods of {hours:g} hours do not. "
            "The others meet traffic that their routes did not allow for, and may be late for that alone."
        )


def _long_shifts(case: Case[Any], outcome: Outcome) -> Iterator[str]:
    allowed = {its.name: its.shift_hours for its in getattr(case.parameters, "trucks", ()) if its.shift_hours}
    if not allowed:
        return
    shifts = outcome.tables.stops[outcome.tables.stops["vehicle"].isin(allowed)].groupby(["day", "driver"])
    over = shifts["depart"].max() - shifts["depart"].min() - shifts["vehicle"].first().map(allowed).astype(float)
    if len(long := over[over > LEAST_OVERRUN_HOURS]):
        yield (
            f"In the first replication, {len(long):,} of {len(over):,} shifts ran past `shift_hours`, by up to "
            f"{60 * long.max():,.0f} minutes. A driver finishes the round, and is paid no more than the usual rate."
        )


def _coarse(case: Case[Any], plan: Plan) -> Iterator[str]:
    size, used = case.shipment_size, {service.vehicle for service in plan.services}
    if size == 1 and case.settings.units.quantity.lower() not in SHIPMENT_BY_WEIGHT:
        return  # A parcel is no modelling choice.
    for vehicle in sorted(plan.vehicles, key=lambda vehicle: vehicle.capacity or 0.0):
        if vehicle.name in used and (room := vehicle.capacity) and room >= size:
            filled = (room / size + 1e-9) // 1 * size / room
            if size > COARSE_SHARE * room or filled < 1 - MOST_WASTED_SHARE:
                waste = f"fills at most {percent(filled)} of it, and " * (filled < 0.995)
                yield (
                    f"A shipment of {size:g} is coarse beside a {vehicle.name} of {room:g}: it "
                    f"{waste}makes loads vary more. Unless yours are that large, lower `operations.shipment_size`."
                )
                return


def _pools(plan: Plan) -> Iterator[str]:
    sizes: dict[str, set[int]] = defaultdict(set)
    for service in plan.services:
        if service.pool and service.fleet:
            sizes[service.pool].add(service.fleet)
    for pool, stated in sizes.items():
        if len(stated) > 1:
            yield f"The services of pool {quoted(pool)} state different fleets. It has the largest: {max(stated):,}."
