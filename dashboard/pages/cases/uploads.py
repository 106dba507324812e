"""Where uploaded cases wait to be checked and run: a folder that stays small, under names of the server's own."""

import re
import secrets
import shutil
import threading
import time
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from dashboard.guard import MOST_UPLOAD_BYTES, UPLOAD_LIMIT
from models.errors import InputError
from twin.files.atomic import writing
from twin.files.workbooks import SUFFIXES as WORKBOOKS

SUFFIXES = (*WORKBOOKS, ".zip")
MOST_KEPT = 20
KEPT_HOURS = 24
LONGEST_NAME = 120
TOKEN = re.compile(r"[0-9a-f]{32}")
TOO_LARGE = (
    f"This file is over {UPLOAD_LIMIT}, the limit for an upload. The command line takes larger cases: twin run FILE"
)
GONE = f"This upload is not here. Only the last {MOST_KEPT} are kept, for {KEPT_HOURS} hours: upload it again."

_tidying = threading.Lock()


class TooLargeError(InputError):
    pass


@dataclass(frozen=True)
class Upload:
    folder: Path
    name: str
    """What the user calls it. It is shown, and is never part of a path."""

    @property
    def token(self) -> str:
        return self.folder.name

    @property
    def is_archive(self) -> bool:
        return self.name.lower().endswith(".zip")

    @property
    def file(self) -> Path:
        return self.folder / f"{self.token}{'.zip' if self.is_archive else '.xlsx'}"


class Uploads:
    def __init__(self, store_folder: Path) -> None:
        self.folder = store_folder / ".uploads"

    def receive(self, name: str, content: IO[bytes]) -> Upload:
        """Counts the bytes itself, whatever length the request declared."""
        upload = Upload(self.folder / secrets.token_hex(16), _shown(name))
        if not upload.name.lower().endswith(SUFFIXES):
            raise InputError(f'"{upload.name}" is not a case. Upload a workbook, or a .zip of a case\'s folder.')
        try:
            with writing(Path(upload.name)):
                upload.folder.mkdir(mode=0o700, parents=True)
                with upload.file.open("wb") as file:
                    while chunk := content.read(2**16):
                        if file.tell() + len(chunk) > MOST_UPLOAD_BYTES:
                            raise TooLargeError(TOO_LARGE)
                        file.write(chunk)
                (upload.folder / "name").write_text(upload.name, encoding="utf-8")
        except BaseException:
            shutil.rmtree(upload.folder, ignore_errors=True)
            raise
        self.tidy()
        return upload

    def find(self, token: str) -> Upload:
        self.tidy()
        if not TOKEN.fullmatch(token):
            raise InputError(GONE)
        try:
            return Upload(self.folder / token, (self.folder / token / "name").read_text(encoding="utf-8"))
        except OSError:
            raise InputError(GONE) from None

    def tidy(self) -> None:
        """Removes the old ones, and the oldest of too many."""
        with _tidying:
            ages = {path: _hours_old(path) for path in self.folder.glob("*") if TOKEN.fullmatch(path.name)}
            for rank, path in enumerate(sorted(ages, key=ages.__getitem__)):
                if rank >= MOST_KEPT or ages[path] > KEPT_HOURS:
                    shutil.rmtree(path, ignore_errors=True)


def _hours_old(path: Path) -> float:
    try:
        return (time.time() - path.stat().st_mtime) / 3600
    except OSError:  # another server over the same runs has just removed it
        return float("inf")


def _shown(name: str) -> str:
    last = re.split(r"[/\\]", name)[-1]
    return "".join(letter for letter in last if letter.isprintable()).strip()[-LONGEST_NAME:]
