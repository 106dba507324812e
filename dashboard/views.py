"""What a page is to the application: what it is given, and what it declares."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from dash import Dash, html

from dashboard.shelf import Result, Shelf
from models.errors import InputError
from twin.results import Comparison, Simulation, plan_file
from twin.studies.tracing import simulations_of
from twin.study import Study, plan_of

if TYPE_CHECKING:
    from dashboard.jobs import Pool


@dataclass(frozen=True)
class Services:
    """What all browsers share."""

    shelf: Shelf
    pool: "Pool"


@dataclass(frozen=True)
class Visit:
    """One address, read."""

    services: Services
    result: Result | None = None
    query: Mapping[str, str] = field(default_factory=dict)
    parts: tuple[str, ...] = ()
    """The path's words after the view's own."""

    @property
    def simulations(self) -> dict[str, Simulation]:
        return simulations_of(self.result)

    @property
    def plan_name(self) -> str:
        """The one that ?plan=NAME picks, or else the first."""
        if not (names := list(self.simulations)):
            raise InputError("No simulated plan is stored with this result.")
        return self.query["plan"] if self.query.get("plan") in names else names[0]

    @property
    def simulation(self) -> Simulation:
        return self.simulations[self.plan_name]

    @property
    def plan_file(self) -> Path:
        name, result = self.plan_name, self.result
        assert result is not None
        if isinstance(result, Comparison):
            return plan_file(result.folder, list(result.plans).index(name) + 1, name)
        return plan_of(result.folder, name) if isinstance(result, Study) else result.folder / "plan.json"


@dataclass(frozen=True)
class View:
    slug: str
    title: str
    layout: Callable[[Visit], html.Main]
    """May raise InputError, which is shown in the page's place."""
    of_run: bool = True
    """At /runs/ID/SLUG, or else at /SLUG."""
    shows: Callable[[Result], bool] = lambda result: True
    per_plan: bool = False
    """Shows one plan at a time, so the bar offers the choice."""
    register: Callable[[Dash, Services], None] = lambda app, services: None
    """Adds the view's callbacks and routes."""

    def suits(self, result: Result) -> bool:
        return self.of_run and self.shows(result) and (bool(simulations_of(result)) or not self.per_plan)
