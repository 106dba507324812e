"""`--set key=value`: changes to case.toml by dotted path."""

import copy
import json
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from models.errors import InputError
from models.settings import Settings
from twin.files.findings import Findings, did_you_mean, near_miss, quoted
from twin.files.records import KeyPath, dotted

SECTIONS = sorted(Settings.model_fields.keys() - {"format", "name", "model", "files"})
"""Those that a key may be a slip for. `modes.ship` is none for `model`."""
DEEPEST = 32
"""Levels of keys and lists. No setting has a quarter as many, and a few hundred would exhaust Python's stack."""
TOO_DEEP = f"this is nested more than {DEEPEST} levels deep, which no setting is."


@dataclass(frozen=True)
class Addition:
    """An override that lengthens a list of parameters, as `--open` does. Its key is what messages call it."""

    parameter: str
    entries: tuple[str, ...]


@dataclass(frozen=True)
class Document:
    """The keys of case.toml after overrides, and which of them the overrides set."""

    data: dict[str, Any]
    assignments: Mapping[KeyPath, str]

    def place(self, path: KeyPath) -> str:
        """Where the user gave the key at `path`."""
        for changed, assignment in reversed(list(self.assignments.items())):
            if path and all(ours == theirs for ours, theirs in zip(changed, path, strict=False)):
                within = dotted(path[len(changed) :])
                return f"{assignment}, {within}" if within else assignment
        return f"case.toml, {dotted(path)}" if path else "case.toml"

    def relocate(self, problem: str) -> str:
        """A problem that begins "case.toml, some.key:", addressed to the override if one set that key."""
        where, _, what = problem.partition(": ")
        if not where.startswith("case.toml, "):
            return problem
        return f"{self.place(tuple(where.removeprefix('case.toml, ').split('.')))}: {what}"


def parse_assignments(assignments: Iterable[str]) -> dict[str, object]:
    """Overrides from "key=value" texts. The last for a key wins."""
    overrides, problems = {}, []
    for assignment in assignments:
        key, _, value = (part.strip() for part in assignment.partition("="))
        if key and value:
            try:
                overrides[key] = parse_value(value)
            except InputError as error:
                problems.append(f"--set {key}={error}")
        else:
            problems.append(f"--set {assignment}: write it as key=value, such as hubs=8.")
    if problems:
        raise InputError(*problems)
    return overrides


def parse_value(text: str) -> object:
    """A TOML value, or else the text itself: a shell eats the quotes of "08:00" and ["08:00", "18:00"]."""
    try:
        value = tomllib.loads(f"value = {text}")["value"]
    except RecursionError:
        raise InputError(f"{quoted(text)}: {TOO_DEEP}") from None
    except tomllib.TOMLDecodeError:
        if text.startswith("[") and text.endswith("]") and "[" not in text[1:]:
            return [parse_value(item.strip()) for item in text[1:-1].split(",")]
        return text
    except ValueError:
        raise InputError(f"{quoted(text)}: this number has too many digits.") from None
    refuse_deep(value, quoted(text))
    return value


def refuse_deep(value: object, place: str, depth: int = 0) -> None:
    """Raise an `InputError` that names `place` if the value is nested too deeply, or contains itself."""
    if depth > DEEPEST:
        raise InputError(f"{place}: {TOO_DEEP}")
    if isinstance(value, Mapping | list | tuple):
        for part in value.values() if isinstance(value, Mapping) else value:
            refuse_deep(part, place, depth + 1)


def apply_overrides(data: dict[str, Any], overrides: Mapping[str, object], findings: Findings) -> Document:
    """A copy of `data` with each override that names a place in it."""
    for key, given in data.items():
        refuse_deep(given, f"case.toml, {key}")
    data = copy.deepcopy(data)
    assignments: dict[KeyPath, str] = {}
    for key, given in overrides.items():
        if isinstance(given, Addition):
            if isinstance(parameters := data.setdefault("parameters", {}), dict):
                had = parameters.get(given.parameter, [])
                parameters[given.parameter] = [*(had if isinstance(had, list | tuple) else [had]), *given.entries]
                assignments["parameters", given.parameter] = f"{key} (with the case's own)" if had else key
            continue
        refuse_deep(given, f"--set {quoted(key)}", depth=key.count("."))
        try:
            value = given.tolist() if isinstance(given, np.generic | np.ndarray) else copy.deepcopy(given)
            assignment = f"--set {key}={value if isinstance(value, str) else json.dumps(value, default=str)}"
        except (TypeError, ValueError):
            raise InputError(f"--set {key}: give what TOML can hold: text, a number, a list or a dict.") from None
        with findings.collecting():
            assignments[_assign(data, full_path(key.split(".")), value, assignment)] = assignment
    return Document(data, assignments)


def full_path(steps: list[str]) -> list[str]:
    """A key that does not begin with a top-level one is a parameter."""
    first, *rest = steps
    # A misspelt section stays at the top, where its error can suggest the right one.
    at_top = first in Settings.model_fields or (rest and near_miss(first, SECTIONS))
    return steps if at_top else ["parameters", *steps]


def _assign(data: dict[str, Any], steps: list[str], value: object, assignment: str) -> KeyPath:
    holder: Any = data
    path: KeyPath = ()
    for step in steps:
        if path:
            holder = holder.setdefault(path[-1], {}) if isinstance(holder, dict) else holder[path[-1]]
        if isinstance(holder, dict):
            path = (*path, step)
        elif names := _entry_names(holder):
            if step not in names:
                hint = did_you_mean(step, names, f"It has {', '.join(names)}.")
                raise InputError(f'{assignment}: {dotted(path)} has no entry named "{step}".{hint}')
            path = (*path, names[step])
        else:
            raise InputError(f'{assignment}: {dotted(path)} has no part "{step}". Set it as a whole.')
    holder[path[-1]] = value
    return path


def _entry_names(entries: object) -> dict[str, int]:
    if not isinstance(entries, list):
        return {}
    named = ((at, entry) for at, entry in enumerate(entries) if isinstance(entry, dict) and "name" in entry)
    return {str(entry["name"]): at for at, entry in named}
