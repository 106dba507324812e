"""Runs replications on the machine's cores."""

import signal
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import as_completed
from contextlib import contextmanager
from multiprocessing import resource_tracker

import loky

from sim.engine import Experiment, replicate
from sim.ledger import Accounts

WORTH_A_POOL_SECONDS = 4.0
"""Less work than this is done before workers have started."""


def replicate_all(
    jobs: Sequence[tuple[Experiment, int]], workers: int | None, on_done: Callable[[], None]
) -> list[Accounts]:
    """The accounts of each job, in order. With `workers` unset, all cores once the work proves large enough."""
    results: list[Accounts] = []
    count = workers or loky.cpu_count()
    while len(results) < len(jobs) and (count == 1 or workers is None):
        started = time.monotonic()
        results.append(replicate(*jobs[len(results)]))
        on_done()
        if count > 1 and (time.monotonic() - started) * (len(jobs) - len(results)) > WORTH_A_POOL_SECONDS:
            break
    if not (rest := jobs[len(results) :]):
        return results

    pool = loky.ProcessPoolExecutor(min(count, len(rest)), initializer=_ignore_ctrl_c)
    try:
        with _ctrl_c_held_back():
            futures = [pool.submit(replicate, *job) for job in rest]
        for future in as_completed(futures):
            future.result()
            on_done()
    except BaseException:
        pool.shutdown(kill_workers=True)
        raise
    pool.shutdown()
    return results + [future.result() for future in futures]


def _ignore_ctrl_c() -> None:
    """The parent stops its workers."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)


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
