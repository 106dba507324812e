"""Plans as JSON that a person can read, compare and edit."""

import json
from functools import partial
from pathlib import Path
from typing import Any

from models.collector import collector_paused
from models.errors import InputError
from models.plan import Plan
from twin.files.atomic import write_text
from twin.files.limits import MOST_PLAN_BYTES, refuse_large
from twin.files.records import KeyPath, dotted, validate
from twin.files.text import read_text
from twin.files.versions import require_format

LISTS = ("vehicles", "facilities", "services", "routings")
DERIVED = ("status", "hubs")
"""Written for the reader's sake, and ignored on the way back."""
NOT_A_PLAN = "this is not a plan. `twin plan CASE --out FILE` writes one."

_json = json.JSONEncoder(ensure_ascii=False, check_circular=False).encode


@collector_paused()
def write_plan(plan: Plan, path: str | Path) -> None:
    """Writes the summary, then a line for each vehicle, facility, service and routing, without defaults."""
    data = plan.model_dump(mode="json", exclude_defaults=True)
    for written, service in zip(data["services"], plan.services, strict=True):
        written["leaves"] = {"kind": service.leaves.kind} | written.get("leaves", {})
    lists = {key: data.pop(key, []) for key in LISTS}
    summary = {"format": plan.format} | {key: getattr(plan, key) for key in DERIVED} | data

    members = [f'  "{key}": {_json(value)}' for key, value in summary.items()]
    for key, entries in lists.items():
        lines = ",\n".join(f"    {_json(entry)}" for entry in entries)
        members.append(f'  "{key}": [\n{lines}\n  ]' if entries else f'  "{key}": []')
    write_text(path, "{\n" + ",\n".join(members) + "\n}\n")


@collector_paused()
def read_plan(path: str | Path) -> Plan:
    data = _read_json(Path(path))
    if not isinstance(data, dict):
        raise InputError(f"{path}: {NOT_A_PLAN}")
    has_lists = not data.keys().isdisjoint(LISTS)
    if has_lists or "format" in data:  # a newer plan may have other lists
        require_format(data.get("format"), str(path))
    if not has_lists:
        raise InputError(f"{path}: {NOT_A_PLAN}")
    return validate(Plan, {key: value for key, value in data.items() if key not in DERIVED}, partial(_place, path))


def _read_json(path: Path) -> Any:
    refuse_large(path, MOST_PLAN_BYTES)
    text = read_text(path, str(path))
    try:
        return json.loads(text, object_pairs_hook=partial(_without_repeats, path))
    except json.JSONDecodeError as error:
        if not text.lstrip().startswith("{"):
            fault = "this is not a plan, which is a JSON file"
        elif text.count("{") > text.count("}") and "\n" not in text[error.pos :].rstrip():
            fault = "the file ends before the plan does. It may have been cut short; save or copy it again"
        else:
            fault = f"this is not valid JSON ({error.msg.removesuffix(' at')})"
        raise InputError(f"{path}, line {error.lineno}, column {error.colno}: {fault}.") from None
    except InputError:
        raise
    except (RecursionError, ValueError):  # brackets or digits by the thousand
        raise InputError(f"{path}: {NOT_A_PLAN}") from None


def _without_repeats(path: Path, members: list[tuple[str, Any]]) -> dict[str, Any]:
    """`json` would keep the last of two values for a key, and say nothing."""
    data = dict(members)
    if len(data) < len(members):
        keys = [key for key, _ in members]
        raise InputError(f'{path}: "{max(data, key=keys.count)}" is given twice in one {{ }}. Remove one.')
    return data


def _place(file: str | Path, path: KeyPath) -> str:
    return f"{file}, {dotted(path)}" if path else str(file)
