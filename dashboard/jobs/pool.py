"""The server's side: a queue of jobs, and a thread for each worker process that feeds it and listens to it."""

import atexit
import os
import pickle
import secrets
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from multiprocessing.connection import Connection
from typing import Any

import loky

from dashboard.jobs.job import Job, Status
from dashboard.jobs.warming import warm_up
from dashboard.jobs.worker import GRACE_SECONDS, serve
from models.errors import InputError
from twin.workers.process import spawn

FEWEST_WORKERS, MOST_WORKERS = 3, 6
MOST_WAITING = 16
"""Of quick jobs, and as many again of the others."""
KEPT_SECONDS, KEPT_JOBS, KEPT_BYTES = 1800.0, 200, 256 * 2**20
"""An ended job is forgotten once nobody has looked at it for this long, or sooner if there are more than this."""
POLL_SECONDS = 0.1
DIED = "The process that was doing this died, perhaps for lack of memory. Try again, or with fewer days."


class Pool:
    """The first worker does only `quick` jobs, and has first call on them, so that its caches serve.

    Workers start and warm up in the background, one after another. If not `warm`, each starts with its first job.
    """

    def __init__(self, workers: int | None = None, *, warm: bool = True) -> None:
        count = max(2, workers or min(max(loky.cpu_count(), FEWEST_WORKERS), MOST_WORKERS))
        self._jobs: dict[str, Job] = {}
        self._changed = threading.Condition()
        self._idle = dict.fromkeys(range(count), False)
        """The places that have no job, and whether each has a process."""
        self._warm = warm
        self._to_warm = set(range(count) if warm else ())
        self._warmups: dict[int, Job] = {}
        self._closed = False
        self._threads = [threading.Thread(target=self._employ, args=(n,), daemon=True) for n in range(count)]
        for thread in self._threads:
            thread.start()
        atexit.register(self.close)

    def start(self, title: str, function: Callable[..., Any], /, *arguments: Any, **options: Any) -> str:
        """Queue a call of a module-level function. Returns the job's id, which cannot be guessed."""
        call = pickle.dumps((function, arguments, options))
        job = Job(Status("waiting", title), call, getattr(function, "quick", False))
        with self._changed:
            if self._closed:
                raise InputError("The dashboard is shutting down.")
            if sum(other.quick == job.quick for other in self._waiting()) >= MOST_WAITING:
                raise InputError(f"{MOST_WAITING} jobs are already waiting. Cancel one, or try again in a while.")
            self._jobs[job_id := secrets.token_hex(12)] = job
            self._changed.notify_all()
        return job_id

    def status(self, job_id: str) -> Status:
        with self._changed:
            if not (job := self._jobs.get(job_id)):
                return Status("unknown")
            job.update()
            if job.status.state != "waiting":
                return job.status
            ahead = sum(other.quick == job.quick and other.asked < job.asked for other in self._waiting())
            return replace(job.status, label="Waiting for a worker" + (f", behind {ahead} more" if ahead else ""))

    def cancel(self, job_id: str) -> None:
        """A running job's process is stopped, and another takes its place."""
        with self._changed:
            if job := self._jobs.get(job_id):
                job.update(state="cancelled")
                job.call = b""
                self._forget()

    def close(self) -> None:
        """Cancel everything, and wait until the workers have gone."""
        with self._changed:
            self._closed = True
            for job in (*self._jobs.values(), *self._warmups.values()):
                job.update(state="cancelled")
            self._changed.notify_all()
        for thread in self._threads:
            thread.join()
        atexit.unregister(self.close)

    def _employ(self, number: int) -> None:
        """Keeps one place in the pool filled."""
        while job := self._next(number, None):
            try:
                with _worker() as pipe:
                    while job and self._follow(job, pipe):
                        job = self._next(number, pipe)
            except Exception:  # a closed pipe, a process that cannot start, or an answer that cannot be unpickled
                with self._changed:
                    if job:
                        job.update(state="failed", problems=(DIED,))
            with self._changed:
                # A worker that dies of warming up is not tried again until there is work for it.
                if self._warm and job is not self._warmups.get(number, False):
                    self._to_warm.add(number)

    def _next(self, number: int, pipe: Connection | None) -> Job | None:
        """Waits for this place's next job. None if the pool has closed, or its process has died meanwhile."""
        with self._changed:
            self._idle[number] = pipe is not None
            self._changed.notify_all()
            try:
                # An idle worker has nothing to say, so its pipe stirs only when it dies.
                while not self._closed and not (pipe and pipe.poll()):
                    self._forget()
                    if job := self._job_for(number):
                        job.update(state="running")
                        return job
                    self._changed.wait(1.0)
                return None
            finally:
                del self._idle[number]
                self._changed.notify_all()

    def _job_for(self, number: int) -> Job | None:
        for job in sorted(self._waiting(), key=lambda job: not job.quick):
            if self._best_place(job) == number:
                return job
        if number == min(self._to_warm & self._idle.keys(), default=None) and not self._warming():
            self._to_warm.remove(number)
            self._warmups[number] = Job(Status("waiting"), pickle.dumps((warm_up, (), {})), quick=False)
            return self._warmups[number]
        return None

    def _best_place(self, job: Job) -> int | None:
        """An idle process; else the one that is warming up, which will be ready before a new one; else a new one."""
        ready = [number for number, has_process in self._idle.items() if has_process]
        for numbers in (ready, self._warming(), self._idle):
            if fit := [number for number in numbers if job.quick or number > 0]:
                return min(fit)
        return None

    def _warming(self) -> list[int]:
        return [number for number, job in self._warmups.items() if not job.status.ended]

    def _follow(self, job: Job, pipe: Connection) -> bool:
        """Has the job done. Returns whether it ran to its end, so that the worker is fit for another."""
        call, job.call = job.call, b""
        pipe.send_bytes(call)
        while job.status.state != "cancelled":
            if pipe.poll(POLL_SECONDS):
                message = pipe.recv_bytes()
                changes = pickle.loads(message)
                with self._changed:
                    job.size = max(job.size, len(message))
                    job.update(**changes)
                if "state" in changes:
                    return True
        return False

    def _waiting(self) -> list[Job]:
        return [job for job in self._jobs.values() if job.status.state == "waiting"]

    def _forget(self) -> None:
        ended = [(job_id, job) for job_id, job in self._jobs.items() if job.status.ended]
        size = 0
        for newer, (job_id, job) in enumerate(sorted(ended, key=lambda pair: -pair[1].seen)):
            size += job.size
            if time.monotonic() - job.seen > KEPT_SECONDS or newer >= KEPT_JOBS or (newer and size > KEPT_BYTES):
                del self._jobs[job_id]


@contextmanager
def _worker() -> Iterator[Connection]:
    process, pipe = spawn(serve)
    try:
        yield pipe
    finally:
        pipe.close()
        process.terminate()
        process.join(GRACE_SECONDS)
        if process.pid and process.is_alive():  # deep in compiled code, where no signal is handled
            os.kill(process.pid, getattr(signal, "SIGKILL", signal.SIGTERM))
            process.join()
