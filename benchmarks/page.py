"""The manual's performance page: its sections in order, each stamped with when and on what it was measured."""

import platform
import re
import textwrap
import timeit
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path

import loky
import psutil

YARDSTICK = "sum(i * i for i in range(10**7))"
HEAD = f"""# Performance

`python -m benchmarks ../shared` measures every figure here, each beside its peer in the same run, and writes this page.
It takes an hour or two, the `dev` extra, and the `peers` extra for the other routing solvers; `--only` renews some
sections. Its argument is a folder with `cases/` and `data/`, which are not distributed with the project. A section
does one job at a time, on seed 0.

Shared machines differ severalfold in speed, even under one processor's name. So each section ends with a yardstick to
set beside your own machine's: the time that Python takes over `{YARDSTICK}`."""
WIDTH = 120


def section(title: str, body: str) -> str:
    paragraphs = [_wrapped(paragraph) for paragraph in body.strip().split("\n\n")]
    stamp = f"*Measured on {date.today()}: {hardware()}; yardstick {timeit.timeit(YARDSTICK, number=1):.1f} s.*"
    return "\n\n".join([f"## {title}", *paragraphs, stamp])


def renewed(page: str, titles: Sequence[str], fresh: Mapping[str, str]) -> str:
    """The page with the `fresh` sections, and its other sections as they were, in the order of `titles`."""
    kept = {text.partition("\n")[0][3:]: text.strip() for text in re.split(r"(?m)^(?=## )", page)[1:]}
    sections = {**kept, **fresh}
    return "\n\n".join([HEAD, *(sections[title] for title in titles if title in sections)]) + "\n"


def hardware() -> str:
    listing = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.+)", listing.read_text()) if listing.exists() else None
    processor = named[1] if named else platform.processor() or platform.machine()
    memory_gb = psutil.virtual_memory().total / 1e9
    system = f"{platform.system()}, Python {platform.python_version()}"
    clock = f" at {frequency.current / 1000:.1f} GHz" if (frequency := psutil.cpu_freq()) else ""
    return f"{loky.cpu_count()} cores of {processor}{clock}, {memory_gb:.0f} GB, {system}"


def _wrapped(paragraph: str) -> str:
    if paragraph.startswith(("|", "- ", "#", "```")):
        return paragraph
    return textwrap.fill(" ".join(paragraph.split()), WIDTH, break_on_hyphens=False, break_long_words=False)
