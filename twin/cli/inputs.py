"""What a command makes of its words before any work."""

from pathlib import Path
from typing import Any

import twin
from models.errors import InputError


def load(case: "str | twin.Case[Any]", options: dict[str, Any]) -> "twin.Case[Any]":
    """Takes the options that change the case out of `options`, which leaves the study's keyword arguments."""
    from twin.files.overrides import Addition, parse_assignments

    nodes = {"open": options.pop("opened", None), "shut": options.pop("shut", None)}
    forced = {f"--{key}": Addition(key, tuple(named)) for key, named in nodes.items() if named}
    return twin.load(case, parse_assignments(options.pop("overrides") or []) | forced)


def rivals_in(words: list[str]) -> list[str]:
    """Commas part them, unless a file has one in its name."""
    return [part.strip() for word in words for part in ([word] if Path(word).is_file() else word.split(","))]


def require_somewhere_to_write(path: Path | None) -> None:
    """Before the work, so that a slip in the name does not cost its result."""
    if path and path.is_dir():
        raise InputError(f"{path}: this is a folder. Give --out a file's name, such as {path / 'plan.json'}.")
    if path and not path.parent.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist.")
