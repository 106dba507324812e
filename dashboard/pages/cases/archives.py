"""A case out of a zip file. No member's name decides which folder is written to."""

import lzma
import re
import shutil
import zlib
from pathlib import Path
from zipfile import BadZipFile, ZipFile, ZipInfo

from dashboard.guard import MOST_UPLOAD_BYTES
from models.errors import InputError
from twin.errors import NO_ROOM
from twin.files.findings import listed, quoted
from twin.files.limits import open_archive
from twin.files.workbooks import SUFFIXES as WORKBOOKS

MOST_UNPACKED_BYTES = 10 * MOST_UPLOAD_BYTES
MOST_FILES = 100
FILE_NAME = re.compile(r"(?!(con|prn|aux|nul|com\d|lpt\d) *\.)\w[\w .()&+,'-]{0,99}\.\w{1,10}", re.IGNORECASE)
"""One that every system takes for a plain file in the folder: no separator, drive or device."""

Members = dict[tuple[str, ...], ZipInfo]
"""By the words of their paths."""


def unpack(path: Path, into: Path) -> Path:
    """Writes the files beside case.toml, or else the only workbook, and returns what to read as the case."""
    with open_archive(path) as archive:
        members = _visible(archive)
        *home, entry = _entry(members, path)
        is_workbook = entry.lower().endswith(WORKBOOKS)
        files = {words[-1]: member for words, member in members.items() if list(words[:-1]) == home}
        files = {entry: files[entry]} if is_workbook else {name: its for name, its in files.items() if "." in name}
        if problems := _problems(files):
            raise InputError(*(f"{path}: {problem}" for problem in problems))
        for name, member in files.items():
            try:
                with archive.open(member) as source, (into / name).open("wb") as target:
                    shutil.copyfileobj(source, target)
            except (BadZipFile, EOFError, NotImplementedError, OSError, lzma.LZMAError, zlib.error) as error:
                if isinstance(error, OSError) and error.errno in NO_ROOM:
                    raise
                raise InputError(f"{path}: {quoted(name)} cannot be unpacked. Zip the folder again.") from None
    return into / entry if is_workbook else into


def _visible(archive: ZipFile) -> Members:
    """Without what macOS and Excel leave in a folder."""
    members = {tuple(re.split(r"[/\\]", member.filename)): member for member in archive.infolist()}
    return {words: its for words, its in members.items() if words[-1] and not words[-1].startswith((".", "~$"))}


def _entry(members: Members, path: Path) -> tuple[str, ...]:
    settings = [words for words in members if words[-1].lower() in ("case.toml", "case.toml.txt")]
    workbooks = [words for words in members if words[-1].lower().endswith(WORKBOOKS)]
    if not settings and len(workbooks) != 1:
        raise InputError(f"{path}: there is no case.toml in this archive. Zip the folder that holds it and the tables.")
    depth = min(map(len, settings or workbooks))
    first, *others = (words for words in settings or workbooks if len(words) == depth)
    if others:
        some = listed([quoted("/".join(words)) for words in (first, others[0])])
        raise InputError(f"{path}: this holds more than one case, such as {some}. Zip one folder alone.")
    return first


def _problems(files: dict[str, ZipInfo]) -> list[str]:
    if len(files) > MOST_FILES:
        return [f"the case's folder has {len(files):,} files, and the limit is {MOST_FILES}. Keep only its tables."]
    if sum(member.file_size for member in files.values()) > MOST_UNPACKED_BYTES:
        return [f"this unpacks to over {MOST_UNPACKED_BYTES / 2**20:,.0f} MB. Run it from the command line."]
    odd = [name for name in files if not FILE_NAME.fullmatch(name)]
    return [f"{quoted(name)} is not a plain file name. Rename it, or leave it out." for name in odd]
