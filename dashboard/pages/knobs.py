"""The settings of a case that can be turned, read from their schema. Each has its key for `--set`."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

from dashboard.text import capital
from models.case import Case
from models.schema import Record
from models.settings import Parameters
from twin.exports.keys import toml
from twin.files.overrides import full_path
from twin.phrases import quantity_unit

MAIN, UNCERTAINTY, OTHER = "Main parameters", "Uncertainty", "Other parameters"
SECTIONS = ("parameters", "uncertainty", "operations", "traffic", "penalties", "disruptions")
FIRST_UNCERTAINTIES = ("demand_scale", "demand_cv", "travel_cv")
FIXED = (("parameters", "period_hours"), ("uncertainty", "replay"))
"""These say what a day is. With another value no day would pair with a stored one."""
WORDS = {"cv": "spread", "co2": "CO₂"}
BOUNDS = {"minimum": "from {:g}", "exclusiveMinimum": "above {:g}", "maximum": "to {:g}"}
DISRUPTIONS = 'A list, such as [{kind = "storm", factor = 0.6, day = 1}].'

KeyPath = tuple[str, ...]
Schema = dict[str, Any]


@dataclass(frozen=True)
class Knob:
    key: str
    title: str
    group: str
    stored: str
    """Its value as one would type it; empty if the case has none."""
    help: str = ""
    unit: str = ""
    bounds: str = ""
    choices: tuple[str, ...] = ()
    long: bool = False
    """A list or a table, which needs a whole line."""


def knobs_of(case: Case[Any]) -> list[Knob]:
    """The main parameters first, then the main uncertainties, then the rest in the schema's order."""
    schema, values = _schema_of(type(case.settings)), case.settings.model_dump(mode="json", exclude_none=True)
    knobs = [
        _knob(case, *leaf)
        for name in SECTIONS
        for leaf in _leaves((name,), schema["properties"][name], values[name], schema["$defs"])
        if leaf[0] not in FIXED
    ]
    records = [knob.group for knob in knobs if knob.key.split(".")[0] not in SECTIONS[1:] and knob.group != OTHER]
    order = [MAIN, UNCERTAINTY, *records, OTHER, *(knob.group for knob in knobs)]
    return sorted(knobs, key=lambda knob: (order.index(knob.group), knob.key == "hub_cost_factor"))


@cache
def _schema_of(settings: type[Record]) -> Schema:
    return settings.model_json_schema()


def _leaves(path: KeyPath, schema: Schema, value: Any, records: Schema) -> Iterator[tuple[KeyPath, Schema, Any]]:
    """What `--set` can reach by name is taken apart, and anything else is set as a whole."""
    schema = schema.get("anyOf", [{}])[0] | schema
    schema = records.get(schema.get("$ref", "").rpartition("/")[2], {}) | schema
    if "properties" in schema and isinstance(value, dict | None):
        parts = {name: (its, (value or {}).get(name)) for name, its in schema["properties"].items() if name != "name"}
    elif isinstance(value, dict) and isinstance(entry := schema.get("additionalProperties"), dict):
        entry = entry | {"description": schema.get("description", "")}
        parts = {name: (entry, its) for name, its in value.items()}
    elif "items" in schema and len(path) > 1 and _has_named_entries(value):
        parts = {its["name"]: (schema["items"], its) for its in value}
    else:
        parts = {}
    if not parts or any(re.search(r"[.=]|^\s|\s$", name) for name in parts):
        yield path, schema, value
        return
    for name, (its_schema, its_value) in parts.items():
        yield from _leaves((*path, name), its_schema, its_value, records)


def _has_named_entries(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(its, dict) and "name" in its for its in value)


def _knob(case: Case[Any], path: KeyPath, schema: Schema, value: Any) -> Knob:
    short = list(path[1:])
    key = ".".join(short if short and full_path(short) == list(path) else path)
    kind, about = schema.get("type"), " ".join(schema.get("description", "").replace("`", "").split())
    long = kind in ("array", "object")
    group, words = _place(case, path, schema, value, long)
    return Knob(
        key,
        _title(words),
        group,
        _typed(value),
        DISRUPTIONS if path == ("disruptions",) else about,
        "" if long else _unit(case, path[-1], about),
        " ".join(phrase.format(schema[name]) for name, phrase in BOUNDS.items() if name in schema),
        ("true", "false") if kind == "boolean" else tuple(map(_typed, schema.get("enum", ()))),
        long,
    )


def _place(case: Case[Any], path: KeyPath, schema: Schema, value: Any, long: bool) -> tuple[str, KeyPath]:
    """A setting's group, and the words that name it there.

    The main parameters are the model's own figures that the case gives, and the shares within its records.
    """
    section, words = path[0], path[1:] or path
    if section == "uncertainty":
        return UNCERTAINTY if words[0] in FIRST_UNCERTAINTIES else "More uncertainty", words
    if section != "parameters":
        return _title(path[:1]), words
    own = words[0] not in Parameters.model_fields
    if own and value and not long and (len(words) == 1 or schema.get("maximum") == 1):
        return MAIN, words
    if words == ("hub_cost_factor",) and case.parameters.has_hubs and not getattr(case.parameters, "hub_cost", 0):
        return MAIN, words  # each hub has a price of its own, which only this can move
    return (_title(words[:1]), words[1:]) if own and len(words) > 1 else (OTHER, words)


def _title(steps: KeyPath) -> str:
    return capital(" ".join(WORDS.get(word, word) for step in steps for word in step.split("_")))


def _typed(value: Any) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    return repr(value).removesuffix(".0") if isinstance(value, float) else toml(value)


def _unit(case: Case[Any], name: str, about: str) -> str:
    """From the key's last word or the first words about it. Times have theirs in the title, and none is guessed."""
    units = case.settings.units
    by_name = {"factor": "×", "scale": "×", "speed": f"{units.distance}/h"}
    by_name |= dict.fromkeys(["cost", "fixed"], units.currency) | {"capacity": quantity_unit(case)}
    by_words = {"Quantity": quantity_unit(case), "Distance that": units.distance, "The price of": units.currency}
    by_rate = {"per_hour": f"{units.currency}/h", "per_distance": f"{units.currency}/{units.distance}"}
    found = by_rate.get(name) or by_name.get(name.rpartition("_")[2])
    return found or next((unit for words, unit in by_words.items() if about.startswith(words)), "")
