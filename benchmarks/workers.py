"""Two workers beside one."""

import json
import tempfile
from pathlib import Path

import twin
from benchmarks.day import CASE, planned_city
from benchmarks.markdown import table, verdict
from benchmarks.processes import twin_command

TITLE = "Two workers"
REPLICATIONS = 20
TIMES_AS_MANY = 1.7


def measure(data: Path) -> str:
    with tempfile.TemporaryDirectory() as scratch:
        twin.save_plan(planned_city(data)[1], plan := Path(scratch, "plan.json"))
        words = ("simulate", data / "cases" / CASE, "--plan", plan, "--json", "--replications")
        twin_command(*words, 1)  # compiles the kernels
        one, two = (twin_command(*words, REPLICATIONS, "--workers", count) for count in (1, 2))
    same = json.loads(one.value)["simulated"] == json.loads(two.value)["simulated"]
    ratio = one.seconds / two.seconds
    rows = [
        ["1", f"{one.seconds:.0f}", f"{60 * REPLICATIONS / one.seconds:.1f}", ""],
        ["2", f"{two.seconds:.0f}", f"{60 * REPLICATIONS / two.seconds:.1f}", f"{ratio:.2f} times"],
    ]
    return f"""The whole of `twin simulate` on `{CASE}`, for {REPLICATIONS} replications, with reading the files and
starting the workers. Their results are {"identical" if same else "**not the same**"}. The target is {TIMES_AS_MANY}
times the replications: {verdict(same and ratio >= TIMES_AS_MANY)}.

{table(["workers", "seconds", "replications a minute", "against one"], rows)}"""
