"""The run store: where runs are kept, and under which names."""

import re
import secrets
from contextlib import suppress
from dataclasses import asdict, fields
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, cast

import pandas as pd

from models.errors import InputError
from models.plan import Plan
from twin.errors import WriteError
from twin.files.atomic import probe, writing
from twin.files.destinations import require_outside_runs, store_folder
from twin.files.findings import did_you_mean
from twin.files.plans import write_plan
from twin.results import Comparison, Run
from twin.run_folder import Entry, read_entry, read_result
from twin.studies.signatures import type_checked
from twin.study import Study

if TYPE_CHECKING:
    from twin import Hardening, Stress, Sweep


class Store:
    def __init__(self, folder: str | Path | None = None) -> None:
        self.folder = store_folder(folder)

    def prepare(self) -> str | None:
        """Fail before the work is done, if its result could never be kept. Return the reason if the disk is full."""
        require_outside_runs(self.folder)
        try:
            with writing(self.folder):
                self.folder.mkdir(parents=True, exist_ok=True)
                probe(self.folder)
        except WriteError as error:
            if error.full:
                return error.reason
            raise InputError(
                f"{self.folder}: runs cannot be stored here ({error.reason}). Give another --runs."
            ) from None
        return None

    def place_for(self, name: str) -> Path:
        """A folder that does not exist yet, for a run of the case with this name."""
        return self.folder / _new_id(name)

    def rescue(self, name: str, plan: Plan) -> Path | None:
        """Keep the plan of a run that was interrupted. Return its file, or None if the disk refuses it."""
        try:
            write_plan(plan, path := self.folder / f"{_new_id(name)}-plan.json")
        except InputError:
            return None
        return path

    def list(self) -> list[Entry]:
        """Newest first. A damaged run is left out; opening it says what is wrong."""
        entries = []
        for run_id in self._ids():
            with suppress(InputError):
                entries.append(read_entry(self.folder / run_id))
        return sorted(entries, key=lambda entry: datetime.fromisoformat(entry.created).timestamp(), reverse=True)

    def open(self, run_id: str) -> Run | Comparison | Study:
        if run_id not in (ids := self._ids()):
            hint = did_you_mean(run_id, ids, "`twin runs` lists them.")
            raise InputError(f'There is no run "{run_id}" in {self.folder}.{hint}')
        return read_result(self.folder / run_id)

    def _ids(self) -> tuple[str, ...]:
        return tuple(path.parent.name for path in self.folder.glob("[!.]*/run.json"))


def _new_id(name: str) -> str:
    words = re.findall(r"[a-z0-9]+", name.lower())[:2]
    return "-".join([f"{datetime.now():%Y%m%d-%H%M}", *(word[:12] for word in words), secrets.token_hex(3)])


@type_checked
def runs(*, runs: str | Path | None = None) -> pd.DataFrame:
    """The stored runs, newest first."""
    return pd.DataFrame(map(asdict, Store(runs).list()), columns=[field.name for field in fields(Entry)])


@type_checked
def load_run(run: str, *, runs: str | Path | None = None) -> "Run | Comparison | Sweep | Stress | Hardening":
    """Reopen a stored run, comparison or study by its id."""
    return cast("Run | Comparison | Sweep | Stress | Hardening", Store(runs).open(run))
