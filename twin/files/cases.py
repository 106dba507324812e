"""Cases in and out. All that is known here of a model is its schema."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
import tomli_w

from models.case import Case
from models.collector import collector_paused
from models.errors import InputError
from models.model import Model
from models.registry import MODELS, model_named
from models.schema import Table, format_clock
from models.settings import Files, Settings, Units
from twin.files import coherence, forcing, magnitudes, workbooks
from twin.files.atomic import write_text, writing
from twin.files.case_sheet import Rows, read_keys, settings_sheet, with_row
from twin.files.case_toml import read_toml
from twin.files.cells import EMPTY
from twin.files.columns import frame_of, ignored
from twin.files.criteria import load_criteria, spare_columns, with_criteria, without_criteria
from twin.files.currencies import other_currencies
from twin.files.findings import Findings, listed, not_among
from twin.files.folders import Sheets, read_sheets, read_worksheets, table_files
from twin.files.headings import LENGTHS, names_of, plain_name, unit_faults
from twin.files.ids import plain_id
from twin.files.limits import refuse_many_nodes
from twin.files.overrides import Document, apply_overrides
from twin.files.records import validate
from twin.files.schemas import tables_read_by
from twin.files.sheets import Sheet, csv_text
from twin.files.tables import parse_table, sheet_of
from twin.files.text import not_found
from twin.files.versions import require_format


@collector_paused()
def read_case(path: str | Path, overrides: Mapping[str, object] = {}) -> Case[Any]:
    """The case in a workbook, or in a folder, named by the folder or by its case.toml."""
    file, findings = _settings_file(Path(path)), Findings()
    if file.suffix.lower() == ".toml":
        encoding = overrides.get("files.encoding")
        keys = read_toml(file, encoding if isinstance(encoding, str) else None, findings.warnings.append)
        return _read(keys, overrides, partial(read_sheets, file.parent), {}, findings, {})
    with workbooks.open_workbook(file) as book:
        title = settings_sheet(book)
        if title is None and "model" not in overrides:
            raise InputError(
                f'{file.name}: there is no sheet "case". Add one with the columns key and value, and rows such as '
                "model, hub-median. If this is one table of a case, name the folder that holds case.toml."
            )
        places = {"case.toml": book.label(title or "case")}
        keys, rows = read_keys(book, title, findings.warnings.append) if title else ({}, {})
        return _read(keys, overrides, partial(read_worksheets, book), places, findings, rows)


def with_overrides(case: Case[Any], overrides: Mapping[str, object]) -> Case[Any]:
    """The same tables under changed settings, checked as if they had been read so."""
    findings = Findings()
    document = apply_overrides(case.settings.model_dump(mode="json", exclude_unset=True), overrides, findings)
    model = _model(document, findings)
    settings = _settings(document, model, findings)
    criteria = _criteria(document)
    now_read = tuple(ignored("", name) for name in case.spare if plain_name(name) in map(plain_name, criteria))
    # The doubts about the case as a whole are raised afresh, since an override may have settled one.
    outdated = (*now_read, *(coherence.warnings(case) if case.warnings else ()))
    findings.warnings += [warning for warning in case.warnings if not any(words in warning for words in outdated)]
    # Another model has other columns, so it reads the tables afresh.
    tables = case.tables if model.name == case.model else _tables(_sheets(case), model, criteria, findings)
    return _assemble(settings, tables, case.spare, model, document, findings)


def with_edits(case: Case[Any]) -> Case[Any]:
    """Return the case itself; or, if a user has edited its tables, a new case with the edits checked and in force."""
    if not (changed := case.edited()):
        return case
    before, findings = replace(case, tables=case.checked), Findings()
    model, document = model_named(case.model), Document(case.settings.model_dump(mode="json"), assignments={})
    outdated = coherence.warnings(before)
    findings.warnings += [warning for warning in case.warnings if warning not in outdated]
    schemas = {table.name: table for table in tables_read_by(model)}
    sheets = {name: sheet for name, sheet in _sheets(before).items() if name in case.tables}
    for name in filter(case.tables.__contains__, changed):
        if name not in schemas or not isinstance(case.tables[name], pd.DataFrame):
            raise InputError(f'case.tables["{name}"]: a {model.name} case holds DataFrames named {listed([*schemas])}.')
        sheets[name] = _edited_sheet(case.tables[name], schemas[name], before.ids)
    tables = _tables(sheets, model, _criteria(document), findings)
    if "nodes" not in changed or "nodes" not in sheets:
        return _assemble(case.settings, tables, case.spare, model, document, findings)
    # The screening's columns are read from the edited table, and the others are kept if their rows still match.
    spare = case.spare if case.nodes.get("id", pd.Series()).tolist() == list(before.ids) else pd.DataFrame()
    fresh = spare_columns(sheets["nodes"], model.tables[0], _criteria(document))
    kept = [name for name in spare if plain_name(name) not in map(plain_name, fresh)]
    spare = pd.concat([spare[kept].set_axis(fresh.index), fresh], axis=1) if kept else fresh
    return _assemble(case.settings, tables, spare, model, document, findings)


def _edited_sheet(rows: pd.DataFrame, table: Table, ids: tuple[str, ...]) -> Sheet:
    """Return the table as text, whatever was put in it, with its rows numbered as pandas numbers them.

    A node is given by its id, or by its number among `ids`.
    """
    kinds = {column.name: column.kind for column in table.columns}
    label = "case.nodes" if table.name == "nodes" else f'case.tables["{table.name}"]'
    numbered: dict[object, str] = {EMPTY["node"]: "", **dict(enumerate(ids))}

    def written(name: str, value: Any) -> str:
        if pd.isna(value) is True:
            return ""
        if kinds.get(name) == "node" and isinstance(value, float | int):
            if value not in numbered:
                raise InputError(f"{label}, {name}: there is no node number {value:g}. Give 0 to {len(ids) - 1}.")
            return numbered[value]
        return format_clock(value) if kinds.get(name) == "clock" and isinstance(value, float | int) else str(value)

    columns = {str(name): [written(str(name), value) for value in cells.tolist()] for name, cells in rows.items()}
    header = [name for name, cells in columns.items() if any(cells) or not cells]
    return Sheet(label, header, [columns[name] for name in header], range(len(rows)))


def build_case(settings: dict[str, Any], columns: Mapping[str, dict[str, Any]]) -> Case[Any]:
    """A case from a program's own data: case.toml's keys, and each table's columns as a `Case` holds them."""
    findings, document = Findings(), Document(settings, assignments={})
    model = _model(document, findings)
    schemas = {table.name: table for table in tables_read_by(model)}
    tables = {name: frame_of(schemas[name], values) for name, values in columns.items()}
    for table in schemas.values():
        given = columns.get(table.name, {})
        lacks_column = any(column.required and column.name not in given for column in table.columns)
        if lacks_column and (given or table.required):
            findings.errors.append(f"{table.name}.csv: this table must have {_required_columns(table)}.")
    nodes = columns["nodes"]
    cells = {name: pd.Series(nodes[name], tables["nodes"].index) for name in nodes if name not in tables["nodes"]}
    spare = pd.DataFrame({name: its.map(str).where(its.notna(), "") for name, its in cells.items()})
    spare.index += 2  # as they would be in a file
    return _assemble(_settings(document, model, findings), tables, spare, model, document, findings)


@collector_paused()
def write_case(case: Case[Any], folder: str | Path) -> None:
    """Writes every setting, defaults too, and each table in long form, for `read_case` to give back."""
    folder, sheets = Path(folder), _sheets(case)
    for table in tables_read_by(model_named(case.model)):
        rewritten = f"{table.name}.csv" if table.name in sheets else None
        if stale := next((path for path in table_files(folder, table.name) if path.name != rewritten), None):
            raise InputError(f"{stale}: this would become part of the case. Remove it, or write elsewhere.")
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
    write_text(folder / "case.toml", tomli_w.dumps(case.settings.model_dump(mode="json", exclude_none=True)))
    for sheet in sheets.values():
        write_text(folder / sheet.name, csv_text(sheet))


def _settings_file(path: Path) -> Path:
    if not path.exists():
        raise not_found(path)
    if path.is_dir():
        # Notepad adds .txt unseen.
        named = (file for file in sorted(path.glob("*.*")) if file.name.lower() in ("case.toml", "case.toml.txt"))
        file = path / "case.toml" if (path / "case.toml").exists() else next(named, path / "case.toml")
        if file.suffix.lower() == ".txt":
            raise InputError(f"{file}: rename this to case.toml. Windows may be hiding the .txt.")
        return file
    if path.suffix.lower() not in (".toml", *workbooks.SUFFIXES):
        raise InputError(f"{path}: this is not a case. Name the folder that holds case.toml, or a workbook.")
    return path


def _read(
    keys: dict[str, Any],
    overrides: Mapping[str, object],
    sheets_of: Callable[[Sequence[Table], Files, Findings], Sheets],
    places: dict[str, str],
    findings: Findings,
    rows: Rows,
) -> Case[Any]:
    """Checks speak of case.toml and nodes.csv. `places` gathers what this case calls them."""
    if isinstance(units := keys.get("units"), dict) and isinstance(length := units.get("distance"), str):
        units["distance"] = LENGTHS.get(unicodedata.normalize("NFKC", length).casefold().strip(". "), length)
    try:
        require_format(keys.get("format", 1), "case.toml")  # the default stays 1 in every later format
        document = apply_overrides(keys, overrides, findings)
        model = _model(document, findings)
        settings = _settings(document, model, findings)
        sheets = sheets_of(tables_read_by(model), _files(document), findings)
        if places:
            book = places["case.toml"].rpartition(", sheet ")[0]
            places |= {f"{table.name}.csv": f"{book}, sheet {table.name}" for table in tables_read_by(model)}
        places |= {f"{name}.csv": sheet.name for name, sheet in sheets.items() if sheet}
        if settings:
            findings.errors += _other_units(sheets, model, settings.units)
            findings.warnings += _other_currencies(sheets, model, settings.units.currency)
        tables = _tables(sheets, model, _criteria(document), findings)
        nodes = sheets.get("nodes")
        spare = spare_columns(nodes, model.tables[0], _criteria(document)) if nodes else pd.DataFrame()
        case = _assemble(settings, tables, spare, model, document, findings)
    except InputError as error:
        raise InputError(*(_renamed(with_row(problem, rows), places) for problem in error.problems)) from None
    return replace(case, warnings=tuple(_renamed(with_row(warning, rows), places) for warning in case.warnings))


def _renamed(message: str, places: Mapping[str, str]) -> str:
    if "is the same table" in message or "is ignored. The model reads" in message:  # these name real files
        return message
    return re.sub(r'(?<!sheet )(?<![\w"])\w+\.(csv|toml)(?!\.?\w)', lambda name: places.get(name[0], name[0]), message)


def _files(document: Document) -> Files:
    """[files], even if other settings have faults. Its own are reported with theirs."""
    try:
        return Files.model_validate(document.data.get("files", {}))
    except ValueError:
        return Files()


def _other_units(sheets: Sheets, model: Model, units: Units) -> Iterator[str]:
    for table in tables_read_by(model):
        if sheet := sheets.get(table.name):
            names = names_of(sheet.header, [column.name for column in table.columns])
            used = [heading for heading, name in zip(sheet.header, names, strict=True) if name]
            for heading in (*sheet.name.split(", sheet ")[1:], *used):
                yield from (f"{sheet.name}: {fault}" for fault in unit_faults(heading, units))


def _other_currencies(sheets: Sheets, model: Model, currency: str) -> Iterator[str]:
    for table in tables_read_by(model):
        if sheet := sheets.get(table.name):
            labels = [column.name for column in table.columns if column.kind != "number"]
            names = names_of(sheet.header, [column.name for column in table.columns])
            for heading, name, cells in zip(sheet.header, names, sheet.columns, strict=True):
                if name not in labels and (name or (table.square and not any(names[1:]))):
                    yield from other_currencies(cells, currency, partial(sheet.place, heading=heading))


def _model(document: Document, findings: Findings) -> Model:
    """The model, without which nothing else can be checked."""
    name = document.data.get("model")
    if isinstance(name, str) and name in MODELS:
        return model_named(name)
    if name is None:
        fault = f"this is missing. Choose {listed(list(MODELS), 'or')}."
    else:
        fault = not_among(str(name), MODELS, "a model")
    raise InputError(*findings.errors, f"{document.place(('model',))}: {fault}")


def _settings(document: Document, model: Model, findings: Findings) -> Settings[Any] | None:
    schema: Any = Settings.__class_getitem__(model.parameters)
    with findings.collecting():
        # Without [parameters], the useful error is which of them are required.
        settings = validate(schema, {"parameters": {}} | document.data, document.place)
        return settings.model_copy(update={"files": Files()}) if "files" in document.data else settings
    return None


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
    for table in tables_read_by(model):
        if table.required and table.name not in sheets:
            findings.errors.append(f"{table.name}.csv: this table is missing. Add it, with {_required_columns(table)}.")
        sheet = sheets.get(table.name)
        if sheet and table.name == "nodes":
            refuse_many_nodes(len(sheet.rows), sheet.name)
            sheet = without_criteria(sheet, table, criteria)
        if sheet is None or (frame := parse_table(sheet, table, nodes, findings)) is None:
            continue
        tables[table.name] = frame
        if table.name == "nodes":
            numbers = {node: number for number, node in enumerate(frame["id"])}
            nodes = {plain_id(node): number for node, number in numbers.items()} | numbers or None
            if not nodes:
                findings.errors.append(f"{sheet.name}: there are no nodes under the header.")
    return tables


def _required_columns(table: Table) -> str:
    return listed([column.name for column in table.columns if column.required])


def _sheets(case: Case[Any]) -> dict[str, Sheet]:
    present = (table for table in tables_read_by(model_named(case.model)) if table.name in case.tables)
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
    case = Case(settings, tables, spare=spare)
    if too_large := [*magnitudes.problems(case)]:
        raise InputError(*map(document.relocate, too_large))
    case = load_criteria(case, findings)
    # A model's own checks count candidates, which takes sound criteria and names.
    problems = [*findings.errors, *forcing.problems(case)]
    if problems := [*coherence.problems(case), *(problems or model.problems(case))]:
        raise InputError(*map(document.relocate, problems))
    return replace(case, warnings=tuple(dict.fromkeys([*findings.warnings, *coherence.warnings(case)])))
