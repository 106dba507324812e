"""The whole of `twin run` on New York, beside the first release on the same machine."""

import io
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from benchmarks.markdown import table, verdict
from benchmarks.processes import command

TITLE = "Beside the first release"
ROOT, COMMIT = Path(__file__).parents[1], "84e6fce"
REPEATS, MOST = 3, 0.6


def measure(data: Path) -> str:
    case = data / "cases" / "new-york"
    with tempfile.TemporaryDirectory() as scratch:
        archive = subprocess.run(["git", "archive", COMMIT], cwd=ROOT, capture_output=True, check=True).stdout
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(first := Path(scratch) / "first", filter="data")

        def seconds(source: Path, *options: object) -> float:
            env = os.environ | {"PYTHONPATH": str(source), "TWIN_RUNS": tempfile.mkdtemp(dir=scratch)}
            return command(sys.executable, "-m", "twin", "run", case, "--json", *options, env=env, cwd=source).seconds

        for source in (ROOT, first):
            seconds(source, "--replications", 1, "--days", 1)  # which compiles its kernels
        pairs = [(seconds(ROOT), seconds(first)) for _ in range(REPEATS)]
    ours, theirs = map(statistics.median, zip(*pairs, strict=True))
    row = [
        "seconds",
        f"{ours:.0f}",
        f"{theirs:.0f}",
        f"{ours / theirs:.2f}",
        f"at most {MOST}: {verdict(ours <= MOST * theirs)}",
    ]
    return f"""`twin run` of New York at its defaults, as a whole process with planning, after compilation.
Each figure is the median of {REPEATS} runs, made in turns with those of commit {COMMIT}.

{table(["", "now", "first release", "ratio", "target"], [row])}"""
