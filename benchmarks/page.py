"""The manual's performance page: its sections in order, each stamped with when and on what it was measured."""

import platform
import re
import textwrap
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path

import loky
import psutil

HEAD = """# Performance

`python -m benchmarks ../shared` measures every figure here, each beside its peer in the same run, and writes this page.
It takes most of an hour and the `dev` extra; `--only` renews some sections. Its argument is a folder with `cases/` and
`data/`, which are not distributed with the project. Work is done one job at a time, on seed 0. On shared machines,
expect times to differ by a third."""
WIDTH = 120


def section(title: str, body: str) -> str:
    paragraphs = [_wrapped(paragraph) for paragraph in body.strip().split("\n\n")]
    return "\n\n".join([f"## {title}", *paragraphs, f"*Measured on {date.today()}: {hardware()}.*"])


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
    return f"{loky.cpu_count()} cores of {processor}, {memory_gb:.0f} GB, {system}"


def _wrapped(paragraph: str) -> str:
    if paragraph.startswith(("|", "- ", "#", "```")):
        return paragraph
    return textwrap.fill(" ".join(paragraph.split()), WIDTH, break_on_hyphens=False, break_long_words=False)
