"""Collects what is wrong with an input, so that the user hears all of it at once."""

import difflib
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from models.errors import InputError

REPEATS = 5
"""Problems of one kind that are spelt out before the rest are only counted."""


class Findings:
    """Errors, which stop the work, and warnings, which do not."""

    def __init__(self) -> None:
        self.errors: list[str] = []
        self.warnings: list[str] = []

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Notes an `InputError` from the block, and carries on after the block."""
        try:
            yield
        except InputError as error:
            self.errors += error.problems


def capped(problems: Iterable[tuple[Hashable, str]]) -> list[str]:
    """The first few messages of each kind, and a count of the others."""
    shown: dict[Hashable, list[str]] = {}
    unshown: Counter[Hashable] = Counter()
    for kind, message in problems:
        if len(shown.setdefault(kind, [])) < REPEATS:
            shown[kind].append(message)
        else:
            unshown[kind] += 1
    for kind, count in unshown.items():
        shown[kind].append(and_more(count))
    return [message for messages in shown.values() for message in messages]


def and_more(count: int) -> str:
    return f"… and {count:,} more like it."


def closest(word: str, known: Iterable[str], likeness: float = 0.6) -> str | None:
    """What `word` was probably meant to be. Wrong case, lost zeros and swapped letters come first."""
    folded = {name.casefold().lstrip("0"): name for name in known}
    word = word.casefold().lstrip("0")
    if word in folded:
        return folded[word]
    swapped = [name for name in folded if sorted(name) == sorted(word)]
    matches = swapped or difflib.get_close_matches(word, folded, n=1, cutoff=likeness)
    return folded[matches[0]] if matches else None


def near_miss(word: str, known: Iterable[str]) -> str | None:
    """A name so like `word` that ignoring `word` would probably hide a slip."""
    return closest(word, known, likeness=0.75)


def did_you_mean(word: str, known: Iterable[str], otherwise: str = "") -> str:
    """A sentence to end a message with, its leading space included."""
    match = closest(word, known)
    return f' Did you mean "{match}"?' if match else f" {otherwise}".rstrip()


def not_among(word: str, known: Iterable[str], noun: str) -> str:
    """For example: "cty" is not a demo. Did you mean "city"?"""
    names = list(known)
    choose = f"Choose {listed(names, 'or')}."
    return f"{quoted(word)} is not {noun}.{did_you_mean(word, names, choose)}"


def listed(words: Sequence[str], joint: str = "and") -> str:
    """For example "a, b and c"."""
    return f" {joint} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def unread_columns(name: str, headings: Sequence[str]) -> str:
    """Return the start of a sentence that lists every column of a file that was left unread."""
    return f"Of {name}, {listed(list(map(quoted, headings)))} {'is' if len(headings) == 1 else 'are'} not read"


def quoted(text: str) -> str:
    """The user's own text, short enough for a message."""
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}…"'
