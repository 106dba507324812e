"""The work that a study has finished, kept by fingerprint so that the next attempt need not do it again.

Each attempt writes a SQLite file of its own in the run store, and holds its lock for as long as it lives. A file that
can be opened is therefore one that an earlier attempt left behind.
"""

import os
import secrets
import sqlite3
import time
from collections.abc import Iterable
from contextlib import closing, suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote

from twin.files.packing import Work, pack, unpack
from twin.progress import alert

ABANDONED_DAYS = 30
"""After this long, nobody will carry on from a journal."""


class Journal:
    """Without a `folder`, it is a temporary file that goes when the process does."""

    def __init__(self, folder: Path | None, study: str) -> None:
        self.failure: str | None = None
        """Why some work could not be written. The study goes on without it."""
        self._path = folder / f".journal-{study}-{secrets.token_hex(6)}.sqlite" if folder else None
        self._earlier = _left_behind(folder, study) if folder else {}
        self._written: set[str] = set()
        self._wanted: set[str] = set()
        self._file: sqlite3.Connection | None = None

    @property
    def worth_resuming(self) -> bool:
        return bool(self._path) and (bool(self._written) or any(map(self.inherited, self._wanted)))

    def __contains__(self, key: str) -> bool:
        return key in self._written or self.inherited(key)

    def wrote(self, key: str) -> bool:
        return key in self._written

    def inherited(self, key: str) -> bool:
        return any(key in keys for keys in self._earlier.values())

    def claim(self, keys: Iterable[str]) -> set[str]:
        """Note that this work is part of the study. Returns what of it is news, and was done by an earlier attempt."""
        new = set(keys) - self._wanted
        self._wanted |= new
        return set(filter(self.inherited, new))

    def read(self, key: str) -> Any:
        """None if it is missing or damaged."""
        with suppress(Exception):  # damage takes many forms, and the cure for all is to do the work again
            if self._file and key in self._written:
                return _read(self._file, key)
        for path, keys in self._earlier.items():
            if key in keys:
                with suppress(Exception), closing(_open(path, patience=2.0)) as file:
                    return _read(file, key)
        return None

    def write(self, key: str, work: Work | bytes) -> None:
        """Bytes are work that a worker has already packed."""
        if self.failure:
            return
        packed = work if isinstance(work, bytes) else pack(work)
        try:
            self._file = self._file or _create(self._path)
            self._file.execute("INSERT OR REPLACE INTO work VALUES (?, ?)", (key, packed))
            self._written.add(key)
        except sqlite3.Error as error:
            self.fail(str(error))

    def fail(self, reason: str) -> None:
        """Stop writing, and say so at once. Further tries could each wait for the disk, and take its last room."""
        self.failure = reason
        if self._path:
            alert(
                f"Warning: finished work cannot be kept in {self._path.parent} ({reason}). The work goes on. "
                "If the disk is full, free some space before it ends."
            )

    def close(self, *, finished: bool) -> None:
        """A finished study takes its journal away, and any earlier one that holds nothing but its own work."""
        if self._file:
            self._file.close()
        if self._path and not self._written:
            _remove(self._path)
        if finished and self._path:
            for path in (self._path, *(path for path, keys in self._earlier.items() if keys <= self._wanted)):
                _remove(path)


def _create(path: Path | None) -> sqlite3.Connection:
    file = sqlite3.connect(path or "", isolation_level=None, check_same_thread=False)
    file.executescript(
        "PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;"
        "CREATE TABLE IF NOT EXISTS work (key TEXT PRIMARY KEY, packed BLOB)"
    )
    return file


def _open(path: Path, patience: float) -> sqlite3.Connection:
    # `as_uri` would make a network share's server the host, which SQLite refuses, so every slash is escaped.
    return sqlite3.connect(f"file:{quote(os.fsencode(path), safe='')}?mode=rw", timeout=patience, uri=True)


def _read(file: sqlite3.Connection, key: str) -> Work:
    return unpack(file.execute("SELECT packed FROM work WHERE key = ?", (key,)).fetchone()[0])


def _left_behind(folder: Path, study: str) -> dict[Path, set[str]]:
    """The keys in each journal of this kind of study that is neither in use nor damaged. Old ones are cleared away."""
    found = {}
    for path in sorted(folder.glob(".journal-*.sqlite")):
        with suppress(sqlite3.Error, OSError):
            if time.time() - path.stat().st_mtime > ABANDONED_DAYS * 86400:
                _remove(path)
            elif path.name.startswith(f".journal-{study}-"):
                with closing(_open(path, patience=0.0)) as file:
                    found[path] = {key for (key,) in file.execute("SELECT key FROM work")}
    return found


def _remove(path: Path) -> None:
    for ending in ("", "-wal", "-shm"):
        with suppress(OSError):
            path.with_name(path.name + ending).unlink()
