"""What a worker does with a question: it simulates the stored run's days again, and reports as they come in."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from dashboard.jobs import opened, publish, quick
from dashboard.pages.what_if.question import Question, method_of
from dashboard.text import shorten
from models.plan import Plan
from sim.causes import Causes
from sim.outcome import Estimate, Outcome
from twin.differences import Differences
from twin.phrases import quality
from twin.progress import progress_bar
from twin.results import Simulation
from twin.studies.effort import Effort
from twin.studies.inputs import check, load
from twin.studies.lab import Lab
from twin.studies.planning import optimise
from twin.studies.running import FIGURES, run
from twin.studies.tracing import simulations_of
from twin.study import Study

QUICK_DAYS = 100
"""A what-if of more days than this takes its turn with the studies."""


@dataclass(frozen=True)
class Design:
    """Of a new plan, what the page shows."""

    hubs: tuple[str, ...]
    cost: float
    quality: str


@dataclass(frozen=True)
class Answer:
    """The figures so far. `before` and `after` are of the same replications."""

    before: dict[str, Estimate]
    after: dict[str, Estimate]
    differences: dict[int, Differences]
    """After minus before, as it stood at each count of replications."""
    warnings: tuple[str, ...]
    design: Design | None
    no_deadline: float = 0.0
    """The share of the freight that has no deadline after the changes."""

    @property
    def replications(self) -> int:
        return max(self.differences)

    @property
    def latest(self) -> Differences:
        return self.differences[self.replications]


def answer(folder: Path, question: Question) -> Plan | None:
    """Publishes an `Answer` as the replications come in. Returns the new plan, if one was asked for."""
    result = opened(folder, question.run)
    stored = simulations_of(result)[question.plan]
    case, plan, design = question.case(stored), None, None
    if question.replan:
        plan = optimise(case, method_of(stored), question.seconds, stored.seed, progress=True)
        design = Design(tuple(plan.hubs), plan.cost, quality(plan))
    checks = [check(case, plan or stored.plan)]
    # A study may have judged its plans on other days than the seed's first.
    if isinstance(result, Study) or question.replications > stored.replications:
        checks.append(check(stored.case, stored.plan))

    effort = Effort(question.replications, stored.days, stored.warmup, stored.seed, workers=1, progress=False)
    differences: dict[int, Differences] = {}
    with Lab(effort, None, "simulation") as lab, progress_bar("Simulating", effort.replications, True) as update:
        for count in _counts(effort.replications):
            changed, *again = lab.simulate(checks, causes=Causes.parse(stored.switched_on), replications=count)
            before, after = again[0].outcome if again else _first(stored, count), changed.outcome
            update(advance=count - max(differences, default=0))
            differences = differences | {count: Differences.between(after, before)}
            warnings = tuple(line for line in changed.warnings if line not in stored.warnings)
            publish(Answer(_figures(before), _figures(after), differences, warnings, design, changed.no_deadline))
    return plan


@quick
def answer_quickly(folder: Path, question: Question) -> None:
    answer(folder, question)


def keep(folder: Path, question: Question, plan: Plan | None) -> str:
    """Stores the what-if as a run like any other, under a name that says what changed."""
    stored = simulations_of(opened(folder, question.run))[question.plan]
    changes = [f"{key} = {text}" for key, text in question.changes.items()] + ["re-planned"] * question.replan
    name = f"{stored.case.name} ({shorten(', '.join(changes), 60)})" if changes else stored.case.name
    return run(
        load(question.case(stored), {"name": name}),
        plan or stored.plan,
        replications=question.replications,
        days=stored.days,
        warmup=stored.warmup,
        causes=stored.switched_on,
        seed=stored.seed,
        workers=1,
        runs=folder,
        progress=True,
    ).id


def _counts(replications: int) -> Iterator[int]:
    """Each report sums up all replications anew, so the later ones come in steps of a tenth."""
    count = 0
    while count < replications:
        count = min(count + max(1, count // 10), replications)
        yield count


def _first(stored: Simulation, replications: int) -> Outcome:
    """Only its table of days is cut short, which is all that a difference reads."""
    tables = stored.outcome.tables
    return Outcome(replace(tables, days=tables.days.head(replications * stored.days)))


def _figures(outcome: Outcome) -> dict[str, Estimate]:
    return {name: getattr(outcome, name) for name in FIGURES}
