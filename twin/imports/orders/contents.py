"""The date and the quantity of orders, where no heading is a usual one, by what the columns hold."""

import re
from collections.abc import Callable, Collection, Sequence
from itertools import islice

from models.errors import InputError
from twin.files.cells import number
from twin.files.dates import has_date
from twin.files.findings import listed, quoted
from twin.files.headings import squeezed, words_of
from twin.files.sheets import Sheet

SAMPLE, MOSTLY = 200, 0.8
OF_A_DATE = re.compile("date|datum|dato|fecha|day|time|when|zeit|jour|日期|时间")
NOT_OF_AN_ORDER = re.compile("birth|since|expir|modif|updat|export|report|print")
OF_A_QUANTITY = re.compile(
    "quantity|qty|parcels|packages|pieces|pcs|units|pallets|cartons|boxes|cases|colli|weight|tonnes|"
    "menge|anzahl|gewicht|aantal|quantité|cantidad|数量"
)
NOT_A_QUANTITY = re.compile("id|code|type|price|cost|value|rate|per|max|min|limit")


def date_column(sheet: Sheet, taken: Collection[int]) -> int | None:
    """Return the one other column that holds dates, if its heading bears that out, or None if no column does.

    Orders without dates are taken for one day's, so where that would be a guess this raises `InputError`.
    """
    holding = [at for at in _others(sheet, taken) if _holds_dates(sheet.header[at], sheet.columns[at])]
    if not holding:
        return None
    heading = squeezed(sheet.header[holding[0]])
    if len(holding) == 1 and OF_A_DATE.search(heading) and not NOT_OF_AN_ORDER.search(heading):
        return holding[0]
    names = [quoted(sheet.header[at]) for at in holding]
    raise InputError(
        f"{sheet.name}: no column is known to hold the orders' dates, but there are dates in {listed(names)}. "
        f"Name the right one, as --date {names[0]}. If the orders are one day's, give --date none."
    )


def quantity_column(sheet: Sheet, taken: Collection[int]) -> int | None:
    """Return the one other column of numbers whose heading speaks of a quantity. Raise `InputError` for several."""
    holding = [
        at
        for at in _others(sheet, taken)
        if any(map(OF_A_QUANTITY.fullmatch, words := words_of(sheet.header[at])))
        and not any(map(NOT_A_QUANTITY.fullmatch, words))
        and mostly(sheet.columns[at], _is_number)
    ]
    if len(holding) > 1:
        names = [quoted(sheet.header[at]) for at in holding]
        raise InputError(
            f"{sheet.name}: the quantity may be {listed(names, 'or')}. Name the right one, as --quantity {names[0]}, "
            "or give --quantity none to count each order as 1."
        )
    return holding[0] if holding else None


def _others(sheet: Sheet, taken: Collection[int]) -> list[int]:
    return [at for at in range(len(sheet.header)) if at not in taken]


def _holds_dates(heading: str, cells: Sequence[str]) -> bool:
    """Return whether the cells are dates. A number such as 45292 may as well be an id, so it needs a date's heading."""
    numbers_too = bool(OF_A_DATE.search(squeezed(heading)))
    return mostly(
        cells, lambda cell: has_date(cell) and (numbers_too or not _is_number(cell) or _is_compact_date(cell))
    )


def _is_compact_date(cell: str) -> bool:
    return len(cell) == 8 and cell.startswith("20")


def mostly(cells: Sequence[str], test: Callable[[str], bool], share: float = MOSTLY) -> bool:
    """Return whether most of the first cells that hold anything pass the test."""
    sample = list(islice(filter(None, cells), SAMPLE))
    return bool(sample) and sum(map(test, sample)) >= share * len(sample)


def _is_number(cell: str) -> bool:
    try:
        number(cell)
    except ValueError:
        return False
    return True
