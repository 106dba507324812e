"""Plain data to records, with pydantic's complaints put into the user's words."""

import json
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from models.errors import InputError
from twin.files.findings import capped, closest, did_you_mean, listed

R = TypeVar("R", bound=BaseModel)
KeyPath = tuple[str | int, ...]

MUST = {
    "greater_than": "be above {gt:g}",
    "greater_than_equal": "be {ge:g} or more",
    "less_than": "be below {lt:g}",
    "less_than_equal": "be {le:g} or less",
    "finite_number": "be a finite number",
    "literal_error": "be {expected}",
    "too_short": "have more entries: it has {actual_length} and needs {min_length}",
    "too_long": "have fewer entries: it has {actual_length} and takes {max_length}",
    "union_tag_invalid": "have as its kind one of {expected_tags}",
    "union_tag_not_found": "have a kind",
    "string_type": "be text, in quotes",
    **dict.fromkeys(["float_type", "float_parsing"], "be a number"),
    **dict.fromkeys(["int_type", "int_parsing", "int_from_float"], "be a whole number"),
    **dict.fromkeys(["bool_type", "bool_parsing"], "be true or false"),
    **dict.fromkeys(["tuple_type", "list_type"], "be a list, in [ ]"),
    **dict.fromkeys(["model_type", "model_attributes_type", "dict_type"], "be a group of keys, in {{ }}"),
}


def validate(schema: type[R], data: Any, place: Callable[[KeyPath], str]) -> R:
    """The record, or an `InputError` whose problems each begin with the `place` of their key."""
    try:
        return schema.model_validate(data)
    except ValidationError as error:
        raise InputError(*capped(_explain(error.errors(), set(_key_paths(schema)), place))) from None


def dotted(path: KeyPath) -> str:
    """For example "vehicles, entry 2, fixed", or "parameters.taxi.fare"."""
    steps = (f", entry {step + 1}, " if isinstance(step, int) else f".{step}" for step in path)
    return "".join(steps).replace(", .", ", ").replace(", , ", ", ").strip("., ")


def _explain(
    errors: Sequence[ErrorDetails], known: set[KeyPath], place: Callable[[KeyPath], str]
) -> Iterator[tuple[Hashable, str]]:
    # A misspelt key is also a missing one, and a list with a bad entry is also too short: say each once.
    meant = {
        (*error["loc"][:-1], closest(str(error["loc"][-1]), _siblings(error["loc"], known)))
        for error in errors
        if error["type"] == "extra_forbidden"
    }
    parents = {error["loc"][:depth] for error in errors for depth in range(len(error["loc"]))}
    for error in errors:
        path, kind = error["loc"], error["type"]
        if (kind == "missing" and path in meant) or (kind == "too_short" and path in parents):
            continue
        yield (kind, _in_schema(path, known)), f"{place(path)}: {_complaint(error, known)}"


def _complaint(error: ErrorDetails, known: set[KeyPath]) -> str:
    kind, value, context = error["type"], error["input"], error.get("ctx", {})
    if kind == "extra_forbidden":
        return _unknown_key(error["loc"], known)
    if kind == "missing":
        return "this is missing, and has no default."
    if kind not in MUST:
        return f"{context.get('error', error['msg'])}".removesuffix(".") + "."
    must = MUST[kind].format_map(context).replace("'", '"')
    if isinstance(value, dict | list | tuple):
        return f"must {must}."
    return f"must {must}, not {json.dumps(value, default=str, ensure_ascii=False)}."


def _unknown_key(path: KeyPath, known: set[KeyPath]) -> str:
    key, siblings = str(path[-1]), _siblings(path, known)
    if homes := sorted(dotted(home) for home in known if home[-1] == key):
        return f"this key does not belong here. Did you mean {listed(homes, 'or')}?"
    return f'"{key}" is not a known key.' + did_you_mean(key, siblings, f"Here they are {listed(siblings)}.")


def _siblings(path: KeyPath, known: set[KeyPath]) -> list[str]:
    parent = _in_schema(path[:-1], known)
    return sorted(str(other[-1]) for other in known if other[:-1] == parent)


def _in_schema(path: KeyPath, known: set[KeyPath]) -> KeyPath:
    """The path without its list positions and union tags."""
    keys: KeyPath = ()
    for step in path:
        if (*keys, step) in known:
            keys = (*keys, step)
    return keys


def _key_paths(annotation: Any) -> Iterator[KeyPath]:
    """Every key that a type allows, at any depth."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            key = field.alias or name
            yield (key,)
            yield from ((key, *rest) for rest in _key_paths(field.annotation))
    for argument in get_args(annotation):
        yield from _key_paths(argument)
