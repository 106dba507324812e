"""Writes that either finish or leave nothing behind."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from models.errors import InputError


def write_text(path: str | Path, text: str) -> None:
    write_bytes(path, text.encode("utf-8"))


def write_bytes(path: str | Path, data: bytes) -> None:
    """Writes so that a reader sees the old file or the new one, never a part of either."""
    with writing(path):
        target = Path(path).resolve()  # through a link, not over it
        if target.exists() and not target.is_file():
            raise InputError(f"{path}: cannot be written, as it is a folder or a device. Name a file.")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"{path}: cannot be written, as it is read-only.")
        draft = _draft_in(target.parent)
        try:
            draft.write_bytes(data)
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


@contextmanager
def new_folder(path: str | Path) -> Iterator[Path]:
    """Yields a folder to fill, whose files are in `path` once the block succeeds. Missing parents are made."""
    taken = InputError(f"{path}: already exists. Name a new or empty folder.")
    with writing(path):
        target = Path(path).resolve()
        if (existed := target.exists()) and (not target.is_dir() or any(target.iterdir())):
            raise taken
        # An empty folder is filled, not replaced: a shell may stand in it, or it may be a mounted volume.
        draft = _draft_in(target if existed else target.parent)
        draft.mkdir(parents=True)
    try:
        yield draft
        with writing(path):
            if not existed:
                draft.rename(target)
            elif list(target.iterdir()) != [draft]:
                raise taken
            else:
                for entry in list(draft.iterdir()):
                    entry.rename(target / entry.name)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


@contextmanager
def writing(path: str | Path) -> Iterator[None]:
    """Turns the system's refusal to write `path` into an `InputError`."""
    try:
        yield
    except FileNotFoundError:
        raise InputError(f"{path}: cannot be written, as there is no folder {Path(path).parent}.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}).") from None


def _draft_in(folder: Path) -> Path:
    # Near its target, because a rename is atomic only within one file system; and not from `tempfile`, whose
    # files nobody else may read.
    return folder / f".draft-{uuid.uuid4().hex}"
