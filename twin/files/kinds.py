"""The kinds of file that commands write, each known by its content, whatever its name."""

import codecs
import json
import re
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from twin.files.plans import LISTS

START_BYTES = 2**20
"""What is read of a file, or of a part of an archive, whose start tells its kind."""


@dataclass(frozen=True)
class Kind:
    name: str
    """As a message calls it, with its article."""
    test: Callable[[Path], bool]

    def includes(self, path: Path) -> bool:
        """Tell whether the file is of this kind. One that cannot be read is not."""
        try:
            return self.test(path)
        except Exception:  # another kind of file can fail a parser in any way
            return False


def _is_plan(path: Path) -> bool:
    # The start that `write_plan` gives it also marks a plan that an edit has left with a syntax error.
    if re.match(rb'\{\s*"format": \d+,\s*"status": "\w+",\s*"hubs": \[', _start(path)):
        return True
    members = _json_object(path)
    return "format" in members and any(isinstance(members.get(key), list) for key in LISTS)


def _is_exported_workbook(path: Path) -> bool:
    with zipfile.ZipFile(path) as book:
        sheets = re.findall(rb'<sheet [^>]*?name="([^"]*)"', _part(book, "xl/workbook.xml").lower())
        if b"summary" not in sheets or {b"case", b"case.toml", b"settings", b"demand"}.intersection(sheets):
            return False
        parts = {"xl/sharedStrings.xml", "xl/worksheets/sheet1.xml"}.intersection(book.namelist())
        return any(b">freight-twin<" in _part(book, name) for name in parts)


def _is_exported_zip(path: Path) -> bool:
    with zipfile.ZipFile(path) as archive:
        only_tables = all(name.endswith(".csv") for name in archive.namelist())
        return only_tables and b"\nfreight-twin," in _part(archive, "summary.csv")


def _is_exported_geojson(path: Path) -> bool:
    facts = [feature["properties"] for feature in _json_object(path)["features"]]
    return {"sends", "receives"} <= facts[0].keys() and all(its["kind"] in ("node", "hub", "flow") for its in facts)


def _is_report(path: Path) -> bool:
    start = _start(path)
    return start.startswith(b"<!DOCTYPE html>") and " · Freight Twin</title>".encode() in start


def _start(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(START_BYTES).removeprefix(codecs.BOM_UTF8)


def _part(archive: zipfile.ZipFile, name: str) -> bytes:
    with archive.open(name) as part:
        return part.read(START_BYTES)


def _json_object(path: Path) -> dict[str, Any]:
    """Return the file's members. A large table is not read to find that it has none."""
    if not _start(path).lstrip(b" \t\r\n\0\xff\xfe").startswith(b"{"):
        return {}
    data = path.read_bytes()
    return json.loads(data.decode(json.detect_encoding(data), "replace"))


PLAN = Kind("a plan", _is_plan)
REPORT = Kind("a report", _is_report)
EXPORTS = {
    "xlsx": Kind("an exported workbook", _is_exported_workbook),
    "csv": Kind("an exported zip of CSV files", _is_exported_zip),
    "geojson": Kind("an exported GeoJSON file", _is_exported_geojson),
}
