"""Figures so large that sums and squares of them would overflow, and end as infinity or NaN."""

import re
from collections.abc import Iterator
from typing import Any

from models.case import Case
from twin.files.records import KeyPath, dotted

LARGEST = 1e50
"""Far above any big number that stands for "never", and small enough to square a product of three."""
LIMITS = re.compile(r"capacity|radius|range|limit|^max_")
"""Keys that are only compared with, so that any number may stand for "no limit"."""


def problems(case: Case[Any]) -> Iterator[str]:
    """Yield a message for each key of the case that is too large to compute with."""
    for path, value in _numbers(case.settings.model_dump(), ()):
        if abs(value) > LARGEST and not LIMITS.search(str(path[-1])):
            yield f"case.toml, {dotted(path)}: this is too large to compute with. It must be {LARGEST:g} or less."


def _numbers(value: object, path: KeyPath) -> Iterator[tuple[KeyPath, float]]:
    if isinstance(value, int | float):
        yield path, value
    elif isinstance(value, dict | list | tuple):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _numbers(inner, (*path, key))
