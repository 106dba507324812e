"""Progress bars and notes, on standard error."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn


def note(message: str) -> None:
    Console(stderr=True, markup=False, highlight=False, soft_wrap=True).print(message)


@contextmanager
def progress_bar(label: str, total: int | None, shown: bool, *, again: bool = False) -> Iterator[Callable[..., None]]:
    """Yields a function that takes `advance` or a new `description`.

    A log gets one line instead of a bar, and none if this is the same step `again`.
    """
    console = Console(stderr=True, markup=False, highlight=False)
    live = console.is_terminal or console.is_jupyter
    if shown and not live and not again:
        console.print(f"{label}…")
    if not (shown and live):
        yield lambda **_: None
        return
    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
    )
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=total)
        yield lambda **changes: bar.update(task, **changes)
