"""The counts, shares and limits that studies take, as users give them."""

import math
from numbers import Integral

from models.errors import InputError


def as_share(given: float | str) -> float:
    """From 0.95 or "95%"; NaN if it is neither."""
    text = str(given).strip()
    try:
        return round(float(text[:-1]) / 100, 12) if text.endswith("%") else float(text)
    except ValueError:
        return math.nan


def require_at_least(minimum: int, **counts: int | None) -> None:
    """Each count that is given must be a whole number from `minimum` up."""
    wrong = [name for name, n in counts.items() if n is not None and (not isinstance(n, Integral) or n < minimum)]
    if wrong:
        raise InputError(*(f"{name}: give a whole number from {minimum} up, not {counts[name]!r}." for name in wrong))


def require_time_limit(time_limit: float | None) -> None:
    if time_limit is not None and not 0 < time_limit < math.inf:
        raise InputError(f"time limit: give a number of seconds above 0, not {time_limit:g}.")
