"""What a new user waits for: whole processes, in an environment that pip has just filled."""

import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
import urllib.request
from pathlib import Path

from benchmarks.markdown import table, verdict
from benchmarks.processes import command

TITLE = "From a new install"
ROOT = Path(__file__).parents[1]
HELP_SECONDS, DEMO_SECONDS = 0.5, 60
REPEATS = 9


def measure(data: Path) -> str:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        programs = folder / "venv" / ("Scripts" if os.name == "nt" else "bin")
        command(sys.executable, "-m", "venv", folder / "venv")
        command(programs / "python", "-m", "pip", "install", ROOT)
        twin, env = programs / "twin", _with_no_cache(folder)
        helping = _median_seconds(twin, "--help", cwd=folder)
        importing = _median_seconds(programs / "python", "-c", "import typer.rich_utils", cwd=folder)
        first, later = (_demo_seconds(twin, folder, env | {"TWIN_RUNS": f"{folder}/runs-{k}"}) for k in (1, 2))
        new_york = data / "cases" / "new-york"
        planning = command(twin, "plan", new_york, "--json", env=env, cwd=folder)
    gap = json.loads(planning.value)["gap"]
    rows = [
        ["`twin --help`", f"{helping:.2f}", f"{HELP_SECONDS} s: {verdict(helping <= HELP_SECONDS)}"],
        ["Python importing Typer and Rich, and nothing else", f"{importing:.2f}", ""],
        [
            "the first `twin demo`, with compilation",
            f"{first:.0f}",
            f"{DEMO_SECONDS} s: {verdict(first <= DEMO_SECONDS)}",
        ],
        ["`twin demo` again, in an empty run store", f"{later:.0f}", ""],
        [f"`twin plan` of New York, to {gap:.2%} of its bound", f"{planning.seconds:.0f}", ""],
    ]
    return f"""pip installs the project in a new environment, and each command runs with its defaults from another
folder. The first two rows are medians of {REPEATS}. The demo, whose data is generated, is timed until its dashboard
answers. New York has 100 real zones and real cab flows, with a modelled demand of 120,000 parcels a day.

{table(["work", "seconds", "target"], rows)}"""


def _with_no_cache(folder: Path) -> dict[str, str]:
    return os.environ | {"NUMBA_CACHE_DIR": str(folder / "kernels")}


def _median_seconds(*words: object, cwd: Path) -> float:
    """Too short to watch for memory: the watching would show in the time."""
    seconds = []
    for _ in range(REPEATS):
        started = time.perf_counter()
        subprocess.run([str(word) for word in words], cwd=cwd, stdout=subprocess.DEVNULL, check=True)
        seconds.append(time.perf_counter() - started)
    return statistics.median(seconds)


def _demo_seconds(twin: Path, cwd: Path, env: dict[str, str]) -> float:
    started = time.perf_counter()
    words = [str(twin), "demo", "--no-browser", "--port", "0"]
    with subprocess.Popen(
        words, cwd=cwd, env=env, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    ) as demo:
        try:
            address = next(found[0] for line in demo.stderr if (found := re.search(r"http://\S+", line)))
            urllib.request.build_opener(urllib.request.ProxyHandler({})).open(address).read()
            return time.perf_counter() - started
        finally:
            demo.terminate()
