"""Settles whether 1,234 and 1.234 are over a thousand, from the other numbers round them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial

from models.errors import InputError
from twin.files.cells import DOUBT, Rewritten, Unreadable
from twin.files.grids import Sheet
from twin.files.headings import meaning
from twin.files.numerals import DOUBTFUL, MAY_BE_DOUBTFUL, NOT_PLAIN, PLAIN, bare, marks_shown, readings

LABELS = ("id", "name", "origin", "destination", "node", "line")
DEGREES = ("lat", "lon")


def settle(sheets: Sequence[Sheet], stated: str | None) -> list[Sheet]:
    """The sheets, with each doubtful number either rewritten as 1234.5 or marked as unreadable.

    The evidence is, in order: the column's other numbers; that a point between commas is a decimal one; the
    `stated` mark; the sheet's other numbers; those of the other sheets with the same separator.
    """
    if stated not in (None, ".", ","):
        raise InputError(f'"{stated}" is not a decimal mark. Give "." or ",".')

    @cache
    def in_sheet(at: int) -> set[str]:
        sheet = sheets[at]
        figures = (cells for heading, cells in zip(sheet.header, sheet.columns, strict=True) if _counts(heading))
        return {mark for cells in figures for mark in marks_shown(set(cells) - sheet.exact)}

    def around(at: int, mark: str) -> set[str]:
        separator = sheets[at].separator
        if separator == "," and mark == "." and in_sheet(at) != {","}:
            return {"."}
        if stated:
            return {stated}
        alike = (other for other, sheet in enumerate(sheets) if sheet.separator == separator)
        shown = in_sheet(at) or {mark for other in alike for mark in in_sheet(other)}
        return shown or ({"."} if separator is None and mark == "." else set())

    def settled(at: int, sheet: Sheet) -> Sheet:
        pairs = zip(sheet.header, sheet.columns, strict=True)
        if sheet.separator == "," and not any("," in "".join(cells) for cells in sheet.columns):
            return replace(sheet, columns=[_by_points(cells) for cells in sheet.columns])  # as in every clean file
        return replace(sheet, columns=[_column(*pair, sheet, cache(partial(around, at))) for pair in pairs])

    return [settled(at, sheet) for at, sheet in enumerate(sheets)]


def _counts(heading: str) -> bool:
    return meaning(heading) not in LABELS


def _by_points(cells: Sequence[str]) -> Sequence[str]:
    """Where a point is sure to be a decimal one. Only a number with a sign, as in $1.250 or (1.250), needs telling."""
    text = "".join(cells)
    if "." not in text or not (NOT_PLAIN.search(text) or "-" in text):  # the minus may come last
        return cells
    signed = {cell for cell in set(cells) if not PLAIN.fullmatch(cell) and DOUBTFUL.fullmatch(bare(cell))}
    return [Rewritten(bare(cell), cell) if cell in signed else cell for cell in cells]


def _column(heading: str, cells: Sequence[str], sheet: Sheet, around: Callable[[str], set[str]]) -> Sequence[str]:
    if not _counts(heading) or not MAY_BE_DOUBTFUL.search("\n".join(cells)):
        return cells
    typed = set(cells) - sheet.exact
    doubtful = {cell: match[1] for cell in typed if (match := DOUBTFUL.fullmatch(bare(cell)))}
    if not doubtful:
        return cells
    shown = marks_shown(typed)
    # Excel puts commas between cells only where the decimal mark is a point, and then writes 950 above "1,200".
    has_small = any(cell.isdigit() for cell in typed) and not any(cell.isdigit() and len(cell) > 3 for cell in typed)
    last_resort = {"."} if sheet.separator == "," and has_small else set()

    changed: dict[str, str] = {}
    for cell, mark in doubtful.items():
        marks = {mark} if meaning(heading) in DEGREES else shown or around(mark) or last_resort
        if len(marks) == 1:
            changed[cell] = Rewritten(readings(cell)[min(marks)], cell)
        else:
            changed[cell] = Unreadable(" or ".join(readings(cell).values()), cell, DOUBT)
    return [changed.get(cell, cell) for cell in cells]
