"""Cases in and out. All that is known here of a model is its schema."""

import tomllib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
import tomli_w

from models.case import Case
from models.errors import InputError
from models.model import Model
from models.registry import MODELS, model_named
from models.schema import Column, Table
from models.settings import Settings
from twin.files import coherence, forcing
from twin.files.atomic import write_text, writing
from twin.files.criteria import load_criteria, spare_columns, with_criteria, without_criteria
from twin.files.findings import Findings, did_you_mean, listed
from twin.files.folders import read_sheets
from twin.files.overrides import Document, apply_overrides
from twin.files.records import refuse_newer_format, validate
from twin.files.sheets import Sheet, csv_text
from twin.files.tables import frame_of, ignored, parse_table, plain_name, sheet_of
from twin.files.text import not_found, read_text

LINES = Table("lines", (Column("line", "text", required=True), Column("node", "node", required=True)), key=())
"""Transit lines for the map, stop by stop. A case of any model may have them."""
ZONES = Table(
    "zones",
    (
        Column("node", "node", required=True),
        Column("ring", "number", required=True),
        Column("lat", "number", required=True, minimum=-90, maximum=90),
        Column("lon", "number", required=True, minimum=-180, maximum=180),
    ),
    key=(),
)
"""The nodes' outlines for the map, point by point."""
HISTORY = Table(
    "history",
    (
        Column("day", "number", required=True, minimum=1),
        Column("time", "clock"),
        Column("origin", "node", required=True),
        Column("destination", "node", required=True),
        Column("quantity", "number", required=True),
    ),
    key=(),
)
"""Orders as they happened, to replay."""


def read_case(path: str | Path, overrides: Mapping[str, object] = {}) -> Case[Any]:
    """The case in a folder, named by the folder or by its case.toml."""
    findings = Findings()
    file = _settings_file(Path(path))
    document = apply_overrides(_read_toml(file), overrides, findings)
    model = _model(document, findings)
    settings = _settings(document, model, findings)
    sheets = read_sheets(file.parent, _schemas(model), findings)
    tables = _tables(sheets, model, _criteria(document), findings)
    spare = spare_columns(nodes, model.tables[0]) if (nodes := sheets.get("nodes")) else pd.DataFrame()
    return _assemble(settings, tables, spare, model, document, findings)


def with_overrides(case: Case[Any], overrides: Mapping[str, object]) -> Case[Any]:
    """The same tables under changed settings, checked as if they had been read so."""
    findings = Findings()
    document = apply_overrides(case.settings.model_dump(mode="json", exclude_unset=True), overrides, findings)
    model = _model(document, findings)
    settings = _settings(document, model, findings)
    criteria = _criteria(document)
    now_read = tuple(ignored("nodes.csv", name) for name in case.spare if plain_name(name) in map(plain_name, criteria))
    findings.warnings += [warning for warning in case.warnings if not warning.startswith(now_read)]
    # Another model has other columns, so it reads the tables afresh.
    tables = case.tables if model.name == case.model else _tables(_sheets(case), model, criteria, findings)
    return _assemble(settings, tables, case.spare, model, document, findings)


def build_case(settings: dict[str, Any], columns: Mapping[str, dict[str, Any]]) -> Case[Any]:
    """A case from a program's own data: case.toml's keys, and each table's columns as a `Case` holds them."""
    findings, document = Findings(), Document(settings, assignments={})
    model = _model(document, findings)
    schemas = {table.name: table for table in _schemas(model)}
    tables = {name: frame_of(schemas[name], values) for name, values in columns.items()}
    nodes = columns["nodes"]
    cells = {name: pd.Series(nodes[name], tables["nodes"].index) for name in nodes if name not in tables["nodes"]}
    spare = pd.DataFrame({name: its.map(str).where(its.notna(), "") for name, its in cells.items()})
    spare.index += 2  # as they would be in a file
    return _assemble(_settings(document, model, findings), tables, spare, model, document, findings)


def write_case(case: Case[Any], folder: str | Path) -> None:
    """Writes every setting, defaults too, and each table in long form, for `read_case` to give back."""
    folder, sheets = Path(folder), _sheets(case)
    for table in _schemas(model_named(case.model)):
        if table.name not in sheets and (stale := folder / f"{table.name}.csv").exists():
            raise InputError(f"{stale}: this would become part of the case. Remove it, or write elsewhere.")
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
    write_text(folder / "case.toml", tomli_w.dumps(case.settings.model_dump(mode="json", exclude_none=True)))
    for sheet in sheets.values():
        write_text(folder / sheet.name, csv_text(sheet))


def _settings_file(path: Path) -> Path:
    if not path.exists():
        raise not_found(path)
    file = path / "case.toml" if path.is_dir() else path
    if file.suffix.lower() != ".toml":
        raise InputError(f"{path}: this is not a case. Name the folder that holds case.toml and the tables.")
    return file


def _read_toml(file: Path) -> dict[str, Any]:
    try:
        data = tomllib.loads(read_text(file, file.name))
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{file.name}: this is not valid TOML: {error}. "
            'Give each key once, as key = value, with text and times in "straight quotes".'
        ) from None
    refuse_newer_format(data, file.name)
    return data


def _model(document: Document, findings: Findings) -> Model:
    """The model, without which nothing else can be checked."""
    name = document.data.get("model")
    if isinstance(name, str) and name in MODELS:
        return model_named(name)
    choose = f"Choose {listed(list(MODELS), 'or')}."
    if name is None:
        fault = f"this is missing. {choose}"
    else:
        fault = f'"{name}" is not a model.{did_you_mean(str(name), MODELS, choose)}'
    raise InputError(*findings.errors, f"{document.place(('model',))}: {fault}")


def _settings(document: Document, model: Model, findings: Findings) -> Settings[Any] | None:
    schema: Any = Settings.__class_getitem__(model.parameters)
    with findings.collecting():
        # Without [parameters], the useful error is which of them are required.
        return validate(schema, {"parameters": {}} | document.data, document.place)
    return None


def _schemas(model: Model) -> tuple[Table, ...]:
    return (*model.tables, LINES, ZONES, HISTORY)


def _criteria(document: Document) -> list[str]:
    """The columns that the screening names, even if the settings have faults: those should not bring others."""
    screening: Any = document.data
    for key in ("parameters", "screening"):
        screening = screening.get(key) if isinstance(screening, dict) else None
    named = [screening.get(key, []) for key in ("benefits", "costs")] if isinstance(screening, dict) else []
    return [str(name) for names in named for name in (names if isinstance(names, list | tuple) else [names])]


def _tables(
    sheets: Mapping[str, Sheet | None], model: Model, criteria: list[str], findings: Findings
) -> dict[str, pd.DataFrame]:
    tables, nodes = {}, None
    for table in _schemas(model):
        if table.required and table.name not in sheets:
            columns = listed([column.name for column in table.columns if column.required])
            findings.errors.append(f"{table.name}.csv: this file is missing. Add it, with {columns}.")
        sheet = sheets.get(table.name)
        if sheet and table.name == "nodes":
            sheet = without_criteria(sheet, table, criteria)
        if sheet is None or (frame := parse_table(sheet, table, nodes, findings)) is None:
            continue
        tables[table.name] = frame
        if table.name == "nodes":
            nodes = {node: number for number, node in enumerate(frame["id"])} or None
            if not nodes:
                findings.errors.append(f"{sheet.name}: there are no nodes under the header.")
    return tables


def _sheets(case: Case[Any]) -> dict[str, Sheet]:
    present = (table for table in _schemas(model_named(case.model)) if table.name in case.tables)
    sheets = {table.name: sheet_of(case.tables[table.name], table, case.ids) for table in present}
    return sheets | {"nodes": with_criteria(sheets["nodes"], case)}


def _assemble(
    settings: Settings[Any] | None,
    tables: Mapping[str, pd.DataFrame],
    spare: pd.DataFrame,
    model: Model,
    document: Document,
    findings: Findings,
) -> Case[Any]:
    """The case, once its parts are valid and agree with each other."""
    if settings is None or findings.errors:
        raise InputError(*findings.errors)
    case = load_criteria(Case(settings, tables, spare=spare), findings)
    # A model's own checks count candidates, which takes sound criteria and names.
    problems = [*findings.errors, *forcing.problems(case)]
    if problems := [*coherence.problems(case), *(problems or model.problems(case))]:
        raise InputError(*map(document.relocate, problems))
    return replace(case, warnings=tuple(dict.fromkeys([*findings.warnings, *coherence.warnings(case)])))
