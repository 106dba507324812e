"""The URL of each view."""

from urllib.parse import parse_qsl, quote, unquote, urlencode


def run_path(run_id: str) -> str:
    return f"/runs/{quote(run_id, safe='')}"


def job_path(job_id: str) -> str:
    return f"/jobs/{job_id}"


def view_path(run_id: str | None, slug: str, **query: object) -> str:
    """A run's first page has the slug "". A choice that is None is left out."""
    path = ("" if run_id is None else run_path(run_id)) + (f"/{slug}" if slug else "")
    chosen = urlencode({name: value for name, value in query.items() if value is not None})
    return (path or "/") + (f"?{chosen}" if chosen else "")


def words_in(path: str) -> list[str]:
    return [unquote(word) for word in path.split("/") if word]


def query_in(search: str) -> dict[str, str]:
    return dict(parse_qsl(search.removeprefix("?")))
