"""Where every study has its plans made and simulated: side by side, once each, and not lost if it is stopped."""

import time
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import partial
from typing import Any, Self

from models.case import Case
from models.errors import InfeasibleError
from models.plan import Plan
from models.solve import method_for
from sim.causes import Causes
from sim.network.exposure import harmless
from sim.outcome import Outcome
from twin.defaults import DAYS
from twin.files.findings import listed
from twin.fingerprints import fingerprint, of_case, of_plan
from twin.journal import Journal
from twin.phrases import counted, percent
from twin.progress import note, progress_bar
from twin.results import Check, Simulation, share_without_deadline, uses_taxis
from twin.store import Store
from twin.studies.arguments import require_time_limit
from twin.studies.daily import routing_seconds
from twin.studies.effort import Effort
from twin.studies.leaning import leanings
from twin.studies.planning import optimise
from twin.studies.series import Series, entry
from twin.studies.settling import Length, as_given, is_open_ended, length_for, longest, unsteadiness
from twin.studies.size import refuse_many_periods, refuse_too_much
from twin.workers import tasks
from twin.workers.cluster import Cluster
from twin.workers.jobs import Backlog, Job, Subject, Workers
from twin.workers.local import Cores

Trial = tuple[Check, Causes]


class Lab:
    """The workers and the journal of one study, as a context manager.

    Work is known by its content, so a study that asks for the same things in a second attempt gets them back from the
    first one's journal. Store the study's result inside the block: leaving it without an error removes the journal.
    """

    def __init__(self, effort: Effort, store: Store | None, name: str) -> None:
        refuse_many_periods(effort.first_count, effort.days, effort.warmup or 0)
        self.effort, self._store, self._name = effort, store, name
        self._inherited: dict[str, str] = {}
        self._started = time.monotonic()
        self._warmups: dict[str, int] = {}
        self._label = ""

    def __enter__(self) -> Self:
        self._journal = Journal(self._store.folder if self._store else None, self._name)
        if self._store and (full := self._store.prepare()):
            self._journal.fail(full)
        scheduler = self.effort.scheduler
        self._workers: Workers = Cluster(scheduler) if scheduler else Cores(self.effort.workers)
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        finished = error is None or isinstance(error, InfeasibleError)
        try:
            self._workers.close()
        finally:
            self._journal.close(finished=finished)
            tasks.forget()
        if found := [counted(count, what) for what, count in self.found_done.items()]:
            self._note(f"Found already done: {' and '.join(found)}.")
        if not finished and self._journal.failure:
            self._note(f"Not all of the finished work could be kept ({self._journal.failure}).")
        elif not finished and self._journal.worth_resuming:
            self._note("The finished work is kept: the same command carries on from here.")

    @property
    def found_done(self) -> Counter[str]:
        """The number of each "plan" and "replication" that an earlier attempt had finished."""
        return Counter(what for key, what in self._inherited.items() if not self._journal.wrote(key))

    def plan(
        self,
        cases: Sequence[Case[Any]],
        method: str = "auto",
        time_limit: float | None = None,
        *,
        label: str = "Planning",
    ) -> list[Plan | InfeasibleError]:
        """For each case its plan, or why it has none. Each gets all of `time_limit`."""
        keys = [self._plan_key(case, method, time_limit) for case in cases]
        distinct = dict(zip(keys, cases, strict=True))
        found = {key: self._journal.read(key) for key in distinct}
        arguments = (method, time_limit, self.effort.seed)
        backlog = Backlog(
            Job(tasks.plan, Subject(key, case), arguments, long=True)
            for key, case in distinct.items()
            if found[key] is None
        )
        with self._progress(label, len(backlog)) as update:
            for job, result in self._workers.work_off(backlog):
                self._journal.write(job.subject.key, result)
                found[job.subject.key] = result
                update(advance=1)
        return [found[key] for key in keys]

    def plan_here(self, case: Case[Any], method: str, time_limit: float | None, label: str = "Planning") -> Plan:
        """One plan, made in this process: its cost shows as it falls, and Ctrl-C returns the best so far."""
        found = self._journal.read(key := self._plan_key(case, method, time_limit))
        if isinstance(found, InfeasibleError):
            raise found
        if found is None:
            found = optimise(case, method, time_limit, self.effort.seed, self.effort.progress, label)
            if found.stopped != "interrupt":
                self._journal.write(key, found)
        return found

    def simulate(
        self,
        checks: Sequence[Check],
        *,
        causes: Causes | None = None,
        replications: int | range | None = None,
        days: int | None = None,
        label: str = "Simulating",
        settle: bool = False,
    ) -> list[Simulation]:
        """Each checked plan on the same days, by default under all causes and with the effort's sizes and precision.

        A range names replications: those of `range(1000, 1010)` share no day with those of `range(10)`.
        With `settle`, a warm-up and days that are both left at their defaults are chosen from the backlog.
        """
        trials = [(checked, causes or Causes.parse("all")) for checked in checks]
        return self.execute(trials, replications=replications, days=days, label=label, settle=settle)

    def execute(
        self,
        trials: Sequence[Trial],
        *,
        replications: int | range | None = None,
        days: int | None = None,
        label: str = "Simulating",
        settle: bool = False,
    ) -> list[Simulation]:
        """As `simulate`, but each plan under causes of its own."""
        if not trials:
            return []
        effort = replace(self.effort, days=self.effort.days if days is None else days)
        if replications is not None:
            count = len(replications) if isinstance(replications, range) else replications
            effort = replace(effort, replications=count, precision=None)
        numbers = replications if isinstance(replications, range) else range(effort.first_count)
        warmup, days = self._warmup(trials), int(effort.days)
        outcomes = self._outcomes(subjects := self._subjects(trials, numbers, warmup, days), numbers, label)
        lengths: dict[Check, Length] = {}
        if settle and effort.days is DAYS and effort.warmup is None:
            lengths = self._lengths(trials, outcomes, Length(warmup, days))
        if lengths and longest([*lengths.values()]) != (warmup, days):
            warmup, days = longest([*lengths.values()])
            subjects = self._subjects(trials, numbers, warmup, days)
            outcomes = self._outcomes(subjects, numbers, f"{label} {counted(days, 'day')}")
        while (count := effort.next_count(len(numbers), (its.cost for its in outcomes))) > len(numbers):
            outcomes = self._outcomes(subjects, numbers := range(count), f"{label} {count} replications")

        setup, seconds = (effort.seed, count, days, warmup), time.monotonic() - self._started
        simulations = []
        for (checked, causes), outcome in zip(trials, outcomes, strict=True):
            case, plan, warnings = checked.case, _plan_of(checked), _warnings(checked, causes, count, days)
            if is_open_ended(checked, causes):
                chosen = lengths.get(checked) if causes.demand else None
                length = replace(chosen, warmup=warmup, days=days) if chosen else as_given(outcome, warmup, days)
                warnings = (*unsteadiness(case, outcome, length), *warnings)
            warnings += effort.shortfall(count, outcome.cost)
            warnings += tuple(leanings(case, plan, outcome, causes)) if causes.operations else ()
            result = Simulation(case, plan, outcome, *setup, causes.names, seconds, warnings)
            simulations.append(replace(result, first_replication=numbers.start))
        return simulations

    def _lengths(self, trials: Sequence[Trial], outcomes: Sequence[Outcome], short: Length) -> dict[Check, Length]:
        """Return the length that each plan needs under the most causes that it meets, if its days are random."""
        by_causes = sorted(zip(trials, outcomes, strict=True), key=lambda each: len(each[0][1].names))
        fullest = {checked: (causes, outcome) for (checked, causes), outcome in by_causes}
        routing = max(routing_seconds(checked.case, checked.plan) for checked in fullest)
        return {
            checked: length_for(checked, outcome, short, partial(self._pilot, (checked, causes)), routing)
            for checked, (causes, outcome) in fullest.items()
            if causes.demand and is_open_ended(checked, causes)
        }

    def _pilot(self, trial: Trial, numbers: range, days: int) -> Outcome:
        label = f"Watching the backlog for {counted(days, 'day')}"
        return self._outcomes(self._subjects([trial], numbers, 0, days), numbers, label)[0]

    def _plan_key(self, case: Case[Any], method: str, time_limit: float | None) -> str:
        require_time_limit(time_limit)
        method, _ = method_for(case, method)
        key = fingerprint("plan", of_case(case), method, time_limit and float(time_limit), int(self.effort.seed))
        self._claim("plan", [key])
        return key

    def _subjects(self, trials: Sequence[Trial], numbers: range, warmup: int, days: int) -> list[Subject]:
        """Return what a worker needs to build each trial's experiment."""
        checks = dict.fromkeys(checked for checked, _ in trials)
        cases = {case: of_case(case) for case in {checked.case for checked in checks}}
        plans = {checked: of_plan(_plan_of(checked)) for checked in checks}
        subjects = []
        for checked, causes in trials:
            refuse_too_much(checked.case, _plan_of(checked), causes, len(numbers), days, warmup)
            setup = (_effective(causes, checked), int(self.effort.seed), days, int(warmup))
            key = fingerprint("trial", cases[checked.case], plans[checked], *setup)
            subjects.append(Subject(key, (checked.case, checked.plan, *setup)))
        return subjects

    def _warmup(self, trials: Sequence[Trial]) -> int:
        """Days are numbered from the start of the warm-up, so only results with the same one pair up.

        A case keeps the warm-up that it first had. A new case gets the longest so far, unless it needs more.
        """
        checks = dict.fromkeys(checked for checked, _ in trials)
        cases = [of_case(case) for case in {checked.case for checked in checks}]
        if known := [self._warmups[case] for case in cases if case in self._warmups]:
            warmup = max(known)
        else:
            needs = (self.effort.warmup_for(checked.case, _plan_of(checked)) for checked in checks)
            warmup = max([*needs, *self._warmups.values()])
        self._warmups = dict.fromkeys(cases, warmup) | self._warmups
        return warmup

    def _outcomes(self, subjects: Sequence[Subject], numbers: range, label: str) -> list[Outcome]:
        backlog, series = Backlog(), {}
        for trial in dict.fromkeys(subjects):
            self._claim("replication", [entry(trial, number) for number in numbers])
            series[trial] = Series(trial, numbers, self._journal, backlog)
        with self._progress(label, sum(len(its.ordered) for its in series.values())) as update:
            for job, result in self._workers.work_off(backlog):
                series[job.subject].receive(job, result)
                if job.function is tasks.replicate:
                    update(advance=1)
        return [series[trial].outcome for trial in subjects]

    def _claim(self, what: str, keys: list[str]) -> None:
        if done := self._journal.claim(keys):
            if not self._inherited:
                self._note(f"Carrying on from an unfinished {self._name}.")
            self._inherited |= dict.fromkeys(done, what)

    def _progress(self, label: str, total: int) -> AbstractContextManager[Callable[..., None]]:
        again = label == self._label
        self._label = label if total else self._label
        return progress_bar(label, total, self.effort.progress and total > 0, again=again)

    def _note(self, message: str) -> None:
        if self.effort.progress:
            note(message)


def _plan_of(checked: Check) -> Plan:
    assert checked.plan, "only a check of a plan can be simulated"
    return checked.plan


def _effective(causes: Causes, checked: Check) -> Causes:
    """A cause with nothing to act on changes nothing, and one simulation serves with it and without."""
    return replace(
        causes,
        taxis=causes.taxis and uses_taxis(_plan_of(checked)),
        disruptions=causes.disruptions and bool(checked.case.settings.disruptions),
    )


def _shut_hubs(checked: Check) -> list[str]:
    allowed = {checked.case.ids[node] for node in checked.case.candidates}
    return [hub for hub in _plan_of(checked).hubs if hub not in allowed] if _plan_of(checked).model else []


def _warnings(checked: Check, causes: Causes, replications: int, days: int) -> tuple[str, ...]:
    """A plan that breaks its model's rules is still simulated: that is how a fixed plan is stressed."""
    warnings = checked.warnings
    if checked.violations:
        more = " `twin check --plan` lists the rest." if len(checked.violations) > 1 else ""
        warnings += (f"The plan breaks a rule of this case: {checked.violations[0]}{more}",)
    if checked.violations and (shut := _shut_hubs(checked)):
        warnings += (
            f"The plan is held as it is, so it still uses and pays for {listed(shut)}, which this case does not allow "
            "as a hub. To do without, plan again; to see a hub fail, add a hub_closed disruption.",
        )
    if causes.disruptions:
        warnings += tuple(harmless(checked.case, _plan_of(checked), days))
    if share := share_without_deadline(checked.case, _plan_of(checked)):
        freight = "The freight" if share == 1 else f"{percent(share)} of the freight"
        warnings += (f"{freight} has no deadline, so it counts as on time however long it takes to arrive.",)
    if replications * days == 1:
        warnings += ("One day of one replication gives no interval.",)
    return warnings
