"""The run store: a folder for each run, with all that it takes to reopen and to repeat it.

run.json      the seed, the sizes, the versions and the headline figures
case/         the case, overrides included
plan.json     the plan
tables/       the outcome and the causes, as Parquet
"""

import os
import platform
import re
import secrets
from dataclasses import asdict, dataclass, fields, replace
from datetime import datetime
from difflib import get_close_matches
from importlib.metadata import version
from pathlib import Path
from typing import Literal

import pandas as pd
import platformdirs
from pydantic import ValidationError

from models.errors import InputError
from models.plan import Plan
from models.schema import Record
from sim.outcome import Outcome, Tables
from twin import __version__
from twin.files.atomic import new_folder
from twin.files.cases import read_case, write_case
from twin.files.plans import read_plan, write_plan
from twin.results import Run, Simulation

LIBRARIES = ("numpy", "numba", "simpy", "pyomo", "highspy")
"""Those whose version can change a figure."""


@dataclass(frozen=True)
class Entry:
    """A run in a listing."""

    id: str
    name: str
    model: str
    created: str
    currency: str
    planned_cost: float
    simulated_cost: float
    on_time: float


class _Manifest(Record):
    format: Literal[1]
    summary: Entry
    seed: int
    replications: int
    days: int
    warmup: int
    switched_on: tuple[str, ...]
    seconds: float
    warnings: tuple[str, ...]
    versions: dict[str, str]


_SETUP = ("seed", "replications", "days", "warmup", "switched_on", "seconds", "warnings")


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

    def save(self, result: Simulation, causes: pd.DataFrame) -> Run:
        case, outcome, now = result.case, result.outcome, datetime.now().astimezone()
        figures = (result.plan.cost, outcome.cost.mean, outcome.on_time.mean)
        entry = Entry(
            _new_id(case.name), case.name, case.model, now.isoformat(), case.settings.units.currency, *figures
        )
        versions = {"freight-twin": __version__, "python": platform.python_version()}
        versions |= {library: version(library) for library in LIBRARIES}
        setup = {name: getattr(result, name) for name in _SETUP}
        manifest = _Manifest(format=1, summary=entry, versions=versions, **setup)
        self.prepare()
        with new_folder(self.folder / entry.id) as folder:
            (folder / "run.json").write_text(manifest.model_dump_json(indent=2), encoding="utf-8")
            write_case(case, folder / "case")
            write_plan(result.plan, folder / "plan.json")
            (folder / "tables").mkdir()
            for name, table in (vars(outcome.tables) | {"causes": causes}).items():
                table.to_parquet(folder / "tables" / f"{name}.parquet", index=False)
        stored = {
            "id": entry.id,
            "created": entry.created,
            "versions": versions,
            "folder": self.folder / entry.id,
        }
        return Run(**vars(result), causes=causes, **stored)  # type: ignore[arg-type]

    def rescue(self, name: str, plan: Plan) -> Path:
        """Keep the plan of a run that was interrupted."""
        write_plan(plan, path := self.folder / f"{_new_id(name)}-plan.json")
        return path

    def list(self) -> list[Entry]:
        """Newest first. A damaged run is left out; opening it says what is wrong."""
        entries = []
        for run_id in self._ids():
            try:
                entries.append(self._manifest(run_id).summary)
            except InputError:
                continue
        return sorted(entries, key=lambda entry: datetime.fromisoformat(entry.created), reverse=True)

    def open(self, run_id: str) -> Run:
        if run_id not in (ids := self._ids()):
            guess = "".join(f' Did you mean "{near}"?' for near in get_close_matches(run_id, ids, 1))
            raise InputError(f'There is no run "{run_id}" in {self.folder}.{guess or " `twin runs` lists them."}')
        folder, manifest = self.folder / run_id, self._manifest(run_id)
        tables = {field.name: _read_table(folder, field.name) for field in fields(Tables)}
        return Run(
            read_case(folder / "case"),
            read_plan(folder / "plan.json"),
            Outcome(Tables(**tables)),
            causes=_read_table(folder, "causes"),
            id=run_id,
            created=manifest.summary.created,
            versions=manifest.versions,
            folder=folder,
            **{name: getattr(manifest, name) for name in _SETUP},
        )

    def _ids(self) -> tuple[str, ...]:
        return tuple(path.parent.name for path in self.folder.glob("[!.]*/run.json"))

    def _manifest(self, run_id: str) -> _Manifest:
        path = self.folder / run_id / "run.json"
        try:
            manifest = _Manifest.model_validate_json(path.read_bytes())
        except (OSError, ValidationError):
            raise InputError(f"{path}: this run is damaged, or a newer Freight Twin wrote it.") from None
        summary = replace(manifest.summary, id=run_id)  # a run is named by its folder
        return manifest.model_copy(update={"summary": summary})


def _new_id(name: str) -> str:
    words = re.findall(r"[a-z0-9]+", name.lower())[:2]
    return "-".join([f"{datetime.now():%Y%m%d-%H%M}", *(word[:12] for word in words), secrets.token_hex(3)])


def _read_table(folder: Path, name: str) -> pd.DataFrame:
    path = folder / "tables" / f"{name}.parquet"
    try:
        return pd.read_parquet(path)
    except (OSError, ValueError):
        raise InputError(f"{path}: this table of the run is missing or damaged.") from None


def runs(folder: str | Path | None = None) -> pd.DataFrame:
    """The stored runs, newest first."""
    return pd.DataFrame(map(asdict, Store(folder).list()), columns=[field.name for field in fields(Entry)])


def load_run(run: str, runs: str | Path | None = None) -> Run:
    """Reopen a stored run by its id."""
    return Store(runs).open(run)
