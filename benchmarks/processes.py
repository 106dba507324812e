"""Time and peak memory of work in a process of its own."""

import multiprocessing
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

SAMPLE_SECONDS = 0.02
SAMPLES_PER_CENSUS = 25
"""Finding a process's descendants costs a hundred times as much as reading its memory."""


@dataclass(frozen=True)
class Measured:
    value: Any
    """What a function returned, or a command printed."""
    seconds: float
    """By the clock, the process's start included."""
    peak_gb: float
    """The most that the process and its descendants held at once, so with shared libraries counted in each."""


def apart(function: Callable[..., Any], *arguments: object) -> Measured:
    started = time.perf_counter()
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        future = pool.submit(function, *arguments)
        peak_gb = _peak_gb(future.done)
        return Measured(future.result(), time.perf_counter() - started, peak_gb)


def command(*words: object, env: Mapping[str, str] | None = None, cwd: Path | None = None) -> Measured:
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as errors:
        started = time.perf_counter()
        process = subprocess.Popen([str(word) for word in words], stdout=out, stderr=errors, env=env, cwd=cwd)
        peak_gb = _peak_gb(lambda: process.poll() is not None)
        seconds = time.perf_counter() - started
        out.seek(0)
        errors.seek(0)
        if process.returncode:
            raise RuntimeError(f"{' '.join(map(str, words))} ended with status {process.returncode}:\n{errors.read()}")
        return Measured(out.read(), seconds, peak_gb)


def twin_command(*words: object) -> Measured:
    return command(sys.executable, "-m", "twin", *words)


def _peak_gb(done: Callable[[], bool]) -> float:
    """Watches this process's descendants until `done`."""
    peak, samples, family = 0, 0, []
    while not done():
        if samples < SAMPLES_PER_CENSUS or samples % SAMPLES_PER_CENSUS == 0:
            family = psutil.Process().children(recursive=True)
        held = 0
        for process in family:
            with suppress(psutil.Error):
                held += process.memory_info().rss
        peak, samples = max(peak, held), samples + 1
        time.sleep(SAMPLE_SECONDS)
    return peak / 1e9
