"""A stored result as the bytes of a download, or on disk."""

import io
import json
import zipfile
from pathlib import Path

from models.errors import InputError
from twin.exports.geojson import features_of
from twin.exports.spreadsheets import csv_bytes, workbook_bytes
from twin.exports.tables import Stored, tables_of
from twin.files.atomic import new_folder, write_bytes
from twin.files.destinations import require_place_for_file, require_place_for_folder
from twin.files.findings import listed
from twin.files.kinds import EXPORTS

SUFFIXES = {"xlsx": ".xlsx", "csv": ".zip", "geojson": ".geojson"}
"""Each format, and how the name of its one file ends."""


def export_bytes(result: Stored, format: str) -> bytes:
    """A workbook, a zip of CSV files, or GeoJSON."""
    if _known(format) == "xlsx":
        return workbook_bytes(tables_of(result))
    if format == "geojson":
        collection = {"type": "FeatureCollection", "name": result.case.name, "features": features_of(result)}
        return json.dumps(collection, ensure_ascii=False, allow_nan=False).encode()
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, table in tables_of(result).items():
            archive.writestr(f"{name}.csv", csv_bytes(table))
    return packed.getvalue()


def export(result: Stored, out: Path | None = None, format: str | None = None) -> tuple[Path, str]:
    """Returns where it wrote, and in which format. Either follows from the other; CSV files go in a folder or a zip."""
    if out is None:
        format = _known(format or "xlsx")
        out = Path(result.id + ("" if format == "csv" else SUFFIXES[format]))
    suffix = out.suffix.lower()
    implied = ({its: name for name, its in SUFFIXES.items()} | {".json": "geojson"}).get(suffix)
    if suffix == ".csv" or not (format or implied or not suffix or out.is_dir()):
        raise InputError(f"{out}: name a folder for CSV files, or a file that ends in .xlsx, .geojson or .zip.")
    format = _known(format or implied or "csv")
    if implied not in (None, format):
        raise InputError(f"{out}: this name is for {implied}, but --format is {format}. Change either.")
    if format == "csv" and not implied:
        require_place_for_folder(out, result.folder.parent)
        with new_folder(out) as folder:
            for name, table in tables_of(result).items():
                write_bytes(folder / f"{name}.csv", csv_bytes(table))
    else:
        require_place_for_file(out, EXPORTS[format], result.folder.parent)
        write_bytes(out, export_bytes(result, format))
    return out, format


def _known(format: str) -> str:
    if format not in SUFFIXES:
        raise InputError(f'format: "{format}" is not one. Choose {listed(list(SUFFIXES), "or")}.')
    return format
