"""The run store: a folder for each run, with all that it takes to reopen and to repeat it.

run.json      the seed, the sizes, the versions and the headline figures
case/         the case, overrides included
plan.json     the plan
tables/       the outcome and the causes, as Parquet
checksums.json

A comparison has a numbered folder for each plan, with that plan and its tables, in place of those two. A study
has study.json, its own tables, and a named folder for each plan that it keeps.
"""

import os
import pkgutil
import platform
import re
import secrets
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import MISSING, asdict, dataclass, fields, replace
from datetime import datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any, Literal, TypeVar

import pandas as pd
import platformdirs
from pydantic import Field, ValidationError

from models.case import Case
from models.errors import InputError
from models.plan import Plan
from models.schema import Record
from sim.outcome import Outcome, Tables
from twin import __version__
from twin.files import checksums
from twin.files.atomic import new_folder
from twin.files.cases import read_case, write_case
from twin.files.findings import did_you_mean
from twin.files.plans import read_plan, write_plan
from twin.results import Comparison, Run, Simulation, plan_file
from twin.studies.inputs import as_model_of
from twin.study import KINDS, Contents, Study, plan_of

LIBRARIES = ("numpy", "numba", "simpy", "pyomo", "highspy", "pyvrp")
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
    plans: tuple[str, ...] = ()
    """The names of the plans, if it is a comparison. The figures are then those of the first."""
    kind: str = "run"
    """The command that made it: run, compare, sweep, stress or harden."""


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
    left_out: dict[str, str] = Field(default_factory=dict)


_SETUP = ("seed", "replications", "days", "warmup", "switched_on", "seconds", "warnings")
S = TypeVar("S", bound=Study)


class _StudyFile(Record):
    verdict: str
    options: tuple[str, ...]
    facts: dict[str, Any]
    tables: tuple[str, ...]
    plans: tuple[str, ...]
    simulations: dict[str, dict[str, Any]]
    """For each, what the manifest says of a run's."""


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
        manifest = _describe(result.case, result)
        with self._new(manifest, result.case) as folder:
            write_plan(result.plan, folder / "plan.json")
            _write_tables(folder, vars(result.outcome.tables) | {"causes": causes})
        return Run(**vars(result), causes=causes, **self._identity(manifest))

    def save_comparison(
        self, case: Case[Any], plans: dict[str, Simulation], left_out: dict[str, str], warnings: tuple[str, ...]
    ) -> Comparison:
        manifest = _describe(case, next(iter(plans.values())), "compare", tuple(plans))
        manifest = manifest.model_copy(update={"left_out": left_out, "warnings": warnings})
        with self._new(manifest, case) as folder:
            for number, (name, result) in enumerate(plans.items(), 1):
                file = plan_file(folder, number, name)
                _write_tables(file.parent, vars(result.outcome.tables))
                write_plan(result.plan, file)
        return Comparison(case, plans, left_out, warnings, **self._identity(manifest))

    def save_study(self, kind: type[S], case: Case[Any], contents: Contents, listed_as: Simulation) -> S:
        """`listed_as` gives the figures that a listing shows."""
        manifest = _describe(case, listed_as, kind.kind).model_copy(update={"warnings": contents.warnings})
        simulations = contents.simulations
        described = _StudyFile(
            verdict=contents.verdict,
            options=contents.options,
            facts=contents.facts,
            tables=tuple(contents.tables),
            plans=tuple(contents.plans),
            simulations={name: {key: getattr(its, key) for key in _SETUP} for name, its in simulations.items()},
        )
        with self._new(manifest, case) as folder:
            (folder / "study.json").write_text(described.model_dump_json(indent=1), encoding="utf-8")
            _write_tables(folder, contents.tables)
            for name, plan in ({name: its.plan for name, its in simulations.items()} | dict(contents.plans)).items():
                (folder / name).mkdir()
                write_plan(plan, plan_of(folder, name))
            for name, result in simulations.items():
                _write_tables(folder / name, vars(result.outcome.tables))
        return kind(case, contents, **self._identity(manifest))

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
        return sorted(entries, key=lambda entry: datetime.fromisoformat(entry.created).timestamp(), reverse=True)

    def open(self, run_id: str) -> Run | Comparison | Study:
        if run_id not in (ids := self._ids()):
            hint = did_you_mean(run_id, ids, "`twin runs` lists them.")
            raise InputError(f'There is no run "{run_id}" in {self.folder}.{hint}')
        folder, manifest = self.folder / run_id, self._manifest(run_id)
        changed = checksums.changed(folder)
        if damaged := [name for name in changed or () if not name.startswith("case/") and name != "run.json"]:
            what = "table" if damaged[0].endswith(".parquet") else "file"
            raise InputError(f"{folder / damaged[0]}: this {what} of the run is missing or damaged.")
        case = _read_case(folder)
        # The case is there to be run again, so an edit to it is no reason to withhold the results.
        edits = tuple(f"{folder / name} has changed since these results were stored." for name in changed or ())
        try:
            result = self._read(folder, case, manifest.model_copy(update={"warnings": manifest.warnings + edits}))
            if changed != []:
                result.to_dict()  # reads nearly every column and fact
        except (LookupError, ValueError, TypeError, AttributeError) as error:
            if changed == [] or isinstance(error, InputError):
                raise
            raise InputError(f"{folder}: this run is damaged: its files do not belong together.") from None
        return result

    def _read(self, folder: Path, case: Case[Any], manifest: _Manifest) -> Run | Comparison | Study:
        identity = self._identity(manifest)
        if (kind := manifest.summary.kind) in KINDS:
            return pkgutil.resolve_name(KINDS[kind])(case, _read_contents(case, folder, manifest), **identity)
        if names := manifest.summary.plans:
            plans = {name: _reopen(case, plan_file(folder, n, name), manifest) for n, name in enumerate(names, 1)}
            return Comparison(case, plans, manifest.left_out, manifest.warnings, **identity)
        result = _reopen(case, folder / "plan.json", manifest)
        return Run(**vars(result), causes=_read_table(folder, "causes"), **identity)

    @contextmanager
    def _new(self, manifest: _Manifest, case: Case[Any]) -> Iterator[Path]:
        self.prepare()
        with new_folder(self.folder / manifest.summary.id) as folder:
            (folder / "run.json").write_text(manifest.model_dump_json(indent=2), encoding="utf-8")
            write_case(case, folder / "case")
            yield folder
            checksums.seal(folder)

    def _identity(self, manifest: _Manifest) -> dict[str, Any]:
        entry = manifest.summary
        folder = self.folder / entry.id
        return {"id": entry.id, "created": entry.created, "versions": manifest.versions, "folder": folder}

    def _ids(self) -> tuple[str, ...]:
        return tuple(path.parent.name for path in self.folder.glob("[!.]*/run.json"))

    def _manifest(self, run_id: str) -> _Manifest:
        path = self.folder / run_id / "run.json"
        try:
            manifest = _Manifest.model_validate_json(path.read_bytes())
            datetime.fromisoformat(manifest.summary.created)
        except (OSError, ValueError):
            raise InputError(f"{path}: this run is damaged, or a newer Freight Twin wrote it.") from None
        kind = "compare" if manifest.summary.plans else manifest.summary.kind
        summary = replace(manifest.summary, id=run_id, kind=kind)  # a run is named by its folder
        return manifest.model_copy(update={"summary": summary})


def _describe(case: Case[Any], result: Simulation, kind: str = "run", plans: tuple[str, ...] = ()) -> _Manifest:
    now, currency = datetime.now().astimezone().isoformat(), case.settings.units.currency
    figures = (result.plan.cost, result.outcome.cost.mean, result.outcome.on_time.mean)
    entry = Entry(_new_id(case.name), case.name, case.model, now, currency, *figures, plans, kind)
    versions = {"freight-twin": __version__, "python": platform.python_version()}
    versions |= {library: version(library) for library in LIBRARIES}
    return _Manifest(format=1, summary=entry, versions=versions, **{name: getattr(result, name) for name in _SETUP})


def _read_case(folder: Path) -> Case[Any]:
    try:
        return read_case(folder / "case")
    except InputError as error:
        raise InputError(f"{folder / 'case'}: the case of this run is missing or damaged.", *error.problems) from None


def _reopen(case: Case[Any], file: Path, manifest: _Manifest) -> Simulation:
    """The simulation of the plan in `file`, from the tables beside it."""
    plan = read_plan(file)
    if strangers := {stop for service in plan.services for stop in service.stops} - set(case.ids):
        raise InputError(f'{file}: this run is damaged: its plan calls at "{min(strangers)}", which its case lacks.')
    # A table with a default is one that a run need not have.
    stored = {path.stem for path in (file.parent / "tables").glob("*.parquet")}
    names = [field.name for field in fields(Tables) if field.name in stored or field.default_factory is MISSING]
    outcome = Outcome(Tables(**{name: _read_table(file.parent, name) for name in names}))
    return Simulation(as_model_of(plan, case), plan, outcome, **{name: getattr(manifest, name) for name in _SETUP})


def _read_contents(case: Case[Any], folder: Path, manifest: _Manifest) -> Contents:
    path = folder / "study.json"
    try:
        study = _StudyFile.model_validate_json(path.read_bytes())
        setups = {name: _Manifest.model_validate(dict(manifest) | its) for name, its in study.simulations.items()}
    except (OSError, ValidationError):
        raise InputError(f"{path}: this study is damaged, or a newer Freight Twin wrote it.") from None
    return Contents(
        study.verdict,
        study.options,
        study.facts,
        tables={name: _read_table(folder, name) for name in study.tables},
        plans={name: read_plan(plan_of(folder, name)) for name in study.plans},
        simulations={name: _reopen(case, plan_of(folder, name), setup) for name, setup in setups.items()},
        warnings=manifest.warnings,
    )


def _new_id(name: str) -> str:
    words = re.findall(r"[a-z0-9]+", name.lower())[:2]
    return "-".join([f"{datetime.now():%Y%m%d-%H%M}", *(word[:12] for word in words), secrets.token_hex(3)])


def _write_tables(folder: Path, tables: Mapping[str, pd.DataFrame]) -> None:
    (folder / "tables").mkdir(parents=True)
    for name, table in tables.items():
        table.to_parquet(folder / "tables" / f"{name}.parquet", index=False)


def _read_table(folder: Path, name: str) -> pd.DataFrame:
    path = folder / "tables" / f"{name}.parquet"
    try:
        return pd.read_parquet(path)
    except (OSError, ValueError):
        raise InputError(f"{path}: this table of the run is missing or damaged.") from None


def runs(folder: str | Path | None = None) -> pd.DataFrame:
    """The stored runs, newest first."""
    return pd.DataFrame(map(asdict, Store(folder).list()), columns=[field.name for field in fields(Entry)])


def load_run(run: str, runs: str | Path | None = None) -> Run | Comparison | Study:
    """Reopen a stored run, comparison or study by its id."""
    return Store(runs).open(run)
