"""From the files to one table of orders: origin, destination, quantity, day, time, window and service time."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from models.errors import InputError
from twin.files.cells import as_written, clock, number
from twin.files.dates import Moment, has_date, is_time_alone, read_moments
from twin.files.findings import quoted
from twin.files.headings import squeezed
from twin.files.sheets import Sheet
from twin.imports.imported import Dropped, Remarks
from twin.imports.orders import windows
from twin.imports.orders.columns import (
    ORDER_HEADINGS,
    TERM_HEADINGS,
    figures_in,
    find_columns,
    first_place,
    leave_unread,
    open_sheet,
    unnamed,
)
from twin.imports.orders.contents import date_column, quantity_column
from twin.imports.orders.request import Request
from twin.phrases import counted


def read_orders(request: Request, only_origin: str | None, remarks: Remarks) -> tuple[pd.DataFrame, int]:
    """The sound orders, and the number of rows. Days, times and terms are NaN where the files have none."""
    cells = pd.concat([_cells(path, request, only_origin, remarks) for path in request.files], ignore_index=True)
    for column in ("quantity", "date"):
        if column in cells and (lacking := cells["file"][cells[column].isna()]).size:
            raise InputError(f"{lacking.iloc[0]}: it has no {column} column, but another file has. Give --{column}.")
    minutes = cells.pop("service_minutes") if "service_minutes" in cells else math.nan
    orders = cells.fillna("")
    if "quantity" not in orders:
        remarks.notes.append("No column holds a quantity, so each order counts as 1 (else: --quantity).")
        orders["quantity"] = "1"
    orders = orders.reindex(columns=["file", "row", *ORDER_HEADINGS, *TERM_HEADINGS], fill_value="")
    dates = _dates(orders, request.dates)
    figures = _moments(orders, dates, remarks).assign(quantity=_parsed(orders["quantity"], number))
    hours = windows.window_hours(orders, figures["day"], dates)
    undated = "date" not in cells and request.columns.get("date") is None and request.days is None
    if undated and hours["window_day"].notna().any():
        remarks.notes.append("No column holds the orders' dates, so each is of its window's day (else: --date).")
        figures["day"] = hours["window_day"]

    dated = figures["day"].notna().any()
    if not dated and (unread := orders[orders["date"].isin(_more_than_times(orders["date"]))]).size:
        raise InputError(
            f"{first_place(unread)}: {quoted(unread['date'].iloc[0])} is not a date, and nor is any cell of its "
            "column. Write dates as 2024-01-31, or name another column with --date (or none)."
        )
    for column, fault, bad in (
        ("origin", "is empty", orders["origin"] == ""),
        ("destination", "is empty", orders["destination"] == ""),
        ("quantity", "is not a number above 0", ~(figures["quantity"] > 0)),
        ("date", "cannot be read", figures["day"].isna() & dated),
        ("time", "cannot be read", figures["time"].isna() & (orders["time"] != "")),
    ):
        orders = drop(orders, bad[orders.index], f"the {column} {fault}", remarks, column)
    terms = windows.sound_terms(orders.assign(service_minutes=minutes), hours, remarks)
    orders = orders[["file", "row", "origin", "destination"]].join(figures).join(terms)
    if (orders["time"].dropna() == 0).all():  # as a spreadsheet writes a date alone
        orders["time"] = math.nan
        if request.columns.get("time") and "time" in cells:
            raise InputError("--time: every order's time is midnight, which stands for none. Name another column.")
    if len(late := orders[orders["time"] > orders["deadline"]]):
        remarks.notes.append(
            f"The window of {counted(len(late), 'order')} closes before it is placed (first in {first_place(late)}). "
            "If windows are for a later day, name its column with --delivery-date."
        )
    return orders, len(cells)


def drop(orders: pd.DataFrame, bad: ArrayLike, why: str, remarks: Remarks, shown: str | None = None) -> pd.DataFrame:
    """The other orders. With `shown`, the first bad one is named, with its cell of that column."""
    if not (marked := np.asarray(bad, dtype=bool)).any():
        return orders
    if shown:
        cell = orders[shown][marked].iloc[0]
        why += (
            f" ({'first in ' * int(marked.sum() > 1)}{first_place(orders[marked])}{f': {quoted(cell)}' * bool(cell)})"
        )
    remarks.dropped.append(Dropped(counted(int(marked.sum()), "order"), why))
    if marked.all():
        raise InputError("No order is left.", *(f"Dropped {each.what}: {each.why}." for each in remarks.dropped))
    return orders[~marked]


def _cells(path: Path, request: Request, only_origin: str | None, remarks: Remarks) -> pd.DataFrame:
    sheet = open_sheet(path, request, remarks, of_orders=True)
    if not sheet.rows:
        raise InputError(f"{sheet.name}: there are no orders under the header.")
    found = _by_headings(sheet, request, remarks)
    if "destination" not in found:
        raise unnamed(sheet, "the destination", "--destination")
    if "origin" not in found and only_origin is None:
        raise unnamed(sheet, "the origin", "--origin, or give the origin of all orders with --from")
    found = _with_likely_columns(sheet, found, request, remarks)
    leave_unread(path, sheet, found.values(), remarks)
    remarks.notes += windows.doubted_columns(sheet, found, request.columns)
    cells = {flag: sheet.columns[at] for flag, at in found.items() if flag in ORDER_HEADINGS}
    cells |= {end: as_written(cells[end]) for end in ("origin", "destination") if end in cells}
    if "quantity" in found:
        cells["quantity"] = figures_in(sheet, found["quantity"])
    return pd.DataFrame(
        {"file": sheet.name, "row": sheet.rows, "origin": only_origin} | cells | windows.term_cells(sheet, found)
    )


def _by_headings(sheet: Sheet, request: Request, remarks: Remarks) -> dict[str, int]:
    """Return the columns that are named or have usual headings. A delivery date is guessed later, if it is needed."""
    headings = ORDER_HEADINGS | TERM_HEADINGS | {"delivery-date": ()}
    # Beside "slot" or "window end", a due date is the day of the window, and not its end.
    if any(squeezed(heading) in TERM_HEADINGS["window"] for heading in sheet.header):
        headings["deadline"] = tuple(
            name for name in headings["deadline"] if name not in TERM_HEADINGS["delivery-date"]
        )
    return find_columns(sheet, headings, request.columns, remarks, partial(windows.suits, sheet))


def _with_likely_columns(
    sheet: Sheet, by_heading: dict[str, int], request: Request, remarks: Remarks
) -> dict[str, int]:
    """Return the columns, with a window, a date and a quantity known by their contents unless the user has spoken."""
    found = dict(by_heading)
    wanted = [flag for flag in ("window", "date", "quantity") if request.columns.get(flag) is None]
    if any(end in found or request.columns.get(end) for end in windows.ENDS) and "window" in wanted:
        wanted.remove("window")
    if (
        "date" in wanted
        and "date" not in found
        and "time" in found
        and has_date(next(filter(None, sheet.columns[found["time"]]), ""))
    ):
        found["date"] = found.pop("time")
    for flag, find in (("window", windows.window_column), ("date", date_column), ("quantity", quantity_column)):
        if flag not in wanted or flag in found or (flag == "date" and request.days is not None):
            continue
        if (at := find(sheet, [*found.values()])) is not None:
            found[flag] = at
            remarks.notes.append(f"Guessed from the contents of {sheet.name}: --{flag} {quoted(sheet.header[at])}.")
    if "date" in found and found.keys() & {"window", *windows.ENDS} and "delivery-date" not in found:

        def suits(flag: str, at: int) -> bool:
            return at not in found.values() and windows.suits(sheet, flag, at)

        found |= find_columns(sheet, {"delivery-date": TERM_HEADINGS["delivery-date"]}, request.columns, remarks, suits)
    return found


def _dates(orders: pd.DataFrame, order: str | None) -> dict[str, Moment]:
    """Read the orders' dates and their windows' together, since either may show whether the day comes first."""

    def place(cell: str) -> str:
        return first_place(orders[(orders[["date", *windows.DATED]] == cell).any(axis=1)])

    return read_moments([*orders["date"], *windows.dated_cells(orders)], order, place)


def _moments(orders: pd.DataFrame, dated: Mapping[str, Moment], remarks: Remarks) -> pd.DataFrame:
    """A time column of its own overrules the time that comes with a date."""
    moments = pd.DataFrame([dated[cell] for cell in orders["date"]], index=orders.index)
    if set(moments.pop("offset").dropna()) == {0}:
        remarks.notes.append("The times are in UTC, and are taken as they stand. Convert them if yours are not.")
    return moments.assign(time=moments["time"].where(orders["time"] == "", _parsed(orders["time"], _time_of_day)))


def _more_than_times(cells: Iterable[str]) -> set[str]:
    return {cell for cell in set(cells) if cell and not is_time_alone(cell)}


def _time_of_day(cell: str) -> float:
    try:
        hours = clock(cell)
    except ValueError:
        hours = read_moments([cell], "dmy", str)[cell].time
    return hours if 0 <= hours < 48 else math.nan


def _parsed(cells: Sequence[str], parse: Callable[[str], float]) -> list[float]:
    """NaN where a cell cannot be read."""
    values = dict.fromkeys(cells, math.nan)
    for cell in values:
        try:
            values[cell] = parse(cell)
        except ValueError:
            continue
    return [values[cell] for cell in cells]
