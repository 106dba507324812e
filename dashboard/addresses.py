"""The URL of each view."""

import re
from urllib.parse import quote, unquote


def run_path(run_id: str) -> str:
    return f"/runs/{quote(run_id, safe='')}"


def run_in(path: str) -> str | None:
    """The id that a path names, if it is a run's."""
    match = re.fullmatch(r"/runs/([^/]+)/?", path)
    return unquote(match[1]) if match else None
