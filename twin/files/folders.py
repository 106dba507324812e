"""Which file of a case's folder holds which table."""

from collections.abc import Sequence
from pathlib import Path

from models.schema import Table
from twin.files.findings import Findings, listed, near_miss
from twin.files.sheets import READERS, Sheet
from twin.files.tables import plain_name

TABLE_SUFFIXES = {*READERS, ".tsv", ".xls", ".xlsx", ".ods", ".parquet"}


def read_sheets(folder: Path, tables: Sequence[Table], findings: Findings) -> dict[str, Sheet | None]:
    """The sheet of each table that has a file; None where that file is misnamed or unreadable."""
    known = [table.name for table in tables]
    # Names that begin so are hidden files and Excel's locks.
    files = [path for path in sorted(folder.glob("*.*")) if not path.name.startswith((".", "~$"))]
    chosen: dict[str, Path] = {}
    for path in files:
        name = plain_name(path.stem)
        if name in known and path.suffix.lower() in READERS and chosen.setdefault(name, path) != path:
            findings.errors.append(f"{path.name}: {chosen[name].name} is the same table. Remove one.")

    sheets: dict[str, Sheet | None] = dict.fromkeys(chosen)
    for name, path in chosen.items():
        with findings.collecting():
            sheets[name] = READERS[path.suffix.lower()](path)

    absent = [name for name in known if name not in chosen]
    for path in files:
        name, looks_like_table = (
            plain_name(path.name.partition(".")[0]),
            path.suffix.lower() in TABLE_SUFFIXES,
        )
        if path in chosen.values():
            continue
        if name in absent and (looks_like_table or path.suffix.lower() == ".txt"):
            sheets[name] = None
            findings.errors.append(f"{path.name}: this cannot be read. Save it as {name}.csv.")
        elif looks_like_table and (meant := near_miss(name, absent)):
            sheets[meant] = None
            findings.errors.append(f'{path.name}: this is not a known table. Did you mean "{meant}.csv"?')
        elif looks_like_table:
            names = listed([f"{table}.csv" for table in known])
            findings.warnings.append(f"{path.name}: this file is ignored. The model reads {names}.")
    return sheets
