"""What the user says about an order history. Each field is a flag of `twin import orders`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Request:
    files: Sequence[Path]
    nodes: Sequence[Path] = ()
    sites: Sequence[Path] = ()
    columns: Mapping[str, str | None] = field(default_factory=dict)
    """By flag, such as "origin" or "node-lat": a heading, a number from 1, or "none". The rest are guessed."""
    header: bool | None = None
    encoding: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    dates: str | None = None
    since: str | None = None
    until: str | None = None
    days: int | None = None
    source: str | Sequence[str] | None = None
    """`--from`: the origins to keep, or the depots of all orders if they name none."""
    busiest: int | None = None
    model: str | None = None
    unit: str | None = None

    @property
    def sources(self) -> list[str]:
        return [self.source] if isinstance(self.source, str) else list(dict.fromkeys(self.source or ()))
