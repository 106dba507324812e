"""What the studies return. Each has `to_dict`, which is what `--json` prints, and reads well when printed."""

import json
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from models.case import Case
from models.plan import Passing, Plan
from sim.causes import CAUSES
from sim.outcome import Outcome
from twin.differences import Differences
from twin.shell import command_line


class Readable:
    """Shows the command line's own report, at a prompt or in a notebook."""

    def __repr__(self) -> str:
        from twin.reports import as_text

        return as_text(self)

    def _repr_html_(self) -> str:
        from twin.reports import as_html

        return as_html(self)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Stored(Readable):
    """A result that is in the run store."""

    id: str
    created: str
    """ISO 8601, with its offset from UTC."""
    versions: dict[str, str]
    folder: Path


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
        return facts | screening_summary(case) | {"warnings": list(self.warnings)}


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
    first_replication: int = field(default=0, kw_only=True)
    """Its replications are the seed's from this one on. A hardening judges plans on days that its search never saw."""

    @property
    def no_deadline(self) -> float:
        """The share of the demand that has no deadline, and so counts as on time whenever it is delivered."""
        return share_without_deadline(self.case, self.plan)

    @property
    def from_earlier_simulator(self) -> bool:
        """Whether it was stored before the simulator had vehicles and hubs, so that a trace may not repeat its days."""
        return "backlog" not in self.outcome.tables.days

    @property
    def empty_vmt(self) -> float | None:
        """The road miles a period with nothing aboard, or None if they were not measured."""
        return None if self.from_earlier_simulator else float(self.outcome.tables.days["empty_vmt"].mean())

    @property
    def late_services(self) -> pd.DataFrame:
        """The services with freight that ended late or undelivered, the most first: service, carried, late_share."""
        services = self.outcome.tables.services.reindex(columns=["service", "carried", "late_share"])
        late = services["carried"] * services["late_share"]
        return services.loc[late[late > 0].sort_values(ascending=False, kind="stable").index].reset_index(drop=True)

    def to_dict(self) -> dict[str, Any]:
        outcome = self.outcome
        estimates = ("cost", "penalty", "vmt", "on_time", "co2_kg")
        totals = ("released", "delivered", "late", "undelivered")
        details = ("costs", "vehicles", "hubs", "zones", "delivery", "reasons", "limits")
        return {
            "planned": {"cost": self.plan.cost, "vmt": self.plan.vmt, "costs": self.plan.costs},
            "simulated": {name: asdict(getattr(outcome, name)) for name in estimates}
            | {name: getattr(outcome, name) for name in totals}
            | {name: records(getattr(outcome.tables, name)) for name in details}
            | {"disruptions": records(outcome.disruptions), "recovery_hours": outcome.recovery_hours}
            | {
                "no_deadline": self.no_deadline,
                "empty_vmt": self.empty_vmt,
                "late_services": records(self.late_services),
                "stops": records(outcome.tables.stops[outcome.tables.stops["day"] == 0]),
            },
            "seed": self.seed,
            "replications": self.replications,
            "days": self.days,
            "warmup": self.warmup,
            "seconds": self.seconds,
            "warnings": list(self.warnings),
        }


@dataclass(frozen=True, eq=False, repr=False)
class Run(Simulation, Stored):
    """A stored simulation, with the difference from its plan split by cause."""

    causes: pd.DataFrame
    """cause, and the cost, vmt and on_time that it adds, each with the _low and _high of a paired interval."""

    @property
    def command(self) -> str:
        """The command that repeats this run."""
        return command_line("run", self.folder / "case", "--plan", self.folder / "plan.json", *same_days(self))

    def to_dict(self) -> dict[str, Any]:
        return (
            super().to_dict()
            | screening_summary(self.case)
            | {
                "plan": plan_summary(self.plan),
                "causes": records(self.causes),
                "run": self.id,
            }
        )


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Stored):
    """Several plans for one case, executed on the same days, and stored."""

    case: Case[Any]
    plans: dict[str, Simulation]
    """By name. The first is the main plan."""
    left_out: dict[str, str]
    """The baselines that have no feasible plan, and why."""
    warnings: tuple[str, ...]

    @property
    def main_name(self) -> str:
        return next(iter(self.plans))

    @property
    def main(self) -> Simulation:
        return self.plans[self.main_name]

    @cached_property
    def differences(self) -> dict[str, Differences]:
        """The main plan minus each other plan: a cost below zero means that the main plan is the cheaper."""
        _, *others = self.plans.items()
        return {name: Differences.between(self.main.outcome, other.outcome) for name, other in others}

    @property
    def verdict(self) -> str:
        """One sentence on which plan wins, or that the days simulated cannot tell."""
        from twin.judgement import judgement

        return judgement(self)

    @property
    def costs(self) -> pd.DataFrame:
        """Simulated cost for one period: a row for each component, a column for each plan, NaN where it has none."""
        means = {name: its.outcome.tables.costs.set_index("component")["mean"] for name, its in self.plans.items()}
        return pd.concat(means, axis=1, sort=False)

    @property
    def command(self) -> str:
        """The command that repeats this comparison."""
        main, *others = (plan_file(self.folder, *numbered) for numbered in enumerate(self.plans, 1))
        against = [word for other in (*others, *self.left_out) for word in ("--against", other)]
        return command_line("compare", self.folder / "case", "--plan", main, *against, *same_days(self.main))

    def to_dict(self) -> dict[str, Any]:
        facts = {name: result.to_dict() for name, result in self.plans.items()}
        return {
            "plans": [
                {"name": name, "plan": plan_summary(self.plans[name].plan)}
                | {key: its[key] for key in ("planned", "simulated")}
                for name, its in facts.items()
            ],
            "differences": [
                {"name": name, "meaning": f"{self.main_name} minus {name}"} | asdict(differences)
                for name, differences in self.differences.items()
            ],
            "verdict": self.verdict,
            "left_out": [{"name": name, "reason": reason} for name, reason in self.left_out.items()],
            **{key: facts[self.main_name][key] for key in ("seed", "replications", "days", "warmup", "seconds")},
            "warnings": list(self.warnings),
            "run": self.id,
        }


def plan_file(folder: Path, number: int, name: str) -> Path:
    """Where a stored comparison keeps a plan. A plan is called after its file, so a repeat has the same names."""
    return folder / str(number) / f"{name}.json"


def share_without_deadline(case: Case[Any], plan: Plan) -> float:
    """Return the share of the routed demand for which the plan has no deadline: exactly 1 if it has none at all."""
    index, dated, undated = case.index, 0.0, 0.0
    if all(routing.within_hours is not None or routing.by is not None for routing in plan.routings):
        return 0.0
    for routing in plan.routings:
        quantity = float(case.demand[index[routing.origin], index[routing.destination]])
        if routing.within_hours is None and routing.by is None:
            undated += quantity
        else:
            dated += quantity
    return undated / (dated + undated) if undated else 0.0


def uses_taxis(plan: Plan) -> bool:
    return any(isinstance(service.leaves, Passing) for service in plan.services)


def same_days(like: Simulation) -> list[str]:
    """The options with which a command meets the same days as `like`."""
    causes = None if like.switched_on == CAUSES else ",".join(like.switched_on) or "none"
    return flags(seed=like.seed, replications=like.replications, days=like.days, warmup=like.warmup, causes=causes)


def flags(**options: object) -> list[str]:
    """Keyword arguments as the command line spells them, without those that are None."""
    given = ((f"--{name.replace('_', '-')}", str(value)) for name, value in options.items() if value is not None)
    return [word for pair in given for word in pair]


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
    caveat = bound_caveat(plan)
    return {name: getattr(plan, name) for name in names} | ({"bound_caveat": caveat} if caveat else {})


def bound_caveat(plan: Plan) -> str | None:
    """Return the doubt about a bound that was stored with no record of the problem that it was proved for."""
    if plan.gap is None or plan.bound_for:
        return None
    return "for the case that it was planned on, which may not be this one; plan again to be sure"


def screening_summary(case: Case[Any]) -> dict[str, Any]:
    return {"screening": case.screening.to_dict()} if case.screening else {}


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """A table's rows as plain values, with null for NaN."""
    return json.loads(json.dumps(table.to_dict("records")), parse_constant=lambda _: None)
