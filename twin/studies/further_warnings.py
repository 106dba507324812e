"""Of the warnings of a study's other simulations, those that add something to the warnings of its first."""

import re
from collections.abc import Collection, Iterable, Iterator

HIRE_KEYS = ("operations.spot_limit",)
HUB_KEYS = ("operations.sort_rate", "operations.storage")


def further_warnings(warnings: Iterable[str], known: Collection[str], renewed: Collection[str] = ()) -> Iterator[str]:
    """Yield the warnings on a subject that none of the `known` ones has.

    A warning that asks for one of the `renewed` keys is also yielded if only its figures are new.
    """
    subjects = set(map(_subject, known))
    for warning in warnings:
        if warning not in known and (_subject(warning) not in subjects or _subject(warning) in renewed):
            yield warning


def _subject(warning: str) -> str:
    """Return the first key that a warning asks for, or else its words without their figures."""
    key = re.search(r"`(operations\.\w+)`", warning)
    return key[1] if key else re.sub(r"[\d.,]+", "", warning)
