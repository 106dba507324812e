"""The one place where a file's bytes become text."""

import codecs
import io
from pathlib import Path

from models.errors import InputError
from twin.files.findings import did_you_mean

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
RESAVE = 'Save it as UTF-8 text (in Excel, "CSV UTF-8").'


def read_text(path: Path, label: str) -> str:
    """A file's text, with "\\n" for every line end. Messages call the file `label`."""
    try:
        data = path.read_bytes()
    except FileNotFoundError:
        raise not_found(path) from None
    except OSError as error:
        reason = "it is a folder" if path.is_dir() else error.strerror
        raise InputError(f"{label}: cannot be read ({reason}).") from None

    encoding = next((name for mark, name in MARKS.items() if data.startswith(mark)), "utf-8")
    try:
        text = data.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        # Nothing in a file tells one legacy code page from another, and a guess would garble ids.
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{label}, line {line}: this is not {encoding.upper()} text. {RESAVE}") from None
    if "\0" in text:
        raise InputError(f"{label}: this is not UTF-8 text. {RESAVE}")
    if not text.strip():
        raise InputError(f"{label}: the file is empty.")
    return io.StringIO(text, newline=None).read()


def not_found(path: Path) -> InputError:
    neighbours = (entry.name for entry in path.parent.glob("*") if entry.name != path.name)
    return InputError(f"{path}: there is no such file or folder.{did_you_mean(path.name, neighbours)}")
