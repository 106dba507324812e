"""The failures of a disk. They are `InputError`s, since the user can mend them and the program cannot."""

import errno
from pathlib import Path
from typing import Any

from models.errors import InputError

NO_ROOM = {errno.ENOSPC, errno.EDQUOT, errno.EFBIG}


class WriteError(InputError):
    """The system refused to write a file."""

    reason: str
    """In the system's words, such as "No space left on device"."""
    full: bool
    """Whether it was for lack of room, which the user may yet make."""


class NotStoredError(InputError):
    """A study finished, but the run store could not take its result."""

    result: Any
    """The whole result, whose `id` is empty."""


def write_error(path: str | Path, reason: str, full: bool) -> WriteError:
    """Return the error that says why `path` cannot be written."""
    error = WriteError(f"{path}: cannot be written ({reason})." + " Free some space." * full)
    error.reason, error.full = reason, full
    return error


def no_room(error: OSError) -> str:
    """Return the message for a full disk that a library or a temporary file ran into."""
    return str(write_error(error.filename or "A file", str(error.strerror), full=True))
