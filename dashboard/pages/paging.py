"""A long list, a page at a time."""

import math
from dataclasses import dataclass
from typing import Self

from dash import html


@dataclass(frozen=True)
class Page:
    number: int
    """From 1."""
    size: int
    total: int

    @classmethod
    def nearest(cls, number: int, size: int, total: int) -> Self:
        return cls(min(max(number, 1), max(math.ceil(total / size), 1)), size, total)

    @property
    def rows(self) -> slice:
        return slice((self.number - 1) * self.size, min(self.number * self.size, self.total))

    @property
    def is_first(self) -> bool:
        return self.number == 1

    @property
    def is_last(self) -> bool:
        return self.rows.stop == self.total

    def __str__(self) -> str:
        return f"{self.rows.start + 1:,}–{self.rows.stop:,} of {self.total:,}" if self.total else ""


def pager(prefix: str) -> html.Div:
    """PREFIX-range, PREFIX-previous and PREFIX-next. They outlive the rows, so a button keeps the keyboard's focus."""
    buttons = [html.Button(word.title(), id=f"{prefix}-{word}", disabled=True) for word in ("previous", "next")]
    return html.Div([html.Span(id=f"{prefix}-range", className="note", role="status"), *buttons], className="pager")
