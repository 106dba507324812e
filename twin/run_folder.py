"""The folder of one stored run, with all that it takes to reopen and to repeat it.

run.json      the seed, the sizes, the versions and the headline figures
case/         the case, overrides included
plan.json     the plan
tables/       the outcome and the causes, as Parquet
checksums.json

A comparison has a numbered folder for each plan, with that plan and its tables, in place of those two. A study
has study.json, its own tables, and a named folder for each plan that it keeps.
"""

import json
import pkgutil
import platform
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import MISSING, dataclass, fields, replace
from datetime import datetime
from pathlib import Path
from typing import Any, Literal, TypeVar

import pandas as pd
from pydantic import Field, ValidationError

from models.case import Case
from models.errors import InputError
from models.schema import Record
from sim.outcome import Outcome, Tables
from twin.errors import NotStoredError, WriteError
from twin.files import checksums
from twin.files.atomic import new_folder
from twin.files.cases import read_case, write_case
from twin.files.plans import read_plan, write_plan
from twin.files.versions import require_format
from twin.fingerprints import edition
from twin.results import Comparison, Run, Simulation, plan_file
from twin.studies.inputs import as_model_of
from twin.study import KINDS, Contents, Study, plan_of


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
    no_deadline: float = 0.0
    """The share of the freight that has no deadline."""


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
    first_replication: int = Field(0, ge=0)


_SETUP = ("seed", "replications", "days", "warmup", "switched_on", "seconds", "warnings", "first_replication")
_DEADLINE = re.compile(rb'"(?:within_hours|by)":\s*[^\sn]')
S = TypeVar("S", bound=Study)


class _StudyFile(Record):
    verdict: str
    options: tuple[str, ...]
    facts: dict[str, Any]
    tables: tuple[str, ...]
    plans: tuple[str, ...]
    simulations: dict[str, dict[str, Any]]
    """For each, what the manifest says of a run's."""


def write_run(folder: Path, result: Simulation, causes: pd.DataFrame) -> Run:
    manifest = _describe(folder, result.case, result)
    run = Run(**vars(result), causes=causes, **_identity(folder, manifest))
    with _new(run, manifest) as draft:
        _write_simulation(draft / "plan.json", result, causes=causes)
    return run


def write_comparison(
    folder: Path, case: Case[Any], plans: dict[str, Simulation], left_out: dict[str, str], warnings: tuple[str, ...]
) -> Comparison:
    manifest = _describe(folder, case, next(iter(plans.values())), "compare", tuple(plans))
    manifest = manifest.model_copy(update={"left_out": left_out, "warnings": warnings})
    comparison = Comparison(case, plans, left_out, warnings, **_identity(folder, manifest))
    with _new(comparison, manifest) as draft:
        for number, (name, result) in enumerate(plans.items(), 1):
            _write_simulation(plan_file(draft, number, name), result)
    return comparison


def write_study(folder: Path, kind: type[S], case: Case[Any], contents: Contents, listed_as: Simulation) -> S:
    """`listed_as` gives the figures that a listing shows."""
    manifest = _describe(folder, case, listed_as, kind.kind).model_copy(update={"warnings": contents.warnings})
    described = _StudyFile(
        verdict=contents.verdict,
        options=contents.options,
        facts=contents.facts,
        tables=tuple(contents.tables),
        plans=tuple(contents.plans),
        simulations={name: _setup(its) for name, its in contents.simulations.items()},
    )
    study = kind(case, contents, **_identity(folder, manifest))
    with _new(study, manifest) as draft:
        (draft / "study.json").write_text(described.model_dump_json(indent=1), encoding="utf-8")
        _write_tables(draft, contents.tables)
        for name, plan in contents.plans.items():
            (draft / name).mkdir()
            write_plan(plan, plan_of(draft, name))
        for name, result in contents.simulations.items():
            _write_simulation(plan_of(draft, name), result)
    return study


def read_entry(folder: Path) -> Entry:
    return _read_manifest(folder, for_listing=True).summary


def _lacks_deadlines(folder: Path, summary: Entry) -> bool:
    """Return whether none of a run's freight has a deadline. The plans are only searched, to keep a listing quick."""
    files = [plan_file(folder, 1, summary.plans[0])] if summary.plans else sorted(folder.glob("**/plan.json"))
    try:
        texts = (file.read_bytes() for file in files)
        return bool(files) and all(b'"origin"' in text and not _DEADLINE.search(text) for text in texts)
    except (OSError, ValueError):
        return False


def read_result(folder: Path) -> Run | Comparison | Study:
    manifest = _read_manifest(folder)
    changed = checksums.changed(folder)
    if damaged := [name for name in changed or () if not name.startswith("case/") and name != "run.json"]:
        what = "table" if damaged[0].endswith(".parquet") else "file"
        raise InputError(f"{folder / damaged[0]}: this {what} of the run is missing or damaged.")
    case = _read_case(folder)
    # The case is there to be run again, so an edit to it is no reason to withhold the results.
    edits = tuple(f"{folder / name} has changed since these results were stored." for name in changed or ())
    try:
        result = _read(folder, case, manifest.model_copy(update={"warnings": manifest.warnings + edits}))
        if changed != []:
            result.to_dict()  # reads nearly every column and fact
    except (LookupError, ValueError, TypeError, AttributeError) as error:
        if changed == [] or isinstance(error, InputError):
            raise
        raise InputError(f"{folder}: this run is damaged: its files do not belong together.") from None
    return result


def _read(folder: Path, case: Case[Any], manifest: _Manifest) -> Run | Comparison | Study:
    identity = _identity(folder, manifest)
    if (kind := manifest.summary.kind) in KINDS:
        return pkgutil.resolve_name(KINDS[kind])(case, _read_contents(case, folder, manifest), **identity)
    if names := manifest.summary.plans:
        plans = {name: _reopen(case, plan_file(folder, n, name), manifest) for n, name in enumerate(names, 1)}
        return Comparison(case, plans, manifest.left_out, manifest.warnings, **identity)
    result = _reopen(case, folder / "plan.json", manifest)
    return Run(**vars(result), causes=_read_table(folder, "causes"), **identity)


@contextmanager
def _new(result: Run | Comparison | Study, manifest: _Manifest) -> Iterator[Path]:
    """Yield the draft of the result's folder. If the disk refuses it, the error carries the result."""
    try:
        with new_folder(result.folder) as draft:
            (draft / "run.json").write_text(manifest.model_dump_json(indent=2), encoding="utf-8")
            write_case(result.case, draft / "case")
            yield draft
            checksums.seal(draft)
    except WriteError as refusal:
        remedy = "Free some space, or give" if refusal.full else "Give"
        error = NotStoredError(
            f"{result.folder.parent}: the result could not be stored ({refusal.reason}). {remedy} another --runs."
        )
        error.result = replace(result, id="")
        raise error from None


def _identity(folder: Path, manifest: _Manifest) -> dict[str, Any]:
    return {"id": folder.name, "created": manifest.summary.created, "versions": manifest.versions, "folder": folder}


def _setup(source: Simulation | _Manifest) -> dict[str, Any]:
    return {name: getattr(source, name) for name in _SETUP}


def _describe(
    folder: Path, case: Case[Any], result: Simulation, kind: str = "run", plans: tuple[str, ...] = ()
) -> _Manifest:
    now, currency = datetime.now().astimezone().isoformat(), case.settings.units.currency
    figures = (result.plan.cost, result.outcome.cost.mean, result.outcome.on_time.mean)
    entry = Entry(folder.name, case.name, case.model, now, currency, *figures, plans, kind, result.no_deadline)
    versions = edition() | {"python": platform.python_version()}
    return _Manifest(format=1, summary=entry, versions=versions, **_setup(result))


def _read_manifest(folder: Path, for_listing: bool = False) -> _Manifest:
    path = folder / "run.json"
    try:
        written = path.read_bytes()
        require_format(dict(json.loads(written)).get("format", 1), str(path))
        manifest = _Manifest.model_validate_json(written)
        datetime.fromisoformat(manifest.summary.created)
    except InputError:
        raise
    except (OSError, ValueError, TypeError, RecursionError):
        raise InputError(f"{path}: this run is damaged, or a newer Freight Twin wrote it.") from None
    kind = "compare" if manifest.summary.plans else manifest.summary.kind
    summary = replace(manifest.summary, id=folder.name, kind=kind)  # a run is named by its folder
    if for_listing and b'"no_deadline"' not in written and _lacks_deadlines(folder, summary):
        summary = replace(summary, no_deadline=1.0)  # the first release did not record it
    return manifest.model_copy(update={"summary": summary})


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
    return Simulation(as_model_of(plan, case), plan, outcome, **_setup(manifest))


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


def _write_simulation(file: Path, result: Simulation, **more: pd.DataFrame) -> None:
    """Its plan as `file`, with its tables beside that."""
    _write_tables(file.parent, vars(result.outcome.tables) | more)
    write_plan(result.plan, file)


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
