"""Each order's own window and service time: which columns hold them, and what their cells say."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from statistics import median

import numpy as np
import pandas as pd

from models.errors import InputError
from twin.files.cells import ABSENT, as_written
from twin.files.dates import Moment, has_date, is_calendar
from twin.files.findings import quoted
from twin.files.headings import squeezed
from twin.files.periods import duration_minutes, is_moment, time_alone, window_ends
from twin.files.sheets import Sheet
from twin.imports.imported import Dropped, Remarks
from twin.imports.orders.columns import TERM_HEADINGS, figures_in, first_place
from twin.imports.orders.contents import mostly
from twin.phrases import counted

ENDS = ["earliest", "deadline"]
TERMS = [*ENDS, "service_minutes"]
"""The columns that an order's terms have in `history` and in `nodes`."""
DATED = [*ENDS, "delivery-date"]
FORMS = {
    "earliest": "a time, such as 09:00 or 2024-01-31 09:00",
    "deadline": "a time, such as 12:00 or 2024-01-31 12:00",
    "window": "a window, such as 09:00-12:00",
    "service-minutes": "a duration, such as 15 or 0:15",
    "delivery-date": "a date, such as 2024-01-31",
}
UNSTATED = {cell.casefold() for cell in ABSENT} | {"-", "\u2013", "\u2014", "any", "anytime", "any time", "all day"}
NOT_OF_A_DELIVERY = re.compile("pick|collect|load|shift|driver|actual|order")
LEAST_READABLE = 0.6
LONGEST_GUESSED_MINUTES = 240
"""A column whose usual stop is longer more likely holds seconds, or the time of day."""
LONGEST_NIGHT_HOURS = 16
"""22:00-02:00 passes midnight, but 15:00-13:00 is a mistake."""
LATEST_HOURS = 999
"""A clock time has three digits at most."""


def suits(sheet: Sheet, flag: str, at: int) -> bool:
    """Return whether a column's cells bear out what its heading suggests."""
    if flag == "time":
        return not _holds_windows(sheet, at)
    if flag not in FORMS:
        return True
    cells, heading = _stated(sheet.columns[at]), sheet.header[at]
    if not _readable(flag, cells, heading):
        return False
    if flag in ENDS:  # Beside a start of 480, an end of 1020 is minutes from midnight, and not 10:20.
        others = TERM_HEADINGS[ENDS[1 - ENDS.index(flag)]]
        beside = (
            _stated(its) for name, its in zip(sheet.header, sheet.columns, strict=True) if squeezed(name) in others
        )
        return not any(mostly(its, lambda cell: bool(re.fullmatch(r"\d{3}", cell)), 0.1) for its in (cells, *beside))
    minutes = (duration_minutes(cell, heading) for cell in set(cells))
    return flag != "service-minutes" or median(each for each in minutes if each >= 0) <= LONGEST_GUESSED_MINUTES


def window_column(sheet: Sheet, taken: Sequence[int]) -> int | None:
    """Return the one other column that holds windows, whatever its heading."""
    others = (at for at, heading in enumerate(sheet.header) if not NOT_OF_A_DELIVERY.search(squeezed(heading)))
    holding = [at for at in others if at not in taken and _holds_windows(sheet, at)]
    return holding[0] if len(holding) == 1 else None


def doubted_columns(sheet: Sheet, found: Mapping[str, int], named: Mapping[str, str | None]) -> Iterator[str]:
    """Yield a note for each column that has the heading of a term, but is left unread for its cells."""
    for at, heading in enumerate(sheet.header):
        for flag in (flag for flag, usual in TERM_HEADINGS.items() if squeezed(heading) in usual):
            wanted = flag not in found and named.get(flag) is None and at not in found.values()
            if wanted and any(_stated(sheet.columns[at])) and not suits(sheet, flag, at):
                yield (
                    f"Column {quoted(heading)} of {sheet.name} is not taken for --{flag}, "
                    f"whose cells are each {FORMS[flag]}."
                )


def term_cells(sheet: Sheet, found: Mapping[str, int]) -> dict[str, Sequence[str] | Sequence[float]]:
    """Return the text of each order's ends, delivery date and service time, and that time in `service_minutes`."""
    text = {flag: _stated(as_written(sheet.columns[at])) for flag, at in found.items() if flag in FORMS}
    for flag, cells in text.items():
        heading = sheet.header[found[flag]]
        if not _readable(flag, _stated(sheet.columns[found[flag]]), heading):
            bad = next((at for at, cell in enumerate(cells) if cell and not _readable(flag, [cell], heading)), 0)
            raise InputError(
                f"--{flag}: {sheet.place(bad, heading)}: {quoted(cells[bad])} is not {FORMS[flag]}. "
                "Mend the column, or name another (or none)."
            )
    if "delivery-date" in text and not text.keys() & {"window", *ENDS}:
        raise InputError("--delivery-date says which day a window is on. For the day that an order is due: --deadline.")
    if windows := text.pop("window", None):
        ends = {cell: window_ends(cell) or (cell, cell + "?" * bool(cell)) for cell in set(windows)}
        for side, end in enumerate(ENDS):
            own = text.get(end, [""] * len(windows))
            text[end] = [cell or ends[window][side] for cell, window in zip(own, windows, strict=True)]
    if (at := found.get("service-minutes")) is None:
        return {**text}
    figures = figures_in(sheet, at)
    minutes = {cell: duration_minutes(cell, sheet.header[at]) for cell in set(figures)}
    return {**text, "service_minutes": [round(minutes[cell], 4) for cell in figures]}


def dated_cells(orders: pd.DataFrame) -> list[str]:
    """Return the distinct cells of the windows that are more than a time of day."""
    return [cell for column in DATED for cell in orders[column].unique() if cell and math.isnan(time_alone(cell))]


def window_hours(orders: pd.DataFrame, day: pd.Series, dated: Mapping[str, Moment]) -> pd.DataFrame:
    """Return each order's ends in hours from the midnight of its `day`, and the `window_day`, if its cells give one.

    An end that cannot be read is NaN. Where an order has no calendar day, they count from its window's own.
    """
    start, end, delivery = (_moments(orders[column], dated) for column in DATED)
    with_dates = pd.concat([start, end]).dropna(subset="day")
    if (with_dates["time"].fillna(0) == 0).all():  # as a spreadsheet writes a date alone
        end["time"] = end["time"].where(end["day"].isna())
    opens = start["time"].mask(start["time"].isna() & start["day"].notna(), 0.0)
    closes = end["time"].mask(end["day"].notna() & end["time"].isna() | end["day"].isna() & (end["time"] == 0), 24.0)

    window_day = (opens_on := start["day"].fillna(delivery["day"])).fillna(end["day"])
    midnight = day.where(day.map(is_calendar).astype(bool), window_day)
    opens += 24 * (opens_on - midnight).fillna(0)
    closes += 24 * (end["day"].fillna(window_day) - midnight).fillna(0)
    closes += 24 * (end["day"].isna() & (closes < opens) & (closes + 24 - opens <= LONGEST_NIGHT_HOURS))
    lost = (orders["delivery-date"] != "") & window_day.isna()
    return pd.DataFrame({"earliest": opens.mask(lost), "deadline": closes.mask(lost), "window_day": window_day})


def sound_terms(orders: pd.DataFrame, hours: pd.DataFrame, remarks: Remarks) -> pd.DataFrame:
    """Return the orders' `TERMS`. A faulty one is left empty and reported, so that the order still counts as demand."""
    terms = hours.loc[orders.index, ENDS].assign(service_minutes=pd.to_numeric(orders["service_minutes"]))

    def leave_out(what: str, columns: list[str], bad: pd.Series, why: str) -> None:
        if bad.any():
            first = orders[bad].iloc[0]
            cells = dict.fromkeys(first[column.replace("_", "-")].removesuffix("?") for column in columns)
            where = f"{'first in ' * int(bad.sum() > 1)}{first_place(orders[bad])}"
            why += f" ({where}: {' to '.join(map(quoted, filter(None, cells)))})"
            remarks.dropped.append(Dropped(f"the {what} of {counted(int(bad.sum()), 'order')}", why))
            terms.loc[bad, columns] = math.nan

    leave_out("window", ENDS, (terms[ENDS].isna() & (orders[ENDS] != "")).any(axis=1), "it cannot be read")
    leave_out("window", ENDS, terms["deadline"] < terms["earliest"], "it ends before it starts")
    leave_out("window", ENDS, terms["deadline"] <= 0, "it is over before the order's day")
    leave_out("window", ENDS, (terms[ENDS] > LATEST_HOURS).any(axis=1), f"it is over {LATEST_HOURS} hours away")
    unread = terms["service_minutes"].isna() & (orders["service-minutes"] != "")
    leave_out("service time", ["service_minutes"], unread, "it cannot be read")
    return terms.assign(earliest=np.maximum(terms["earliest"], 0.0))


def _moments(cells: pd.Series, dated: Mapping[str, Moment]) -> pd.DataFrame:
    """Return each cell's day and time. A bare number, which in a column of dates counts days, is neither here."""
    read = {cell: (math.nan, time_alone(cell)) for cell in cells.unique()}
    more = (cell for cell, (_, time) in read.items() if cell and math.isnan(time))
    read |= {cell: dated[cell][:2] for cell in more if is_calendar(dated[cell].day)}
    return pd.DataFrame([read[cell] for cell in cells], cells.index, ["day", "time"], dtype=float)


def _stated(cells: Sequence[str]) -> list[str]:
    return ["" if cell.casefold() in UNSTATED else cell for cell in cells]


def _readable(flag: str, cells: Sequence[str], heading: str) -> bool:
    if flag == "service-minutes":
        return mostly(cells, lambda cell: duration_minutes(cell, heading) >= 0, LEAST_READABLE)
    if flag == "window":
        return mostly(as_written(cells), lambda cell: window_ends(cell) is not None, LEAST_READABLE)
    return mostly(as_written(cells), has_date if flag == "delivery-date" else is_moment, LEAST_READABLE)


def _holds_windows(sheet: Sheet, at: int) -> bool:
    """Return whether the cells can be nothing but windows. 10-12 may be a size, and 09:00-05:00 a time with a zone."""

    def is_window(cell: str) -> bool:
        ends = window_ends(cell) if re.search(r"\d:\d\d|\d ?(h|[ap]\.?m)", cell, re.I) else None
        return ends is not None and time_alone(ends[0]) < time_alone(ends[1])

    return mostly(_stated(as_written(sheet.columns[at])), is_window)
