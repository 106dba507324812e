"""What the sections of the performance page are written with."""

from collections.abc import Iterable, Sequence


def table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A column whose every cell starts with a digit is set to the right."""
    cells = [[str(cell) for cell in row] for row in rows]
    numeric = [all(row[k][:1].isdigit() for row in cells if row[k]) for k in range(len(columns))]
    head, *body = ("| " + " | ".join(row) + " |" for row in [columns, *cells])
    return "\n".join([head, "|" + "".join("--:|" if right else "---|" for right in numeric), *body])


def verdict(met: bool) -> str:
    return "met" if met else "**missed**"
