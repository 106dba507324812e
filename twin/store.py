"""The run store: where runs are kept, and under which names."""

import os
import re
import secrets
from contextlib import suppress
from dataclasses import asdict, fields
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, cast

import pandas as pd
import platformdirs

from models.errors import InputError
from models.plan import Plan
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
        default = os.environ.get("TWIN_RUNS") or platformdirs.user_data_path("freight-twin") / "runs"
        self.folder = Path(folder or default).expanduser().absolute()

    def prepare(self) -> None:
        """Fail before the work is done, if its result could not be kept."""
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"{self.folder}: runs cannot be stored here ({error.strerror}). Give another --runs."
            ) from None
        if not os.access(self.folder, os.W_OK):
            raise InputError(f"{self.folder}: runs cannot be stored here (it is read-only). Give another --runs.")

    def place_for(self, name: str) -> Path:
        """A folder that does not exist yet, for a run of the case with this name."""
        self.prepare()
        return self.folder / _new_id(name)

    def rescue(self, name: str, plan: Plan) -> Path:
        """Keep the plan of a run that was interrupted."""
        write_plan(plan, path := self.folder / f"{_new_id(name)}-plan.json")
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
