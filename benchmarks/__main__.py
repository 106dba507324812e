"""Measure Freight Twin beside its peers, and write the manual's performance page."""

import argparse
import importlib
import os
import sys
import tempfile
import time
import traceback
from pathlib import Path

from benchmarks import page
from twin.files.atomic import write_text

PAGE = Path(__file__).parents[1] / "docs" / "performance.md"
SECTIONS = (
    *("bounds", "heuristics", "optima", "solomon", "real_fleets", "rush_hour", "time_limits"),
    *("daily_routing", "steady_state", "day", "first_release", "growth", "workers", "scale"),
    *("start", "dashboard_speed", "trips", "streets", "large_extract"),
)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("data", type=Path, metavar="FOLDER", help="holds cases/ and data/")
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=SECTIONS, metavar="SECTION", help="%(choices)s")
    parser.add_argument("--print", action="store_true", help="leave the page as it is")
    asked = parser.parse_args()
    if lacking := [part for part in ("cases", "data") if not (asked.data / part).is_dir()]:
        parser.error(f"{asked.data} has no folder {lacking[0]}")

    failed = []
    for name in asked.only:
        started = time.monotonic()
        try:
            title, text = _measured(name, asked.data.resolve())
        except Exception:  # an hour's other sections are still worth having
            traceback.print_exc()
            failed.append(name)
            continue
        print(text, end="\n\n", flush=True)
        print(f"{name} took {time.monotonic() - started:.0f} s", file=sys.stderr, flush=True)
        if not asked.print:
            titles = [importlib.import_module(f"benchmarks.{each}").TITLE for each in SECTIONS]
            before = PAGE.read_text(encoding="utf-8") if PAGE.exists() else ""
            write_text(PAGE, page.renewed(before, titles, {title: text}))
    if failed:
        print(f"Not measured, and left as they were: {', '.join(failed)}", file=sys.stderr)
    return 1 if failed else 0


def _measured(name: str, data: Path) -> tuple[str, str]:
    """In an empty run store, where no finished work can be taken up."""
    module = importlib.import_module(f"benchmarks.{name}")
    with tempfile.TemporaryDirectory() as store:
        os.environ["TWIN_RUNS"] = store
        return module.TITLE, page.section(module.TITLE, module.measure(data))


if __name__ == "__main__":
    sys.exit(main())
