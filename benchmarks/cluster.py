"""What a Dask cluster would take over a large study, worked out from the parts of one replication."""

import math
import pickle
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import twin
from benchmarks.markdown import table
from sim.causes import Causes
from twin.fingerprints import of_case, of_plan
from twin.journal import Journal
from twin.workers import tasks
from twin.workers.jobs import Subject
from twin.workers.tally import Tally

REPLICATIONS, WORKERS = 10_000, 100
DAYS, WARMUP = 1, 1
LINK_MB_A_SECOND = 125
"""Assumed: one gigabit."""
COPIES = 100
"""Of one result, on which the client's work is timed."""
T = TypeVar("T")


@dataclass(frozen=True)
class Parts:
    """In seconds and megabytes."""

    reading: float
    building: float
    replicating: float
    receiving: float
    summing: float
    subject_mb: float
    result_mb: float
    journal_mb: float

    @property
    def handing_in(self) -> float:
        """The client takes results one at a time."""
        return self.result_mb / LINK_MB_A_SECOND + self.receiving

    def starting(self, workers: int) -> float:
        """At worst, one worker sends the case and the plan to all the others."""
        return self.reading + workers * self.subject_mb / LINK_MB_A_SECOND + self.building

    def running(self, replications: int, workers: int) -> float:
        """Workers go on while the client takes results in, so the slower side sets the pace."""
        return max(math.ceil(replications / workers) * self.replicating, replications * self.handing_in)


def timed_parts(case_folder: Path, plan_file: Path) -> Parts:
    """Each part as a client or a worker does it, but for the network between them."""
    sent, reading = _timed(lambda: _subject(case_folder, plan_file))
    trial = pickle.loads(sent)
    _, building = _timed(lambda: tasks.built(trial))
    result, replicating = _timed(lambda: tasks.replicate(trial, 0))
    answer = pickle.dumps(result)
    tally, receiving = _timed(lambda: _received(answer))
    _, summing = _timed(lambda: tasks.summarise(trial, tally))
    sizes = (len(each) / 1e6 for each in (sent, answer, result[1]))
    return Parts(reading, building, replicating, receiving / COPIES, summing, *sizes)


def on_paper(parts: Parts, worker_gb: float) -> str:
    starting, running = parts.starting(WORKERS), parts.running(REPLICATIONS, WORKERS)
    rounds, most = math.ceil(REPLICATIONS / WORKERS), parts.replicating / parts.handing_in
    rows = [
        ["the client reads the case and checks the plan", f"{parts.reading:.1f}", "once"],
        [f"each worker fetches them: {parts.subject_mb:.0f} MB", _crossing(parts.subject_mb), f"{WORKERS} in turn"],
        ["each worker builds the simulation", f"{parts.building:.1f}", "once, side by side"],
        [f"a replication: {DAYS} day, and {WARMUP} of warm-up", f"{parts.replicating:.1f}", f"{rounds} rounds"],
        [f"its result crosses the network: {parts.result_mb:.1f} MB", _crossing(parts.result_mb), "meanwhile"],
        ["the client journals it and adds it up", f"{parts.receiving:.3f}", "meanwhile"],
        [f"the sums become tables (timed on {COPIES} results)", f"{parts.summing:.1f}", "once"],
    ]
    limit = "the workers' processors" if most >= WORKERS else "the client"
    return f"""### {REPLICATIONS:,} replications on {WORKERS} Dask workers

This is arithmetic, not a run. The parts are timed on one core, except for the network, which is taken to carry
{LINK_MB_A_SECOND} MB a second. Workers are taken to be as fast as this core, and Dask's scheduling to be free.

{table(["part", "seconds each", "how often"], rows)}

That is {starting:.0f} s to start and {running:,.0f} s to run: about
**{(starting + running + parts.summing) / 60:.0f} minutes**, against {REPLICATIONS * parts.replicating / 3600:.0f} hours
on one core. The limit is {limit}. The client takes in a result every {parts.handing_in:.2f} s at best, so it can keep
up with some {round(most, -1):,.0f} workers, and more would gain nothing. Each worker needs {worker_gb:.1f} GB, and the
client {REPLICATIONS * parts.journal_mb / 1000:.0f} GB of disk for the journal, until the study ends."""


def _subject(case_folder: Path, plan_file: Path) -> bytes:
    checked = twin.check(case_folder, plan_file)
    assert checked.plan
    key = of_case(checked.case) + of_plan(checked.plan)
    return pickle.dumps(Subject(key, (checked.case, checked.plan, Causes.parse("all"), 0, DAYS, WARMUP)))


def _received(answer: bytes) -> Tally:
    tally = Tally()
    with tempfile.TemporaryDirectory() as folder:
        journal = Journal(Path(folder), "benchmark")
        for number in range(COPIES):
            books, packed = pickle.loads(answer)
            journal.write(str(number), packed)
            tally.add(books)
        journal.close(finished=True)
    return tally


def _crossing(megabytes: float) -> str:
    return f"{megabytes / LINK_MB_A_SECOND:.3f}"


def _timed(work: Callable[[], T]) -> tuple[T, float]:
    started = time.perf_counter()
    return work(), time.perf_counter() - started
