"""The replications of one trial, on their way from the journal and the workers to its tables."""

from typing import Any

from sim.accounting.ledger import Accounts
from sim.outcome import Outcome, Tables
from twin.journal import Journal
from twin.workers import tasks
from twin.workers.jobs import Backlog, Job, Subject
from twin.workers.tally import Tally

MOST_WAITING = 128
"""Replications held in memory behind one that is late. Any more are read back from the journal in their turn."""


class Series:
    """Puts in the backlog whatever the journal lacks, and at the end the job that sums it all up."""

    def __init__(self, trial: Subject, numbers: range, journal: Journal, backlog: Backlog) -> None:
        self._trial, self._numbers, self._journal, self._backlog = trial, numbers, journal, backlog
        self._tally = Tally()
        self._waiting: dict[int, Accounts] = {}
        self.ordered: set[int] = set()
        """The replications that workers have yet to hand in."""
        journal.claim([entry(trial, numbers)])
        self._tables: Tables | None = journal.read(entry(trial, numbers))
        if self._tables is None:
            for number in numbers:
                if entry(trial, number) not in journal:
                    self._order(number)
            self._add_up()

    @property
    def outcome(self) -> Outcome:
        assert self._tables, "the backlog has not been worked off"
        return Outcome(self._tables)

    def receive(self, job: Job, result: Any) -> None:
        if job.function is tasks.summarise:
            self._journal.write(entry(self._trial, self._numbers), result)
            self._tables = result
            return
        (number, _), (books, packed) = job.arguments, result
        self._journal.write(key := entry(self._trial, number), packed)
        self.ordered.remove(number)
        if len(self._waiting) < MOST_WAITING or not self._journal.wrote(key):
            self._waiting[number] = books
        self._add_up()

    def _add_up(self) -> None:
        for number in self._numbers[len(self._tally) :]:
            if number in self.ordered:
                return
            if not (books := self._waiting.pop(number, None) or self._journal.read(entry(self._trial, number))):
                self._order(number)  # its entry is damaged
                return
            if number == self._numbers[0] and books.reasons and not len(books.shipments):
                self._order(number)  # it was not the first of the range that it was simulated for, so it lists nothing
                return
            self._tally.add(books)
        self._backlog.add(Job(tasks.summarise, self._trial, (self._tally,)))
        self._tally = Tally()  # a sweep has hundreds of trials, and each sum can go once it is read

    def _order(self, number: int) -> None:
        self.ordered.add(number)
        self._backlog.add(Job(tasks.replicate, self._trial, (number, number == self._numbers[0])))


def entry(trial: Subject, numbers: int | range) -> str:
    """The journal's key for one replication of a trial, or for the summary of several."""
    return f"{trial.key} {numbers}"
