"""Figures so large that sums and squares of them would overflow, and end as infinity or NaN."""

import re
from collections.abc import Iterator
from typing import Any

from models.case import Case
from twin.files.records import KeyPath, dotted

LARGEST = 1e100
"""Above the 1e99 that may stand for "never", and small enough to square its product with ordinary figures."""
LIMITS = re.compile(r"capacity|radius|range|limit|^max_")
"""Keys and columns that are only compared with, so that any number may stand for "no limit"."""


def too_large(name: str, value: float) -> bool:
    """Return whether a key or a column of this name cannot hold the value."""
    return abs(value) > LARGEST and not LIMITS.search(name)


def problems(case: Case[Any]) -> Iterator[str]:
    """Yield a message for each key of the case that is too large to compute with."""
    for path, value in _numbers(case.settings.model_dump(), ()):
        if too_large(str(path[-1]), value):
            yield f"case.toml, {dotted(path)}: this is too large to compute with. It must be {LARGEST:g} or less."


def _numbers(value: object, path: KeyPath) -> Iterator[tuple[KeyPath, float]]:
    if isinstance(value, int | float):
        yield path, value
    elif isinstance(value, dict | list | tuple):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _numbers(inner, (*path, key))
