"""The spellings by which two files can mean the same id."""

import re
import unicodedata
from collections.abc import Collection, Iterable


def plain_id(cell: str) -> str:
    """Return the id with each accent joined to its letter, and with ordinary spaces for those that do not break."""
    return cell if cell.isascii() else re.sub("[\u00a0\u202f]", " ", unicodedata.normalize("NFC", cell))


def spellings(cell: str) -> tuple[str, ...]:
    """Return the ids that a cell may stand for, the likeliest first. A column with a gap comes out of pandas as 7.0."""
    return cell, plain_id(cell), re.sub(r"^(\d+)\.0$", r"\1", cell)


def as_known(cells: Iterable[str], known: Collection[str]) -> list[str]:
    """Return the cells, with each that stands for a known id spelt as that is."""
    ids = {spelling: each for each in sorted(known) for spelling in spellings(each)} | {each: each for each in known}
    cells = list(cells)
    meant = {cell: next((ids[each] for each in spellings(cell) if each in ids), cell) for cell in set(cells)}
    return [meant[cell] for cell in cells]
