"""`--vary key=a,b,c`: the points of a sweep."""

import itertools
import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from typing import Any

import numpy as np

from models.errors import InputError
from twin.files.findings import Findings
from twin.files.overrides import parse_value, refuse_deep

Values = dict[str, Any]
"""One point: a value for each key that varies, as JSON would hold it."""

MOST_POINTS = 500
_NUMBER = r"\s*(-?(?:(?:0|[1-9]\d*)(?:\.\d+)?|\.\d+))\s*"  # no leading zero, so that 08:00:00 stays a time
_RANGE = re.compile(":".join([_NUMBER] * 3))
_BARE_KEY = re.compile(r"[\w-]+", re.ASCII)
_TOKEN = re.compile(r"""(?<!\w)(?:"(?:\\.|[^"\\])*"|'[^']*')|.""", re.DOTALL)


def parse_axes(assignments: Iterable[str]) -> dict[str, list[object]]:
    """Each key's values, from "key=a,b,c" texts. Any of a, b and c may be a range, first:last:step."""
    axes: dict[str, list[object]] = {}
    findings = Findings()
    for assignment in assignments:
        key, _, given = (part.strip() for part in assignment.partition("="))
        items = [item.strip() for item in _split(given)]
        with findings.collecting():
            if not key or not all(items):
                raise InputError(f"--vary {assignment}: write it as key=a,b,c, such as hubs=4,6,8 or hubs=4:8:2.")
            if key in axes:
                raise InputError(f"--vary {assignment}: {key} is varied twice. Give all its values in one list.")
            axes[key] = [value for item in items for value in _expand(key, item)]
    if findings.errors:
        raise InputError(*findings.errors)
    return axes


def plain_axes(vary: Mapping[str, Iterable[object]]) -> dict[str, list[Any]]:
    """The values as lists of what JSON holds. A text is read as the command line would read it."""
    axes = {}
    for key, given in vary.items():
        if isinstance(given, str):
            (given,) = parse_axes([f"{key}={given}"]).values()
        values = list(itertools.islice(given, MOST_POINTS + 1)) if isinstance(given, Iterable) else []
        if not values or isinstance(given, Mapping):
            raise InputError(f"--vary {key}: give a list of one value or more.")
        if len(values) > MOST_POINTS:
            raise _too_many(f"--vary {key}: it has over {MOST_POINTS} values")
        refuse_deep(values, f"--vary {key}")
        axes[key] = json.loads(json.dumps(values, default=_plain))
    return axes


def points_of(axes: Mapping[str, list[Any]], together: bool) -> list[Values]:
    """Every combination, with the last key changing fastest; or the lists in step."""
    if not axes:
        raise InputError("Say what to vary, such as --vary hubs=4,6,8; or name a ready --study, which --list shows.")
    sizes = [len(values) for values in axes.values()]
    if together and len(set(sizes)) > 1:
        counts = ", ".join(f"{key} has {len(values)}" for key, values in axes.items())
        raise InputError(f"--together takes the lists in step, so they must be equally long, but {counts}.")
    if not together and math.prod(sizes) > MOST_POINTS:
        raise _too_many(f"--vary: the grid has {' × '.join(map(str, sizes))} = {math.prod(sizes):,} points")
    rows = zip(*axes.values(), strict=True) if together else itertools.product(*axes.values())
    return [dict(zip(axes, row, strict=True)) for row in rows]


def label(values: Values) -> str:
    return ", ".join(f"{key}={shown(value)}" for key, value in values.items())


def shown(value: object) -> str:
    return value if isinstance(value, str) else written(value)


def written(value: object) -> str:
    """As `--vary` reads it back."""
    if isinstance(value, dict):
        pairs = ((key if _BARE_KEY.fullmatch(key) else written(key), written(its)) for key, its in value.items())
        return "{" + ",".join(map("=".join, pairs)) + "}"
    if isinstance(value, list):
        return "[" + ",".join(map(written, value)) + "]"
    return json.dumps(value, ensure_ascii=False)


def is_numeric(values: Iterable[object]) -> bool:
    return all(type(value) in (int, float) for value in values)


def _split(text: str) -> Iterator[str]:
    """At the commas that are outside any list, table or quotes."""
    depth, item = 0, ""
    for token in _TOKEN.findall(text):
        depth += (token in ("[", "{")) - (token in ("]", "}"))
        if token == "," and depth == 0:
            yield item
            item = ""
        else:
            item += token
    yield item


def _expand(key: str, item: str) -> list[object]:
    if not (found := _RANGE.fullmatch(item)):
        return [parse_value(item)]
    first, last, step = map(Decimal, found.groups())  # so that 0.1:0.3:0.1 ends on 0.3
    if not step or (last - first) / step < 0:
        raise InputError(f"--vary {key}={item}: steps of {step} never lead from {first} to {last}.")
    if (count := int((last - first) / step) + 1) > MOST_POINTS:
        raise _too_many(f"--vary {key}={item}: this range has {count:,} values")
    kind = float if "." in item else int
    return [kind(first + n * step) for n in range(count)]


def _plain(value: object) -> object:
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else str(value)


def _too_many(fault: str) -> InputError:
    return InputError(f"{fault}, and a sweep takes at most {MOST_POINTS}. Start coarse, then sweep where it matters.")
