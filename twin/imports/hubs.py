"""The AP and CAB hub location data as hub-median cases, on which the published optima hold."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from models.case import Floats
from models.errors import InputError
from twin.files.pairs import off_diagonal, pairs
from twin.files.text import read_text
from twin.imports.imported import Dropped, Imported, case_from
from twin.imports.sizing import sizes_for

AP_UNITS_PER_KM = 1000
AP_LAYOUT = "AP's layout (n; n pairs x y; n × n flows; hubs; three rates)"
CAB_LAYOUT = "CAB's layout (n; n × n flows; n × n distances)"
OKELLY_HEADING = ":="
CAB_DEFAULTS = {"hubs": 3, "allocation": "single", "collection": 1.0, "transfer": 0.4, "distribution": 1.0}


def import_ap(
    path: str | Path, hubs: int | None = None, allocation: str | None = None, transfer: float | None = None
) -> Imported:
    path = Path(path)
    numbers = _numbers(path, read_text(path, str(path)), AP_LAYOUT)
    n = _size(path, numbers, AP_LAYOUT)
    dropped = []
    if len(numbers) != _cab_length(n) and (extra := len(numbers) - _ap_length(n)) in (n, 2 * n):
        why = "they are the hubs' fixed costs or capacities, which the p-hub median problem does without"
        numbers, dropped = numbers[:-extra], [Dropped(f"the last {extra:,} numbers", why)]
    if len(numbers) != _ap_length(n):
        other = "cab" if len(numbers) == _cab_length(n) else None
        raise _wrong_length(path, n, len(numbers), _ap_length(n), AP_LAYOUT, other)
    places, flows, (count, *rates) = np.split(numbers[1:], [2 * n, 2 * n + n * n])
    x, y = places.reshape(n, 2).T / AP_UNITS_PER_KM
    given = {"hubs": int(count) if count.is_integer() else float(count), "allocation": "single"}
    given |= dict(zip(("collection", "transfer", "distribution"), map(float, rates), strict=True))
    imported = _imported(
        path,
        given | _chosen(hubs=hubs, allocation=allocation, transfer=transfer),
        {"distance": "km", "quantity": "unit", "currency": "cost units"},
        flows.reshape(n, n),
        {"nodes": {"id": _ids(n), "x": x, "y": y}},
        f"Coordinates are divided by {AP_UNITS_PER_KM:,}, as for the published optima, and taken as kilometres.",
    )
    return replace(imported, dropped=tuple(dropped))


def import_cab(
    path: str | Path, hubs: int | None = None, allocation: str | None = None, transfer: float | None = None
) -> Imported:
    path = Path(path)
    text = read_text(path, str(path))
    flows, distance = _cab_rows(path, text) if OKELLY_HEADING in text else _cab_matrices(path, text)
    n, total = len(flows), _total(path, flows)
    _refuse_negatives(path, distance, "distance")
    return _imported(
        path,
        CAB_DEFAULTS | _chosen(hubs=hubs, allocation=allocation, transfer=transfer),
        {"distance": "mi", "quantity": "total flow", "currency": "cost units"},
        flows / total,
        {"nodes": {"id": _ids(n)}, "distances": pairs(off_diagonal(n), distance=distance)},
        f"Flows are divided by their total of {total:,.10g}, as for the published optima. Distances are miles.",
    )


def _cab_matrices(path: Path, text: str) -> tuple[Floats, Floats]:
    numbers = _numbers(path, text, CAB_LAYOUT)
    n = _size(path, numbers, CAB_LAYOUT)
    if len(numbers) != _cab_length(n):
        other = "ap" if len(numbers) == _ap_length(n) else None
        raise _wrong_length(path, n, len(numbers), _cab_length(n), CAB_LAYOUT, other)
    flows, distance = numbers[1:].reshape(2, n, n)
    return flows, distance


def _cab_rows(path: Path, text: str) -> tuple[Floats, Floats]:
    """O'Kelly's own layout: a preamble, and then a row of i, j, flow and distance for every pair."""
    layout = "O'Kelly's layout (a row of i, j, flow and distance for every pair)"
    preamble, _, table = text.partition(OKELLY_HEADING)
    numbers = _numbers(path, table.replace(";", " "), layout, first_line=1 + preamble.count("\n"))
    n = _size(path, np.sort(numbers[1::4])[::-1], layout)
    if len(numbers) != 4 * n * n:
        raise _wrong_length(path, n, len(numbers), 4 * n * n, layout)
    rows = numbers.reshape(-1, 4)
    found = {(i, j): (flow, distance) for i, j, flow, distance in rows.tolist()}
    every = [(i, j) for i in range(1, n + 1) for j in range(1, n + 1)]
    if missing := next((pair for pair in every if pair not in found), None):
        raise InputError(f"{path}: there is no row from {missing[0]} to {missing[1]}. Give each pair once.")
    flows, distance = np.array([found[pair] for pair in every]).T.reshape(2, n, n)
    return flows, distance


def _ap_length(n: int) -> int:
    return 1 + 2 * n + n * n + 4


def _cab_length(n: int) -> int:
    return 1 + 2 * n * n


def _numbers(path: Path, text: str, layout: str, first_line: int = 1) -> Floats:
    numbers = []
    for line, words in enumerate(text.splitlines(), first_line):
        for word in words.split():
            try:
                number = float(word)
            except ValueError:
                number = math.nan
            if not math.isfinite(number):
                hint = " It looks like CAB data: try `twin import cab`." if OKELLY_HEADING in text else ""
                raise InputError(f'{path}, line {line}: "{word[:20]}" is not a number, as {layout} needs.{hint}')
            numbers.append(number)
    return np.array(numbers)


def _size(path: Path, numbers: Floats, layout: str) -> int:
    if not len(numbers) or numbers[0] < 2 or not numbers[0].is_integer():
        raise InputError(f"{path}: this is not in {layout}, with two nodes or more.")
    return int(numbers[0])


def _wrong_length(path: Path, n: int, found: int, needed: int, layout: str, other: str | None = None) -> InputError:
    advice = "The file may be cut short." if found < needed else "The file may be in another format."
    if other:
        advice = f"It looks like {other.upper()} data: try `twin import {other}`."
    return InputError(f"{path}: {n:,} nodes need {needed:,} numbers in {layout}, but there are {found:,}. {advice}")


def _refuse_negatives(path: Path, matrix: Floats, what: str) -> None:
    if (matrix < 0).any():
        i, j = np.argwhere(matrix < 0)[0]
        raise InputError(f"{path}: the {what} from {i + 1} to {j + 1} is {matrix[i, j]:g}, but must be 0 or more.")


def _total(path: Path, flows: Floats) -> float:
    _refuse_negatives(path, flows, "flow")
    if (total := float(flows.sum())) <= 0:
        raise InputError(f"{path}: the flows add up to {total:g}, so there is nothing to plan.")
    return total


def _chosen(**flags: object) -> dict[str, Any]:
    return {name: value for name, value in flags.items() if value is not None}


def _ids(n: int) -> list[str]:
    """From 1, as the papers number them."""
    return [str(number) for number in range(1, n + 1)]


def _imported(
    path: Path, parameters: dict[str, Any], units: dict[str, str], flows: Floats, tables: dict[str, Any], note: str
) -> Imported:
    total = _total(path, flows)
    sizes = sizes_for(total, len(flows))
    settings = {
        "name": path.stem,
        "model": "hub-median",
        "units": units,
        "parameters": parameters | {"truck": {"capacity": sizes.truck}},
        "operations": {"shipment_size": sizes.shipment},
    }
    case = case_from(path, settings, tables | {"demand": pairs(flows, quantity=flows)})
    return Imported(case, {"nodes": len(flows), "quantity": total, **parameters}, notes=(note, sizes.note))
