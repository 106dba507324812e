"""Times the main job as a user meets it: whole processes, with defaults.

    python benchmarks/main_job.py [CASE ...]

The demo is timed until its dashboard answers, first with an empty compilation cache and then warm. Each case is
timed through `twin run`, beside `twin plan` alone.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
import urllib.request

TWIN = [sys.executable, "-m", "twin"]


def demo_seconds(env: dict[str, str]) -> float:
    started = time.monotonic()
    command = [*TWIN, "demo", "--no-browser", "--port", "0"]
    with subprocess.Popen(command, env=env, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as demo:
        try:
            address = next(found[0] for line in demo.stderr if (found := re.search(r"http://\S+", line)))
            urllib.request.build_opener(urllib.request.ProxyHandler({})).open(address).read()
            return time.monotonic() - started
        finally:
            demo.terminate()


def timed(env: dict[str, str], *words: str) -> tuple[float, dict]:
    started = time.monotonic()
    done = subprocess.run([*TWIN, *words, "--json"], env=env, capture_output=True, text=True, check=True)
    return time.monotonic() - started, json.loads(done.stdout)


def main(cases: list[str]) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        env = os.environ | {"TWIN_RUNS": f"{scratch}/runs", "NUMBA_CACHE_DIR": f"{scratch}/cache"}
        print(f"demo: {demo_seconds(env):.1f} s with compilation, {demo_seconds(env):.1f} s warm")
        for case in cases:
            planning, plan = timed(env, "plan", case)
            running, _ = timed(env, "run", case)
            print(f"{case}: plan {planning:.1f} s (gap {plan['gap'] or 0:.2%}), run {running:.1f} s")


if __name__ == "__main__":
    main(sys.argv[1:])
