"""One worker process, and the pipe to it.

A pool of the usual kind would do, but that one death breaks all of it, a job cannot go to the worker that already
holds its subject, and workers outlive a parent that is killed.
"""

import importlib
import multiprocessing
import os
import pickle
import queue
import signal
import threading
import traceback
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from multiprocessing import Pipe, resource_tracker
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import Any

from loky.backend import get_context

from twin.workers.jobs import SUBJECTS_KEPT, Job

LOADED_FIRST = ("numpy", "scipy.linalg", "scipy.special")
"""On Windows, loading their compiled libraries can deadlock while another thread is blocked on a pipe."""


class Died(Exception):
    """The process ended before it answered."""


class Worker:
    def __init__(self, imports: str | None = None) -> None:
        """It loads the module that `imports` names while it waits for its first job."""
        self.job: Job | None = None
        self.holds: deque[str] = deque(maxlen=SUBJECTS_KEPT)
        """The keys of its latest subjects, newest first."""
        self._process, self.pipe = spawn(partial(_serve, imports))

    def begin(self, job: Job) -> None:
        self.job = job
        if job.subject.key in self.holds:
            self.holds.remove(job.subject.key)
        self.holds.appendleft(job.subject.key)
        with suppress(OSError):  # if it is dead, `answer` finds out
            self.pipe.send_bytes(pickle.dumps(job))

    def answer(self) -> Any:
        """The result of its job, or what that raised."""
        self.job = None
        try:
            result, error = self.pipe.recv()
        except (EOFError, OSError):
            raise Died from None
        if error:
            raise error
        return result

    def stop(self) -> None:
        self.pipe.close()
        self._process.terminate()
        self._process.join()


def spawn(serve: Callable[[Connection], None]) -> tuple[BaseProcess, Connection]:
    """A new process that runs `serve` on the far end of a pipe, and the near end."""
    pipe, far_end = Pipe()
    # Unlike multiprocessing's, loky's processes need no `__main__` guard in the user's script.
    process = get_context("loky").Process(target=_settle_in, args=(serve, far_end), daemon=True)
    with _ctrl_c_held_back(), far_end:
        process.start()
    return process, pipe


def inbox_of(pipe: Connection, when_closed: Callable[[], object]) -> queue.SimpleQueue[bytes]:
    """Return what the parent sends. A thread reads it, so that even a busy worker learns that its parent has gone."""
    for library in LOADED_FIRST:
        importlib.import_module(library)
    inbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        with suppress(EOFError, OSError):
            while True:
                inbox.put(pipe.recv_bytes())
        when_closed()  # the pipe closes however the parent ends

    threading.Thread(target=listen, daemon=True).start()
    return inbox


def _settle_in(serve: Callable[[Connection], None], pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent stops its workers
    if "fork" in multiprocessing.get_all_start_methods():
        # Nothing forks here. But under any other method the lock that Pyomo makes is reported as leaked at the end.
        multiprocessing.set_start_method("fork", force=True)
    serve(pipe)


def _serve(imports: str | None, pipe: Connection) -> None:
    if imports:
        importlib.import_module(imports)
    inbox = inbox_of(pipe, lambda: os._exit(0))
    answer: tuple[Any, Exception | None]
    while True:
        try:
            answer = pickle.loads(inbox.get())(), None
        except Exception as error:
            error.add_note(f"In a worker:\n{traceback.format_exc()}")
            answer = None, error
        with suppress(OSError):
            pipe.send(answer)


@contextmanager
def _ctrl_c_held_back() -> Iterator[None]:
    """Processes started meanwhile inherit this, so Ctrl-C cannot catch them importing and print a traceback."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # now, because starting it later would lift the block
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
