"""What a command makes of its words before any work."""

from pathlib import Path
from typing import Any

import twin
from models.errors import InputError
from twin.errors import WriteError


def load(case: "str | twin.Case[Any]", options: dict[str, Any]) -> "twin.Case[Any]":
    """Takes the options that change the case out of `options`, which leaves the study's keyword arguments."""
    from twin.files.overrides import Addition, parse_assignments

    nodes = {"open": options.pop("opened", None), "shut": options.pop("shut", None)}
    forced = {f"--{key}": Addition(key, tuple(named)) for key, named in nodes.items() if named}
    return twin.load(case, parse_assignments(options.pop("overrides") or []) | forced)


def rivals_in(words: list[str]) -> list[str]:
    """Commas part them, unless a file has one in its name."""
    return [part.strip() for word in words for part in ([word] if Path(word).is_file() else word.split(","))]


def require_place_for_plan(path: Path | None, runs: Path | None = None) -> None:
    """Refuse a bad `--out` before the work. A full disk only draws a warning, since the user may yet make room."""
    from twin.files.atomic import probe, writing
    from twin.files.destinations import require_place_for_file
    from twin.files.kinds import PLAN
    from twin.progress import alert

    if path is None:
        return
    with writing(path):
        if path.is_dir():
            raise InputError(f"{path}: this is a folder. Give --out a file's name, such as {path / 'plan.json'}.")
        if not path.parent.is_dir():
            raise InputError(f"{path}: the folder {path.parent} does not exist.")
    require_place_for_file(path, PLAN, runs)
    try:
        with writing(path):
            probe(path.resolve().parent)
    except WriteError as error:
        if not error.full:
            raise
        alert(f"Warning: {error} The work goes on.")
