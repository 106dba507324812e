"""What a plan is tried against. A threat's level is a whole number of its steps, and changes only the case's facts."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any, ClassVar

from models.case import Case
from models.plan import Plan
from models.settings import Disruption, Settings
from twin.results import uses_taxis
from twin.studies.stressing.timing import Rush

CLOSURE_STEP_HOURS = 0.5
CLOSURE_NAME = "stress test"
"""Tells the closure from the case's own disruptions."""


@dataclass(frozen=True)
class Threat(ABC):
    kind: ClassVar[str]
    unit: ClassVar[str] = "share"

    name: str
    trial: int
    """The level at which it is ranked."""
    limit: int
    """The highest level that is tried."""

    def amount(self, level: int) -> float:
        return level / 100

    def applied(self, case: Case[Any], level: int) -> Case[Any]:
        changes = self._changes(case.settings, self.amount(level))
        return replace(case, settings=case.settings.model_copy(update=changes))

    @abstractmethod
    def words(self, level: int) -> str: ...

    @abstractmethod
    def _changes(self, settings: Settings[Any], amount: float) -> dict[str, Any]: ...


class Demand(Threat):
    kind = "demand"

    def words(self, level: int) -> str:
        return f"+{level}% demand"

    def _changes(self, settings: Settings[Any], amount: float) -> dict[str, Any]:
        spread = settings.uncertainty
        return {"uncertainty": spread.model_copy(update={"demand_scale": spread.demand_scale * (1 + amount)})}


class Taxis(Threat):
    kind = "taxis"

    def words(self, level: int) -> str:
        return "no taxis at all" if level == 100 else f"{level}% fewer taxis"

    def _changes(self, settings: Settings[Any], amount: float) -> dict[str, Any]:
        spread = settings.uncertainty
        return {"uncertainty": spread.model_copy(update={"taxi_scale": spread.taxi_scale * (1 - amount)})}


class Roads(Threat):
    """A lasting loss of speed, which the dispatcher knows of and allows for."""

    kind = "roads"

    def words(self, level: int) -> str:
        return f"{level}% slower roads"

    def _changes(self, settings: Settings[Any], amount: float) -> dict[str, Any]:
        speeds = tuple(speed * (1 - amount) for speed in settings.traffic.speed_factor)
        return {"traffic": settings.traffic.model_copy(update={"speed_factor": speeds})}


@dataclass(frozen=True)
class Closure(Threat):
    """Unlike the others, it happens once."""

    kind = "hub"
    unit = "hours"

    rush: Rush
    place: str
    period_hours: float

    def amount(self, level: int) -> float:
        return min(level * CLOSURE_STEP_HOURS, self.period_hours)

    def words(self, level: int) -> str:
        return f"{self.place} closed for {self.amount(level):g} h"

    def _changes(self, settings: Settings[Any], amount: float) -> dict[str, Any]:
        rush = self.rush
        closure = Disruption(
            kind="hub_closed", name=CLOSURE_NAME, nodes=(rush.hub,), day=rush.day, start=rush.start, hours=amount
        )
        # Last, so that the case's own disruptions keep their random streams.
        return {"disruptions": (*settings.disruptions, closure)}


def threats_to(case: Case[Any], plan: Plan, hubs: list[Rush]) -> list[Threat]:
    """Those that can touch this plan."""
    period = case.parameters.period_hours
    whole = int(-(-period // CLOSURE_STEP_HOURS))
    threats: list[Threat] = [Demand("demand", trial=25, limit=100)]
    if uses_taxis(plan) and case.settings.uncertainty.taxi_scale:
        threats.append(Taxis("taxis", trial=50, limit=100))
    used = {service.vehicle for service in plan.services}
    if any(vehicle.road and vehicle.name in used for vehicle in plan.vehicles):
        threats.append(Roads("roads", trial=25, limit=75))
    return threats + [Closure(f"hub {its.hub}", whole, whole, its, place_name(case, its.hub), period) for its in hubs]


def place_name(case: Case[Any], node: str) -> str:
    """Its name, with its id where another node has the same."""
    names = case.nodes["name"]
    name = names.iloc[case.index[node]]
    return node if not name else name if (names == name).sum() == 1 else f"{name} ({node})"
