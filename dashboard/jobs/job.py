"""A job, and what a page may know of it."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeVar

State = Literal["waiting", "running", "done", "failed", "cancelled", "unknown"]
F = TypeVar("F", bound=Callable[..., Any])


def quick(function: F) -> F:
    """Marks work that someone is watching and that takes seconds. It never waits for a study to end."""
    vars(function)["quick"] = True
    return function


@dataclass(frozen=True)
class Unstored:
    """The result of a job that finished its work, but found no room to store it."""

    report: str
    """As the command line prints it."""


@dataclass(frozen=True)
class Status:
    state: State
    title: str = ""
    label: str = ""
    """The step in hand, of which `done` parts in `total` are finished."""
    done: int = 0
    total: int | None = None
    partial: Any = None
    """What it last published."""
    result: Any = None
    problems: tuple[str, ...] = ()
    """Why it failed or, while it runs, what will make it fail unless the user acts."""
    seconds: float = 0.0
    """Since it was asked for, up to its end."""

    @property
    def ended(self) -> bool:
        return self.state not in ("waiting", "running")


@dataclass(eq=False)
class Job:
    status: Status
    call: bytes
    """Its function and arguments, pickled, until a worker takes them."""
    quick: bool
    size: int = 0
    """The bytes of the largest thing that it has sent back."""
    asked: float = field(default_factory=time.monotonic)
    seen: float = field(default_factory=time.monotonic)
    """When it last changed or was looked at."""

    def update(self, **changes: Any) -> None:
        """An end is final: what a cancelled worker still sends is dropped."""
        self.seen = time.monotonic()
        if not self.status.ended:
            self.status = replace(self.status, seconds=self.seen - self.asked, **changes)
