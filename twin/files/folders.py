"""Which file of a case's folder, or sheet of its workbook, holds which table."""

from collections.abc import Sequence
from pathlib import Path

from models.schema import Table
from models.settings import Files
from twin.files.decimals import settle
from twin.files.findings import Findings, listed, near_miss
from twin.files.grids import Sheet
from twin.files.headings import SHEETS, names_of, plain_name
from twin.files.sheets import SUFFIXES, read_as_written
from twin.files.workbooks import Workbook

Sheets = dict[str, Sheet | None]
"""By table, for those that the case has; None where one is misnamed or unreadable."""

TABLE_SUFFIXES = {*SUFFIXES, ".xlsb", ".numbers"} - {".txt"}
LESSER = (".txt", ".xls", ".ods")
"""Beside another file of the same name, these hold notes, or are what that file was saved from."""
PROSE = ("case", "settings", "readme", "read_me", "notes", "about", "help")


def table_files(folder: Path, name: str) -> list[Path]:
    """The files that hold a table; more than one is a mistake. A `LESSER` file beside another is passed over."""
    files = [path for path in _files(folder) if path.suffix.lower() in SUFFIXES and _stem(path) == name]
    return [path for path in files if path.suffix.lower() not in LESSER] or files


def read_sheets(folder: Path, tables: Sequence[Table], stated: Files, findings: Findings) -> Sheets:
    known = [table.name for table in tables]
    chosen = {name: files for name in known if (files := table_files(folder, name))}
    sheets: Sheets = dict.fromkeys(chosen)
    for name, (path, *others) in chosen.items():
        findings.errors += [f"{other.name}: {path.name} is the same table. Remove one." for other in others]
        with findings.collecting():
            sheets[name] = read_as_written(path, encoding=stated.encoding)

    absent = [name for name in known if name not in chosen]
    for path in _files(folder):
        name = plain_name(path.name.partition(".")[0])
        looks_like_table = not TABLE_SUFFIXES.isdisjoint(suffix.lower() for suffix in path.suffixes[-2:])
        if any(path in files for files in chosen.values()):
            continue
        if name in absent and looks_like_table:
            sheets[name] = None
            findings.errors.append(f"{path.name}: this cannot be read. Save it as {name}.csv or {name}.xlsx.")
        elif path.suffix.lower() not in TABLE_SUFFIXES:
            continue
        elif name in chosen:
            findings.warnings.append(f"{path.name}: this file is ignored. The model reads {chosen[name][0].name}.")
        elif meant := near_miss(name, absent):
            sheets[meant] = None
            findings.errors.append(f'{path.name}: this is not a known table. Did you mean "{meant}{path.suffix}"?')
        else:
            names = listed([f"{table}.csv" for table in known])
            findings.warnings.append(f"{path.name}: this file is ignored. The model reads {names}.")
    return _settled(sheets, stated, findings)


def read_worksheets(book: Workbook, tables: Sequence[Table], stated: Files, findings: Findings) -> Sheets:
    known = [table.name for table in tables]
    titles = [title for title in book.titles if plain_name(title) not in PROSE]
    names = names_of([title.removesuffix(".csv") for title in titles], known, SHEETS)
    absent = [name for name in known if name not in names]
    sheets: Sheets = {}
    for title, name in zip(titles, names, strict=True):
        label = book.label(title)
        if name in sheets:
            findings.errors.append(f"{label}: sheet {titles[names.index(name)]} is the same table. Rename one.")
        elif name:
            sheets[name] = None
            with findings.collecting():
                if (cells := book.cells(title)).grid:
                    sheets[name] = cells.table(label)
                else:
                    del sheets[name]
        elif meant := near_miss(plain_name(title), absent):
            sheets[meant] = None
            findings.errors.append(f'{label}: this is not a known table. Did you mean "{meant}"?')
        else:
            findings.warnings.append(f"{label}: this sheet is ignored. The model reads {listed(known)}.")
    return _settled(sheets, stated, findings)


def _files(folder: Path) -> list[Path]:
    # Names that begin so are hidden files and Excel's locks.
    return [path for path in sorted(folder.glob("*.*")) if not path.name.startswith((".", "~$"))]


def _stem(path: Path) -> str:
    """Windows hides suffixes, so people save nodes.csv.csv and nodes.csv.txt."""
    return plain_name(path.stem).removesuffix(".csv")


def _settled(sheets: Sheets, stated: Files, findings: Findings) -> Sheets:
    read = {name: sheet for name, sheet in sheets.items() if sheet}
    findings.warnings += [warning for sheet in read.values() for warning in sheet.warnings]
    return sheets | dict(zip(read, settle(list(read.values()), stated.decimal), strict=True))
