"""What the studies return. Each has `to_dict`, which is what `--json` prints, and reads well when printed."""

import json
import shlex
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from models.case import Case
from models.plan import Plan
from sim.causes import CAUSES
from sim.outcome import Outcome


class Readable:
    """Shows the command line's own report, at a prompt or in a notebook."""

    def __repr__(self) -> str:
        from twin.reports import as_text

        return as_text(self)

    def _repr_html_(self) -> str:
        from twin.reports import as_html

        return as_html(self)


@dataclass(frozen=True, eq=False, repr=False)
class Check(Readable):
    """A valid case, and what the checker says of a plan for it."""

    case: Case[Any]
    plan: Plan | None
    """At the case's prices."""
    violations: tuple[str, ...]
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        case, plan = self.case, self.plan
        facts = {
            "name": case.name,
            "model": case.model,
            "nodes": len(case.ids),
            "quantity": float(case.demand.sum()),
        }
        if plan:
            facts |= {
                "cost": plan.cost,
                "costs": plan.costs,
                "vmt": plan.vmt,
                "violations": list(self.violations),
            }
        return facts | {"warnings": list(self.warnings)}


@dataclass(frozen=True, eq=False, repr=False)
class Simulation(Readable):
    """A plan, and what happened when it was executed."""

    case: Case[Any]
    plan: Plan
    """With its `cost`, `costs` and `vmt` at the case's prices."""
    outcome: Outcome
    seed: int
    replications: int
    days: int
    warmup: int
    switched_on: tuple[str, ...]
    """The causes that were simulated."""
    seconds: float
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        outcome = self.outcome
        estimates = ("cost", "penalty", "vmt", "on_time", "co2_kg")
        totals = ("released", "delivered", "late", "undelivered")
        details = ("costs", "vehicles", "hubs", "zones", "delivery", "reasons")
        return {
            "planned": {"cost": self.plan.cost, "vmt": self.plan.vmt, "costs": self.plan.costs},
            "simulated": {name: asdict(getattr(outcome, name)) for name in estimates}
            | {name: getattr(outcome, name) for name in totals}
            | {name: records(getattr(outcome.tables, name)) for name in details},
            "seed": self.seed,
            "replications": self.replications,
            "days": self.days,
            "warmup": self.warmup,
            "seconds": self.seconds,
            "warnings": list(self.warnings),
        }


@dataclass(frozen=True, eq=False, repr=False)
class Run(Simulation):
    """A stored simulation, with the difference from its plan split by cause."""

    causes: pd.DataFrame
    """cause, and the cost, vmt and on_time that it adds, each with the _low and _high of a paired interval."""
    id: str
    created: str
    """ISO 8601, with its offset from UTC."""
    versions: dict[str, str]
    folder: Path

    @property
    def command(self) -> str:
        """The command that repeats this run."""
        words: list[object] = ["twin", "run", self.folder / "case", "--plan", self.folder / "plan.json"]
        words += [
            "--seed",
            self.seed,
            "--replications",
            self.replications,
            "--days",
            self.days,
            "--warmup",
            self.warmup,
        ]
        if self.switched_on != CAUSES:
            words += ["--causes", ",".join(self.switched_on) or "none"]
        return shlex.join(map(str, words))

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {
            "plan": plan_summary(self.plan),
            "causes": records(self.causes),
            "run": self.id,
        }


def plan_summary(plan: Plan) -> dict[str, Any]:
    names = (
        "model",
        "method",
        "status",
        "cost",
        "bound",
        "gap",
        "vmt",
        "hubs",
        "costs",
        "seed",
        "stopped",
        "seconds",
    )
    return {name: getattr(plan, name) for name in names}


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """A table's rows as plain values, with null for NaN."""
    return json.loads(json.dumps(table.to_dict("records")), parse_constant=lambda _: None)
