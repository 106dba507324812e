"""Inside a worker. It is sent calls, and sends back changes to their `Status`."""

import _thread
import logging
import os
import pickle
import signal
import threading
import time
from contextlib import suppress
from functools import lru_cache
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from dashboard.jobs.job import Unstored
from dashboard.shelf import Result, Shelf
from models.errors import InfeasibleError, InputError
from twin.errors import NO_ROOM, NotStoredError, no_room
from twin.progress import reported_to
from twin.store import Store
from twin.workers.process import inbox_of

GRACE_SECONDS = 2.0
"""How long a stopped job has to take away its drafts and its children."""

_pipe: Connection | None = None
_sending = threading.Lock()


class _Stopped(BaseException):
    """Unwinds the job in hand. It is no `Exception`, so that nothing on the way catches it."""


def publish(partial: Any) -> None:
    """Show a result so far, as the job's `Status.partial`. Outside a worker it does nothing."""
    _send(partial=partial)


def opened(folder: Path, run_id: str) -> Result:
    """A stored result, which the worker keeps for its next jobs."""
    return _shelf(folder).open(run_id)


def serve(pipe: Connection) -> None:
    global _pipe
    _pipe = pipe
    try:
        signal.signal(signal.SIGTERM, _unwind)
        inbox = inbox_of(pipe, _stop)
        while True:
            _do(inbox.get())
    except _Stopped:
        os._exit(0)


def _do(call: bytes) -> None:
    try:
        function, arguments, options = pickle.loads(call)
        with reported_to(_report_progress, lambda warning: _send(problems=(warning,))):
            _send(state="done", result=function(*arguments, **options), problems=())
    except NotStoredError as error:
        _send(state="failed", problems=error.problems, result=Unstored(str(error.result)))
    except InputError as error:
        _send(state="failed", problems=error.problems)
    except InfeasibleError as reason:
        _send(state="failed", problems=(f"No feasible plan: {reason}",))
    except Exception as error:
        if isinstance(error, OSError) and error.errno in NO_ROOM:
            return _send(state="failed", problems=(no_room(error),))
        logging.getLogger(__name__).exception("A job failed.")
        fault = f"Freight Twin failed ({type(error).__name__}: {error}). The server's terminal has the details."
        _send(state="failed", problems=(fault,))


def _report_progress(label: str, done: int, total: int | None) -> None:
    _send(label=label, done=done, total=total)


def _send(**changes: Any) -> None:
    if _pipe:
        message = pickle.dumps(changes)
        with _sending, suppress(OSError):
            _pipe.send_bytes(message)


def _stop() -> None:
    """The pipe has closed: the job was cancelled, or the server has gone."""
    if hasattr(signal, "pthread_kill"):  # a real signal also ends a wait
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGTERM)
    else:
        _thread.interrupt_main(signal.SIGTERM)
    time.sleep(GRACE_SECONDS)
    os._exit(0)


def _unwind(*_: object) -> None:
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # a second one would cut the tidying short
    raise _Stopped


@lru_cache(1)
def _shelf(folder: Path) -> Shelf:
    return Shelf(Store(folder))
