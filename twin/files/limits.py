"""The sizes past which a file is refused, before memory is spent on it. All are well above real use."""

import zipfile
from pathlib import Path

from models.errors import InputError

MOST_NODES = 5_000
"""A matrix of pairs then takes 200 MB, and a case holds several."""
MOST_ROWS = MOST_NODES**2
"""Of one table: a row for every pair of nodes."""
MOST_BYTES = 2 * 10**9
"""Of a file that is read whole, and of an archive once unpacked."""
MOST_PLAN_BYTES = 500 * 10**6
"""In memory a plan takes many times the size of its file."""


def refuse_large(path: str | Path, most: int = MOST_BYTES) -> None:
    """For a file about to be read whole. One that cannot be opened is left for its reader to explain."""
    try:
        size = Path(path).stat().st_size
    except OSError:
        return
    if size > most:
        raise InputError(f"{path}: this file has {_size(size)}, and the limit is {_size(most)}. Is it the right one?")


def refuse_many_nodes(count: int, place: str) -> None:
    if count > MOST_NODES:
        raise InputError(f"{place}: there are {count:,} nodes, and the limit is {MOST_NODES:,}. Group them into zones.")


def refuse_many_rows(count: int, place: str) -> None:
    if count > MOST_ROWS:
        raise InputError(f"{place}: there are {count:,} rows, and the limit is {MOST_ROWS:,}. Sum them by pair first.")


def open_archive(path: str | Path) -> zipfile.ZipFile:
    """A zip file, such as a workbook or a GTFS feed. `zipfile` unpacks no more than the size that is checked here."""
    try:
        archive = zipfile.ZipFile(path)
    except (zipfile.BadZipFile, NotImplementedError, UnicodeDecodeError):
        raise InputError(f"{path}: {_why_unreadable(Path(path))}") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None
    members = archive.infolist()
    if (size := sum(member.file_size for member in members)) > MOST_BYTES:
        fault = f"this unpacks to {_size(size)}, and the limit is {_size(MOST_BYTES)}. Leave out what is not needed."
    elif any(member.flag_bits & 1 for member in members):
        fault = "this has a password. Save it without one."
    else:
        return archive
    archive.close()
    raise InputError(f"{path}: {fault}")


def _why_unreadable(path: Path) -> str:
    with path.open("rb") as file:
        start = file.read(4)
    if not start:
        return "this file is empty."
    if start.startswith(b"PK"):
        return "this file is damaged or was cut short. Save, copy or download it again."
    if start == b"\xd0\xcf\x11\xe0":
        return "this is an old .xls workbook, or one with a password. Save it as .xlsx, without a password."
    kind = "workbook" if path.suffix.lower() in (".xlsx", ".xlsm") else "zip archive"
    return f"this is not a {kind}, whatever its name says."


def _size(count: int) -> str:
    unit, size = next(pair for pair in (("GB", 10**9), ("MB", 10**6), ("kB", 10**3), ("bytes", 0)) if count >= pair[1])
    return f"{count / max(size, 1):,.4g} {unit}"
