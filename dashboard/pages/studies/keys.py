"""The keys of a case that are worth sweeping, from its settings' schema, and values to start from."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal, get_args, get_origin

from models.case import Case
from models.errors import InputError
from models.schema import Record
from twin.files.cases import with_overrides
from twin.studies.sweeping.grid import shown

SECTIONS = {"parameters": "", "uncertainty": "uncertainty.", "operations": "operations.", "penalties": "penalties."}
"""With what their keys begin, as `--vary` takes them."""
FACTORS = (0.5, 0.75, 1, 1.5, 2)
LONGEST_LIST = 6
"""Nobody types several profiles of 24 hours into one line."""


@dataclass(frozen=True)
class Key:
    name: str
    value: Any
    """The case's own, as JSON holds it."""
    meaning: str
    choices: tuple[Any, ...]

    @property
    def about(self) -> str:
        return " ".join(filter(None, [self.meaning, "" if self.value is None else f"Now {shown(self.value)}."]))


def keys_of(case: Case[Any]) -> dict[str, Key]:
    sections = (_within(getattr(case.settings, section), prefix) for section, prefix in SECTIONS.items())
    return {key.name: key for section in sections for key in section}


def suggested(case: Case[Any], key: Key) -> str:
    """Values around the case's own, without those that the case would refuse. Empty if it has no number to go by."""
    values = list(key.choices)
    if type(key.value) is int and not values:
        step = max(1, round(key.value / 4))
        values = [key.value + steps * step for steps in range(-2, 3)]
    elif type(key.value) is float and key.value:
        values = [key.value if factor == 1 else float(f"{key.value * factor:.3g}") for factor in FACTORS]
        values = [int(value) if value.is_integer() else value for value in values]
    return ", ".join(shown(value) for value in values if _accepts(case, key.name, value))


def _within(record: Record, prefix: str) -> Iterator[Key]:
    written = record.model_dump(mode="json")
    for name, field in type(record).model_fields.items():
        value, plain = getattr(record, name), written[name]
        entries = value if isinstance(value, dict) else {}
        if isinstance(value, tuple):
            entries = {its.name: its for its in value if hasattr(its, "name")}
        if isinstance(value, Record):
            yield from _within(value, f"{prefix}{name}.")
        elif entries or isinstance(value, dict):
            for entry, its in entries.items():
                if isinstance(its, Record):
                    yield from _within(its, f"{prefix}{name}.{entry}.")
        elif name != "name" and not (isinstance(plain, list) and len(plain) > LONGEST_LIST):
            choices = get_args(field.annotation) if get_origin(field.annotation) is Literal else ()
            meaning = " ".join((field.description or "").replace("`", "").split())
            yield Key(prefix + name, plain, meaning, (False, True) if isinstance(value, bool) else choices)


def _accepts(case: Case[Any], key: str, value: object) -> bool:
    try:
        with_overrides(case, {key: value})
    except InputError:
        return False
    return True
