"""The resource that gives under a threat, and its figure.

The reasons for lateness say which kind of resource it is, and where: the kind whose reasons grew most against the same
days unstressed. The tables of limits, services and hubs then say which one of that kind, and how hard it was worked.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from models.case import Case
from models.plan import Plan, Service
from models.tariffs import departures_bought
from sim.accounting.attribution import fleet_label
from sim.records import REASONS, Reason
from twin.phrases import counted, figure, period_name, quantity_unit
from twin.studies.daily import is_routed_daily
from twin.studies.stressing.probes import Use
from twin.studies.stressing.threats import place_name


class Bottleneck(NamedTuple):
    resource: str
    """One of sorter, storage, fleet, crew, hire, berths, docks and lane."""
    name: str
    """Its hub, fleet, mode or service; for berths, the hub and the type of vehicle."""
    gives: str
    """The same in words."""
    figure: str
    """How hard it is worked, in words."""
    limit: float = math.nan
    used: float = math.nan
    used_unstressed: float = math.nan
    wait_hours: float = math.nan
    wait_hours_unstressed: float = math.nan


@dataclass(frozen=True, eq=False)
class Strain:
    """What a plan used under a threat and without it, and the place at which one reason grew most."""

    case: Case[Any]
    plan: Plan
    stressed: Use
    calm: Use
    place: str

    @property
    def hub(self) -> str:
        return place_name(self.case, self.place)

    def measured(self, resource: str, name: str) -> dict[str, float]:
        """Return a resource's figures, as `Bottleneck` names them."""
        now, before = self.stressed.of_limit(resource, name), self.calm.of_limit(resource, name)
        return {
            "limit": now["limit"],
            "used": now["used"],
            "used_unstressed": before["used"],
            "wait_hours": now["wait_hours"],
            "wait_hours_unstressed": before["wait_hours"],
        }

    def most_delayed(self, suspect: Callable[[Service], object]) -> Service | None:
        """Return, of the suspects that load at the place, the service for which freight's waiting grew most."""
        now, before = self.stressed.services.fillna(0.0), self.calm.services.fillna(0.0)
        longer = now["carried"] * (now["wait_hours"] - before["wait_hours"])
        suspects = [service for service in self.plan.services if self.place in service.stops[:-1] and suspect(service)]
        return max(suspects, key=lambda its: (longer[its.id], now.at[its.id, "planned"]), default=None)

    def against(self, now: float, before: float, show: Callable[[float], str]) -> str:
        """Return a figure, with the unstressed one if that reads differently."""
        same = math.isnan(before) or show(now) == show(before)
        return show(now) if same else f"{show(now)}, against {show(before)} unstressed"

    def wait(self, figures: dict[str, float]) -> str:
        return self.against(figures["wait_hours"], figures["wait_hours_unstressed"], _hours)


def bottleneck(case: Case[Any], plan: Plan, growth: pd.Series, stressed: Use, calm: Use) -> Bottleneck | None:
    """Return the resource behind the largest `growth` in lateness, by reason and place. None if it is no resource."""
    if growth.empty:
        return None
    growth = growth.rename({REASONS[Reason.STRANDED]: REASONS[Reason.FULL]}).groupby(["reason", "place"]).sum()
    reason = growth.groupby("reason").sum().idxmax()
    describe = RESOURCES.get(reason)
    return describe and describe(Strain(case, plan, stressed, calm, growth[reason].idxmax()))


def vehicles_of(plan: Plan, mode: str, count: float) -> str:
    """Return so many vehicles of a mode in words, by their type if the plan uses only one."""
    used = {service.vehicle for service in plan.services}
    names = [vehicle.name for vehicle in plan.vehicles if vehicle.mode == mode and vehicle.name in used]
    return f"{_count(count)} {names[0] if len(names) == 1 else f'{mode} vehicle'}{'s' * (_count(count) != '1')}"


def _sorter(strain: Strain) -> Bottleneck:
    its, unit = strain.measured("sorter", strain.place), quantity_unit(strain.case)
    words = (
        f"it sorts {_count(its['limit'])} {unit} an hour, {_count(its['used'])} come in its busiest hour, "
        f"and freight waits {strain.wait(its)}"
    )
    return Bottleneck("sorter", strain.place, f"{strain.hub}'s sorter", words, **its)


def _storage(strain: Strain) -> Bottleneck:
    its, unit = strain.measured("storage", strain.place), quantity_unit(strain.case)
    words = f"it holds {_count(its['limit'])} {unit}, and freight waits at the door for {strain.wait(its)}"
    return Bottleneck("storage", strain.place, f"{strain.hub}'s storage", words, **its)


def _crew(strain: Strain) -> Bottleneck:
    its = strain.measured("crew", strain.place)
    return Bottleneck("crew", strain.place, f"{strain.hub}'s crew", _pool_words(strain, its), **its)


def _fleet(strain: Strain) -> Bottleneck | None:
    fleets = {service.fleet_name for service in strain.plan.services if service.fleet}
    if not (service := strain.most_delayed(lambda service: service.fleet_name in fleets)):
        return None
    kind, name = service.fleet_name
    if is_routed_daily(strain.case, strain.plan):
        name = fleet_label(strain.case, service.vehicle, service.stops[0])
        its = strain.measured("fleet", name)
        out = f"{its['used']:,.1f} of its {its['limit']:,.0f} go out on average"
        return Bottleneck("fleet", name, f"the fleet of {name}", out, **its)
    its = strain.measured("fleet", name)
    return Bottleneck("fleet", name, f'the fleet of {kind.lower()} "{name}"', _pool_words(strain, its), **its)


def _pool_words(strain: Strain, its: dict[str, float]) -> str:
    busy = f"{its['used']:,.1f} of its {its['limit']:,.0f} are busy on average"
    return f"{busy}, and a trip waits {strain.wait(its)}"


def _hire(strain: Strain) -> Bottleneck | None:
    limits, modes = strain.case.settings.operations.spot_limit, strain.stressed.services["mode"]
    # A mode of which none was hired has not run out, unless none may be.
    short = {mode for mode, most in limits.items() if not most or strain.stressed.of_limit("hire", mode)["used"] > 0}
    if not (service := strain.most_delayed(lambda service: modes[service.id] in short)):
        return None
    mode, period = modes[service.id], period_name(strain.case)
    its = strain.measured("hire", mode) | {"limit": float(limits[mode])}
    words = "none can be hired beyond the plan"
    if limits[mode]:
        hired = strain.against(its["used"], its["used_unstressed"], _count)
        most = vehicles_of(strain.plan, mode, limits[mode])
        words = f"{most} can be hired a {period}, and the average {period} takes {hired}"
    return Bottleneck("hire", mode, f"{mode} hire", words, **its)


def _notice(strain: Strain) -> Bottleneck | None:
    modes, period = strain.stressed.services["mode"], period_name(strain.case)
    if not (service := strain.most_delayed(lambda its: strain.stressed.of_limit("hire", modes[its.id])["used"] > 0)):
        return None
    mode, lead_hours = modes[service.id], strain.case.settings.operations.spot_lead_hours
    its = strain.measured("hire", mode) | dict.fromkeys(["wait_hours", "wait_hours_unstressed"], lead_hours)
    hired = strain.against(its["used"], its["used_unstressed"], _count)
    words = f"a hired vehicle takes {_hours(lead_hours)} to come, and the average {period} needs {hired}"
    return Bottleneck("hire", mode, f"{mode} hire", words, **its)


def _berths(strain: Strain) -> Bottleneck | None:
    plan, period = strain.plan, strain.case.parameters.period_hours
    most = {(hub.node, vehicle): count for hub in plan.facilities for vehicle, count in hub.max_vehicles.items()}
    if not (lane := strain.most_delayed(lambda its: any((stop, its.vehicle) in most for stop in its.stops))):
        return None
    alike = [service for service in plan.services if service.vehicle == lane.vehicle]
    callers = {(lane.stops[0], "leave"): [its for its in alike if its.stops[0] == lane.stops[0]]}
    callers |= {(stop, "arrive"): [its for its in alike if stop in its.stops[1:]] for stop in lane.stops[1:]}

    def calls(berth: tuple[str, str], use: Use = strain.stressed) -> float:
        return float(use.services.loc[[its.id for its in callers[berth]], "trips"].sum())

    berth = min(callers, key=lambda berth: most.get((berth[0], lane.vehicle), math.inf) - calls(berth))
    (node, verb), limit = berth, most[berth[0], lane.vehicle]
    bought = sum(departures_bought(its, period) for its in callers[berth])
    words = f"{counted(limit, lane.vehicle)} a {period_name(strain.case)} can {verb}"
    words += f", and the plan itself buys {_count(bought)}" if bought else ""
    gives = f"{place_name(strain.case, node)}'s limit on {lane.vehicle}s"
    used, before = (min(calls(berth, use), limit) for use in (strain.stressed, strain.calm))
    return Bottleneck("berths", f"{node}: {lane.vehicle}", gives, words, limit, used, before)


def _docks(strain: Strain) -> Bottleneck | None:
    hub = next((hub for hub in strain.plan.facilities if hub.node == strain.place), None)
    if hub is None or not (now := strain.stressed.dock_wait_hours[hub.node]) > 0:
        return None  # The unloading itself was slow, and no vehicle queued.
    before, docks = strain.calm.dock_wait_hours[hub.node], sorted(set(hub.docks.values()))
    limit = docks[0] if len(docks) == 1 else math.nan
    words = f"it has {counted(docks[0], 'dock')} for a mode, and " if len(docks) == 1 else ""
    words += f"a vehicle waits {strain.against(now, before, _hours)}"
    gives = f"unloading at {strain.hub}"
    return Bottleneck("docks", hub.node, gives, words, limit, wait_hours=now, wait_hours_unstressed=before)


def _lane(strain: Strain) -> Bottleneck | None:
    capacity = {vehicle.name: vehicle.capacity for vehicle in strain.plan.vehicles}
    if not (lane := strain.most_delayed(lambda service: capacity[service.vehicle])):
        return None
    now, before = strain.stressed.services.loc[lane.id], strain.calm.services.loc[lane.id]
    room, unit = capacity[lane.vehicle] or math.nan, quantity_unit(strain.case)
    departures = departures_bought(lane, strain.case.parameters.period_hours) or now["trips"]
    words = (
        f'"{lane.id}" has room for {_count(room * departures)} {unit} a {period_name(strain.case)} in loads of '
        f"{_count(room)}, and carries {strain.against(now['carried'], before['carried'], _count)}"
    )
    figures = (room * departures, now["carried"], before["carried"], now["wait_hours"], before["wait_hours"])
    return Bottleneck("lane", lane.id, f"room on vehicles from {strain.hub}", words, *figures)


def _count(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else figure(value, 1 if value < 1 else 100).rstrip("0").rstrip(".")


def _hours(hours: float) -> str:
    return f"{hours:,.1f} h" if hours >= 1 else f"{60 * hours:.0f} min"


RESOURCES: dict[str, Callable[[Strain], Bottleneck | None]] = {
    REASONS[Reason.SORTER]: _sorter,
    REASONS[Reason.STORAGE]: _storage,
    REASONS[Reason.CREW]: _crew,
    REASONS[Reason.FLEET]: _fleet,
    REASONS[Reason.NO_HIRE]: _hire,
    REASONS[Reason.LEAD]: _notice,
    REASONS[Reason.BERTH]: _berths,
    REASONS[Reason.DOCK]: _docks,
    REASONS[Reason.FULL]: _lane,
}
"""For each reason to be late that a resource is behind, the function that finds it."""
