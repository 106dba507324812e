"""What a reader has chosen on this page, read from an address or from the controls."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from dashboard.addresses import view_path
from dashboard.traces import days_shown, trace_command
from dashboard.views import Services, Visit
from twin.results import Simulation

COLOURS = {"mode": "Mode", "load": "Load", "lateness": "Lateness", "gap": "Gap to plan"}


@dataclass(frozen=True)
class Choices:
    """Whatever the run does not have gives way to a default."""

    run_id: str
    plan: str | None
    """None where the result has only one."""
    run: Simulation
    colour: str
    kind: str | None
    """Of what is picked: "hub", which may be any place, or "lane", which may be any service."""
    name: str
    day: int
    tiled: bool

    @classmethod
    def of(cls, visit: Visit) -> Self:
        run, query = visit.simulation, visit.query
        known = {"hub": run.case.ids, "lane": [service.id for service in run.plan.services]}
        kind = next((kind for kind, names in known.items() if query.get(kind) in names), None)
        return cls(
            visit.subject.id,
            visit.plan_among_several,
            run,
            query["colour"] if query.get("colour") in COLOURS else "mode",
            kind,
            query[kind] if kind else "",
            next((day for day in range(1, days_shown(run) + 1) if str(day) == query.get("day")), 1),
            query.get("tiles") == "on" and run.case.geographic,
        )

    @classmethod
    def sent(cls, services: Services, page: Mapping[str, Any], picked: str | None = None, **query: Any) -> Self:
        """From a callback: the `page` that was drawn, and the controls' values, checked as an address is."""
        kind, _, name = (picked or "").partition(":")
        words = {key: str(value) for key, value in {**page, kind: name, **query}.items() if value is not None}
        return cls.of(services.visit(words["run"], words))

    @property
    def page(self) -> dict[str, str | None]:
        """The choices that take a new page to change."""
        return {"run": self.run_id, "plan": self.plan, "tiles": "on" if self.tiled else None}

    @property
    def picked(self) -> str | None:
        """As the list and the map's points name it."""
        return f"{self.kind}:{self.name}" if self.kind else None

    def address(self, tiled: bool) -> str:
        colour, tiles = None if self.colour == "mode" else self.colour, "on" if tiled else None
        picked = {self.kind: self.name, "day": self.day if self.day > 1 else None} if self.kind else {}
        return view_path(self.run_id, "network", plan=self.plan, colour=colour, **picked, tiles=tiles)

    def command(self, store_folder: Path) -> str:
        picked = ["--node" if self.kind == "hub" else "--service", self.name, "--day", self.day] if self.kind else []
        return trace_command(store_folder, self.run_id, self.plan, *picked)
