"""Text and tables for a terminal, in which a user's words stay words."""

import re
from collections.abc import Iterable, Iterator, Sequence

from rich import box
from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

Report = Iterator[RenderableType]


def text(words: object, style: str = "") -> Text:
    """Whatever a case calls things stays text: no markup, and no control codes for the terminal."""
    return Text(re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "\N{REPLACEMENT CHARACTER}", str(words)), style)


def table(headers: Sequence[str], rows: Iterable[Sequence[str]], bold: Sequence[int] = (), words: int = 1) -> Table:
    """The first `words` columns are aligned left, the figures right."""
    grid = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for position, header in enumerate(headers):
        grid.add_column(text(header), justify="left" if position < words else "right", overflow="fold")
    for position, row in enumerate(rows):
        grid.add_row(*map(text, row), style="bold" if position in bold else "")
    return grid
