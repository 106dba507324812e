"""Runs jobs on this machine's cores."""

import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from multiprocessing.connection import wait
from typing import Any

import loky

from twin.workers.jobs import Backlog, Job, WorkerError
from twin.workers.process import Died, Worker

WORTH_A_POOL_SECONDS = 4.0
"""Less work than this is done before workers have started."""
ATTEMPTS = 3

_spares: ContextVar[list[Worker] | None] = ContextVar("spares", default=None)


@contextmanager
def started_ahead(count: int | None) -> Iterator[None]:
    """`Cores` in this block finds its workers started. They import their libraries while the case is read."""
    if not isinstance(count, int) or count < 2 or _spares.get() is not None:
        yield
        return
    token = _spares.set(spares := list[Worker]())
    try:
        spares.extend(Worker("twin.workers.warm") for _ in range(min(count, loky.cpu_count())))
        yield
    finally:
        _spares.reset(token)
        for worker in spares:
            worker.stop()


class Cores:
    """With a `count` of 1, this process. With none, this process until the work proves large, and then all cores."""

    def __init__(self, count: int | None) -> None:
        self._count = count or loky.cpu_count()
        self._pooled = bool(count) and self._count > 1
        self._workers: list[Worker] = []
        self._seconds_alone = 0.0

    def work_off(self, backlog: Backlog) -> Iterator[tuple[Job, Any]]:
        latest: list[str] = []
        seconds = 0.0
        while backlog and not self._worth_a_pool(backlog, seconds):
            job, started = backlog.take(prefer=latest), time.monotonic()
            result = job()
            latest, seconds = [job.subject.key], time.monotonic() - started
            self._seconds_alone += seconds
            yield job, result
        try:
            yield from self._share_out(backlog)
        finally:
            for worker in [worker for worker in self._workers if worker.job]:
                self._dismiss(worker)  # or its answer would be taken for that of a later job

    def close(self) -> None:
        for worker in list(self._workers):
            self._dismiss(worker)

    def _worth_a_pool(self, backlog: Backlog, seconds_a_job: float) -> bool:
        if not self._pooled and self._count > 1 and len(backlog) > 1:
            foreseen = self._seconds_alone + seconds_a_job * len(backlog)
            self._pooled = backlog.long or bool(_spares.get()) or foreseen > WORTH_A_POOL_SECONDS
        return self._pooled

    def _share_out(self, backlog: Backlog) -> Iterator[tuple[Job, Any]]:
        deaths: Counter[Job] = Counter()
        while busy := self._assign(backlog):
            for pipe in wait(list(busy)):
                worker, job = busy[pipe]
                try:
                    result = worker.answer()
                except Died:
                    self._dismiss(worker)
                    deaths[job] += 1
                    if deaths[job] == ATTEMPTS:
                        raise WorkerError(
                            f"{ATTEMPTS} worker processes in turn died on the same job, perhaps for lack of memory. "
                            "Try fewer --workers."
                        ) from None
                    backlog.add(job)
                else:
                    yield job, result

    def _assign(self, backlog: Backlog) -> dict[Any, tuple[Worker, Job]]:
        """Gives out work so that few workers have to build each subject. Returns the busy ones, by pipe."""
        wanted = min(self._count, len(backlog) + sum(worker.job is not None for worker in self._workers))
        while len(self._workers) < wanted:
            self._workers.append(spares.pop() if (spares := _spares.get()) else Worker())
        for worker in sorted(self._workers, key=lambda worker: not any(key in backlog for key in worker.holds)):
            if backlog and not worker.job:
                held = {key for other in self._workers for key in other.holds}
                worker.begin(backlog.take(prefer=worker.holds, avoid=held))
        return {worker.pipe: (worker, worker.job) for worker in self._workers if worker.job}

    def _dismiss(self, worker: Worker) -> None:
        self._workers.remove(worker)
        worker.stop()
