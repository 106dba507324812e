"""Every key of a case's settings, described from the schema itself."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, get_args, get_origin

from pydantic import TypeAdapter
from pydantic.fields import FieldInfo

from models.schema import Record

KINDS = {"number": "A number", "integer": "A whole number", "array": "A list, in [ ]", "string": "Text"}


@dataclass(frozen=True)
class Key:
    name: str
    value: Any
    """As given, else the default, else None."""
    given: bool
    note: str


@dataclass(frozen=True)
class Section:
    path: tuple[str, ...]
    keys: list[Key]
    note: str
    listed: bool
    """It is one entry of a list."""
    active: bool
    """An empty heading would change the case or break it, unless this is so."""


def sections(
    schema: type[Record],
    given: dict[str, Any],
    path: tuple[str, ...] = (),
    note: str = "",
    listed: bool = False,
    active: bool = True,
) -> Iterator[Section]:
    """In the order of a TOML file. Within a section, the keys that are given come first."""
    fields = schema.model_fields
    inner = {name: record for name, field in fields.items() if (record := _record_in(field.annotation))}
    keys = [_key(name, field, given) for name, field in fields.items() if name not in inner]
    yield Section(path, sorted(keys, key=lambda key: not key.given), note, listed, active)
    for name in sorted(inner, key=lambda name: name not in given):
        field, record = fields[name], inner[name]
        many = get_origin(field.annotation) is tuple
        about = " ".join((field.description or record.__doc__ or "").split())
        on = active and (name in given or isinstance(field.default, Record))
        for entry in given.get(name, [{}]) if many else [given.get(name, {})]:
            yield from sections(record, entry, (*path, name), about, many, on)


def toml(value: Any) -> str:
    """A value on one line."""
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key} = {toml(its)}' for key, its in value.items())} }}" if value else "{}"
    if isinstance(value, list):
        return f"[{', '.join(map(toml, value))}]"
    return f"{value:g}" if isinstance(value, float) and float(f"{value:g}") == value else json.dumps(value)


def _key(name: str, field: FieldInfo, given: dict[str, Any]) -> Key:
    adapter: TypeAdapter[Any] = TypeAdapter(field.rebuild_annotation())
    default = None if field.is_required() else field.get_default(call_default_factory=True)
    default = adapter.dump_python(default, mode="json") if default is not None else None
    form = adapter.json_schema()
    form = form.get("anyOf", [form])[0]
    notes = [" ".join((field.description or "").split())]
    if "enum" in form:
        notes.append(f"One of {', '.join(map(toml, form['enum']))}.")
    elif "parse_clock" in repr(field.rebuild_annotation()) and name not in given:
        notes.append('Such as ["08:00", "18:00"].' if form.get("type") == "array" else 'Such as "08:30".')
    elif name not in given and default is None and form.get("type") in KINDS:
        notes.append(f"{KINDS[form['type']]}.")
    if field.is_required():
        notes.append("Required.")
    elif name in given and default is not None:
        notes.append(f"Default: {toml(default)}.")
    return Key(name, given.get(name, default), name in given, " ".join(filter(None, notes)))


def _record_in(annotation: Any) -> type[Record] | None:
    if isinstance(annotation, type) and issubclass(annotation, Record):
        return annotation
    return next(filter(None, map(_record_in, get_args(annotation))), None)
