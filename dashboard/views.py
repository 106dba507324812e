"""What a page is to the application: what it is given, and what it declares."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from dash import Dash, html

from dashboard.jobs import Pool
from dashboard.shelf import Result, Shelf
from models.errors import InputError
from twin.results import Comparison, Simulation, plan_file
from twin.studies.tracing import simulations_of
from twin.study import Study, plan_of


@dataclass(frozen=True)
class Services:
    """What all browsers share."""

    shelf: Shelf
    pool: Pool

    @property
    def folder(self) -> Path:
        """The run store's."""
        return self.shelf.store.folder

    def visit(self, run_id: str, query: Mapping[str, str]) -> "Visit":
        """For a callback, which is sent the run's id and not an address."""
        return Visit(self, self.shelf.open(run_id), query)


@dataclass(frozen=True)
class Visit:
    """One address, read."""

    services: Services
    result: Result | None = None
    query: Mapping[str, str] = field(default_factory=dict)
    parts: tuple[str, ...] = ()
    """The path's words after the view's own."""

    @property
    def subject(self) -> Result:
        """The result, for a view that is `of_run` and so always has one."""
        assert self.result is not None
        return self.result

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
    def plan_among_several(self) -> str | None:
        """Its name, unless it is the only one, which an address or a command need not name."""
        return self.plan_name if len(self.simulations) > 1 else None

    @property
    def simulation(self) -> Simulation:
        return self.simulations[self.plan_name]

    @property
    def plan_file(self) -> Path:
        name, result = self.plan_name, self.subject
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
