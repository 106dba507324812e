"""Progress bars and notes, on standard error or for whoever listens."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

Listener = Callable[[str, int, int | None], None]
"""Is told a step's label, how much of it is done, and of how much, if that is known."""

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
_alerted: ContextVar[Callable[[str], None] | None] = ContextVar("alerted", default=None)


@contextmanager
def reported_to(listener: Listener, alerted: Callable[[str], None] | None = None) -> Iterator[None]:
    """In this block bars go to `listener` and alerts to `alerted`, and nothing is printed."""
    token, alert_token = _listener.set(listener), _alerted.set(alerted)
    try:
        yield
    finally:
        _listener.reset(token)
        _alerted.reset(alert_token)


def alert(message: str) -> None:
    """Tell the user at once of something that they can still mend while the work goes on."""
    (_alerted.get() or note)(message)


def note(message: str) -> None:
    if not _listener.get():
        with suppress(OSError):  # a log on a full disk is no reason to stop
            Console(stderr=True, markup=False, highlight=False, soft_wrap=True).print(message)


@contextmanager
def progress_bar(label: str, total: int | None, shown: bool, *, again: bool = False) -> Iterator[Callable[..., None]]:
    """Yields a function that takes `advance` or a new `description`.

    A log gets one line instead of a bar, and none if this is the same step `again`.
    """
    if shown and (listener := _listener.get()):
        yield _relay(listener, label, total)
        return
    console = Console(stderr=True, markup=False, highlight=False)
    live = console.is_terminal or console.is_jupyter
    if shown and not live and not again:
        note(f"{label}…")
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


def _relay(listener: Listener, label: str, total: int | None) -> Callable[..., None]:
    done = 0

    def update(advance: int = 0, description: str | None = None) -> None:
        nonlocal done, label
        done, label = done + advance, description or label
        listener(label, done, total)

    update()
    return update
