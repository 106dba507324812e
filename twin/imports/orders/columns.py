"""Which column of somebody's export holds what."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import partial
from itertools import product
from pathlib import Path

import pandas as pd

from models.errors import InputError
from twin.files.cells import DOUBT, Unreadable
from twin.files.findings import did_you_mean, listed, quoted
from twin.files.headings import squeezed
from twin.files.sheets import Sheet, read_sheet
from twin.imports.imported import Dropped, Remarks
from twin.imports.orders.request import Request


def _each(stems: str, endings: str = "") -> tuple[str, ...]:
    return tuple(stem + ending for stem, ending in product(stems.split(), ["", *endings.split()]))


_OF_A_PLACE = "id code no node zone zoneid location locationid city name"
ORDER_HEADINGS = {
    "origin": _each("origin orig from source shipfrom pickup sender shipper depot warehouse branch", _OF_A_PLACE),
    "destination": _each(
        "destination dest to shipto deliverto dropoff delivery receiver recipient consignee customer", _OF_A_PLACE
    ),
    "quantity": _each("quantity qty parcels packages pieces units pallets cartons items count weight weightkg tonnes"),
    "date": _each("orderdate orderdatetime orderedat date datetime timestamp")
    + _each("created placed released", "at on date")
    + _each("releasedate pickupdate pickupdatetime shipdate day"),
    "time": _each("time ordertime createdtime releasetime pickuptime shiptime timeofday"),
}
"""In order of preference, without spaces or capitals."""
_WINDOWS = "window timewindow tw deliverywindow deliverytimewindow slot timeslot deliveryslot"


def _end(own: str, of_a_window: str) -> tuple[str, ...]:
    """Return the headings of one end of a window: its own names, and those such as "window start"."""
    stems = [*_WINDOWS.split(), "delivery", "deliver", "deliverytime", "time"]
    joined = " ".join(stem + word for stem, word in product(stems, of_a_window.split()))
    return _each(f"{joined} {own}", "time at date datetime hhmm")


TERM_HEADINGS = {
    "earliest": _each("earliest")
    + _end(
        "earliest earliestdelivery earliestarrival notbefore ready open opens opening fromtime",
        "start from begin open opens earliest early after",
    ),
    "deadline": _each("deadline")
    + _end(
        "deadline latest latestdelivery latestarrival notafter due dueby close closes closing totime "
        "promised promisedby",
        "end to until till close closes latest late before by deadline",
    ),
    "window": _each(f"{_WINDOWS} deliverytime deliveryhours zeitfenster lieferfenster créneau 时间窗", "s hhmm"),
    "service-minutes": _each(
        "service servicetime serviceduration stoptime stopduration dwell dwelltime unloadtime unloadingtime "
        "timeonsite onsitetime servicezeit standzeit 服务时间",
        "minutes min mins m seconds sec secs s hours hrs h hmm hhmm hhmmss",
    )
    + _each("stopminutes unloadminutes unloadingminutes"),
    "delivery-date": _each("deliverydate deliveryday requesteddate requesteddeliverydate slotdate windowdate duedate"),
}
"""Of an order's window and service time. These count only where the cells bear them out."""
PLACE_HEADINGS = {
    "node-id": _each("id code") + _each("node place location site zone stop point customer store depot", "id code"),
    "node-name": _each("name label"),
    "node-lat": _each("lat latitude"),
    "node-lon": _each("lon lng long longitude"),
    "node-x": _each("x easting"),
    "node-y": _each("y northing"),
}
FIGURE = re.compile(r"[-+]?\d[\d\s.,:/TZ+-]*")
"""A number, a date or a time: what no heading looks like."""


def open_sheet(path: Path, request: Request, remarks: Remarks, of_orders: bool = False) -> Sheet:
    """Unless the user says, the first row is a header or not by what its cells look like."""
    sheet, flag = (request.sheet, "--sheet") if of_orders else (None, None)
    read = partial(read_sheet, path, encoding=request.encoding, decimal=request.decimal, sheet=sheet, sheet_flag=flag)
    found = _headed_or_not(read, remarks) if request.header is None else read(header=request.header)
    remarks.notes += found.warnings
    return found


def _headed_or_not(read: Callable[..., Sheet], remarks: Remarks) -> Sheet:
    headed = read(header=True)
    usual = sum(squeezed(heading) in _USUAL for heading in headed.header)
    like_data = sum(
        bool(FIGURE.fullmatch(heading) or (heading and heading in cells))
        for heading, cells in zip(headed.header, headed.columns, strict=True)
    )
    if like_data and like_data >= usual:
        remarks.notes.append(f"{headed.name} has no header, since its first row looks like data (else: --header).")
        return read(header=False)
    if like_data or not usual:
        remarks.notes.append(f"Row {headed.header_row} of {headed.name} is taken for a header (else: --no-header).")
    return headed


def find_columns(
    sheet: Sheet,
    usual: Mapping[str, Sequence[str]],
    named: Mapping[str, str | None],
    remarks: Remarks,
    suits: Callable[[str, int], bool] = lambda flag, at: True,
) -> dict[str, int]:
    """The position of each column that the user names or that has a usual heading and `suits` it, by its flag."""
    given = {flag: name for flag in usual if (name := named.get(flag)) is not None}
    found = {flag: _position(sheet, flag, name) for flag, name in given.items() if name.casefold() != "none"}
    for flag, named_at in found.items():
        if sheet.rows and not any(sheet.columns[named_at]):
            raise InputError(
                f"--{flag}: column {quoted(sheet.header[named_at])} of {sheet.name} is empty. Name another."
            )
    headings, guesses = [squeezed(heading) for heading in sheet.header], []
    for flag in (flag for flag in usual if flag not in given):
        fitting = (headings.index(name) for name in usual[flag] if name in headings)
        if (at := next((at for at in fitting if at not in found.values() and suits(flag, at)), None)) is not None:
            found[flag] = at
            if headings[at] != squeezed(flag.removeprefix("node-")):
                guesses.append(f"--{flag} {quoted(sheet.header[at])}")
    if guesses:
        remarks.notes.append(f"Guessed from the headings of {sheet.name}: {' '.join(guesses)}.")
    return found


def leave_unread(path: Path, sheet: Sheet, read: Collection[int], remarks: Remarks) -> None:
    """Remember the other columns that hold anything. One file may be read twice, for its orders and its places."""
    others = [heading for at, heading in enumerate(sheet.header) if at not in read and any(sheet.columns[at])]
    key = (path.resolve(), sheet.name)
    remarks.unread[key] = [heading for heading in remarks.unread.get(key, others) if heading in others]


def dropped_columns(remarks: Remarks) -> Iterator[Dropped]:
    for (_, name), headings in remarks.unread.items():
        if headings:
            what = f"{'column' if len(headings) == 1 else 'columns'} {listed(list(map(quoted, headings)))} of {name}"
            yield Dropped(
                what, "an import reads only an order's ends, quantity, times and window, and where each place is"
            )


def figures_in(sheet: Sheet, at: int) -> Sequence[str]:
    """A column of numbers. A doubt about the decimal mark is no one row's fault, so no row is dropped for it."""
    for position, cell in enumerate(sheet.columns[at]):
        if isinstance(cell, Unreadable) and cell.fault == DOUBT:
            raise InputError(f"{sheet.place(position, sheet.header[at])}: {quoted(cell.written)} {DOUBT}")
    return sheet.columns[at]


def first_place(orders: pd.DataFrame) -> str:
    """Return the file and the row of the first of these orders."""
    return f"{orders['file'].iloc[0]}, row {orders['row'].iloc[0]}"


def unnamed(sheet: Sheet, what: str, flags: str) -> InputError:
    return InputError(f"{sheet.name}: no column is known to hold {what}. Name it with {flags}. {_offer(sheet)}")


def _position(sheet: Sheet, flag: str, name: str) -> int:
    if name in sheet.header:
        return sheet.header.index(name)
    if (bare := squeezed(name)) and bare in (headings := [squeezed(heading) for heading in sheet.header]):
        return headings.index(bare)
    if name.isdecimal() and 1 <= int(name) <= len(sheet.header):
        return int(name) - 1
    hint = _offer(sheet) if name.isdecimal() else did_you_mean(name, sheet.header, _offer(sheet)).strip()
    raise InputError(f"--{flag}: {sheet.name} has no column {quoted(name)}. {hint}")


def _offer(sheet: Sheet) -> str:
    """Each column by its number, with its heading or else its first cell."""
    shown = [
        f"{number} ({quoted(cells[0] if heading == str(number) and cells else heading)})"
        for number, (heading, cells) in enumerate(zip(sheet.header, sheet.columns, strict=True), 1)
    ]
    return f"The columns are {listed(shown)}."


_USUAL = {name for names in (ORDER_HEADINGS | TERM_HEADINGS | PLACE_HEADINGS).values() for name in names}
