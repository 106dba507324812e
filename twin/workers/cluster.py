"""Runs jobs on the workers of a Dask scheduler."""

import asyncio
import logging
import queue
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from typing import Any

from twin.fingerprints import edition
from twin.workers.jobs import Backlog, Job, Subject, WorkerError

CONNECT_SECONDS = 10.0
WORKERLESS_SECONDS = 30.0
"""How long to wait for a first worker, or for another when the last has gone."""
POLL_SECONDS = 1.0
JOBS_A_THREAD = 3
"""Enough to keep a worker fed. Any more would only fill the scheduler's memory."""


class Cluster:
    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise WorkerError('scheduler: this needs Dask. Install it: pip install "freight-twin[dask]"') from None
        # Dask logs a traceback for a lost connection, which is reported here in a sentence.
        logging.getLogger("distributed.client").addFilter(_has_no_traceback)
        self._address, self._killed = address, distributed.KilledWorker
        self._vetted: set[str] = set()
        try:
            with ThreadPoolExecutor(1) as thread:  # a notebook's own thread already runs an event loop
                thread.submit(asyncio.run, asyncio.wait_for(_knock(address), CONNECT_SECONDS)).result()
            self._client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except OSError:
            raise self._error("no Dask scheduler answers there. Start one with `dask scheduler`.") from None
        except ValueError:
            raise self._error("this is not an address. Give one like tcp://127.0.0.1:8786.") from None
        except (TypeError, RuntimeError) as error:  # such as TLS without its certificates
            raise self._error(f"Dask cannot connect ({error}).") from None
        try:
            self._threads = self._muster()
        except BaseException:
            self.close()
            raise

    def work_off(self, backlog: Backlog) -> Iterator[tuple[Job, Any]]:
        running: dict[Any, Job] = {}
        sent: dict[str, Any] = {}
        ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
        mustered = time.monotonic()
        while backlog or running:
            if time.monotonic() - mustered > POLL_SECONDS:
                self._threads, mustered = self._muster(), time.monotonic()
            while backlog and len(running) < JOBS_A_THREAD * self._threads:
                job = backlog.take(prefer=sent)
                future = self._submit(job, sent)
                running[future] = job
                future.add_done_callback(ended.put)
            needed = {job.subject.key for job in running.values()}
            sent = {key: subject for key, subject in sent.items() if key in needed}
            try:
                future = ended.get(timeout=POLL_SECONDS)
            except queue.Empty:
                continue
            yield running.pop(future), self._result(future)

    def close(self) -> None:
        self._client.close()

    def _submit(self, job: Job, sent: dict[str, Any]) -> Any:
        """A subject travels once, as a task: unlike scattered data, that survives the worker that holds it.

        Nothing is pure, or Dask would hash each argument and let two studies share, and cancel, one another's work.
        """
        if job.subject.key not in sent:
            sent[job.subject.key] = self._client.submit(_hold, job.subject, pure=False)
        return self._client.submit(job.function, sent[job.subject.key], *job.arguments, pure=False)

    def _result(self, future: Any) -> Any:
        while True:
            try:
                return future.result(timeout=WORKERLESS_SECONDS)
            except TimeoutError:  # its worker died before handing it over, and it is being done again
                self._muster()
            except self._killed:
                raise self._error("several workers died on the same job, perhaps for lack of memory.") from None
            except (CancelledError, OSError):
                raise self._error("the connection was lost.") from None

    def _muster(self) -> int:
        """The workers' threads, once there are any."""
        deadline = time.monotonic() + WORKERLESS_SECONDS
        while not (threads := self._threads_by_worker()):
            if time.monotonic() > deadline:
                raise self._error(f"it has no worker. Start some with `dask worker {self._address} --nthreads 1`.")
            time.sleep(0.1)
        if new := threads.keys() - self._vetted:
            self._vet(sorted(new))
        return sum(threads.values())

    def _threads_by_worker(self) -> dict[str, int]:
        try:
            if self._client.status == "running":
                return self._client.nthreads()
        except (CancelledError, OSError):
            pass
        raise self._error("the connection was lost.")

    def _vet(self, workers: list[str]) -> None:
        """Other versions could give other figures."""
        for worker, theirs in self._client.run(edition, workers=workers, on_error="return").items():
            if isinstance(theirs, OSError):  # it has just gone
                continue
            if isinstance(theirs, Exception):
                raise self._error(f"the worker {worker} cannot load Freight Twin ({theirs}). Install it there.")
            for name, ours in edition().items():
                if theirs.get(name) != ours:
                    found = f"the worker {worker} has {name} {theirs.get(name)}, and this machine has {ours}"
                    raise self._error(f"{found}. Install the same on both.")
            self._vetted.add(worker)

    def _error(self, problem: str) -> WorkerError:
        return WorkerError(f"scheduler {self._address}: {problem}")


async def _knock(address: str) -> None:
    """A client left to find out by itself hangs on a malformed address, and on a server that is not a scheduler."""
    from distributed import Security, rpc
    from distributed.comm import get_address_host_port

    host, port = get_address_host_port(address)
    if not host or not 0 < port < 2**16:
        raise ValueError(address)
    credentials = Security().get_connection_args("client")
    try:
        async with rpc(address, connection_args=credentials) as server:
            kind = (await server.identity())["type"]
    except (ValueError, MemoryError):  # another protocol's answer, read as a message's length
        kind = None
    if kind != "Scheduler":
        raise ConnectionError(address)


def _has_no_traceback(record: logging.LogRecord) -> bool:
    return not record.exc_info


def _hold(subject: Subject) -> Subject:
    return subject
