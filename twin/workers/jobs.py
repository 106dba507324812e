"""What any kind of workers is given to do."""

import pickle
from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

from models.collector import collector_paused
from models.errors import InputError

SUBJECTS_KEPT = 8
"""A worker keeps what it built for this many subjects."""


class WorkerError(InputError):
    """The workers cannot be reached, or keep dying."""


class Subject:
    """The large argument that several jobs share. It is pickled once, and unpickled only where it is looked at."""

    def __init__(self, key: str, content: Any) -> None:
        self.key, self._content = key, content

    @property
    def content(self) -> Any:
        """A worker unpickles it at each look, because a plan's records take seven times the room of their pickle."""
        if hasattr(self, "_content"):
            return self._content
        with collector_paused():
            return pickle.loads(self._pickled)

    @cached_property
    def _pickled(self) -> bytes:
        with collector_paused():
            return pickle.dumps(self.content)

    def __getstate__(self) -> dict[str, Any]:
        return {"key": self.key, "_pickled": self._pickled}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Subject) and other.key == self.key

    def __hash__(self) -> int:
        return hash(self.key)


@dataclass(frozen=True, eq=False)
class Job:
    """`function(subject, *arguments)`. It may be run twice, so it must have no effect but its result."""

    function: Callable[..., Any]
    subject: Subject
    arguments: tuple[Any, ...] = ()
    long: bool = False
    """Known beforehand to be worth starting a process for."""

    def __call__(self) -> Any:
        return self.function(self.subject, *self.arguments)


class Backlog:
    """The jobs that nobody has started, by subject. More may be added while it is worked off."""

    def __init__(self, jobs: Iterable[Job] = ()) -> None:
        self._queues: dict[str, deque[Job]] = {}
        for job in jobs:
            self.add(job)

    def __len__(self) -> int:
        return sum(map(len, self._queues.values()))

    def __contains__(self, key: str) -> bool:
        return key in self._queues

    @property
    def long(self) -> bool:
        return any(queue[0].long for queue in self._queues.values())

    def add(self, job: Job) -> None:
        self._queues.setdefault(job.subject.key, deque()).append(job)

    def take(self, prefer: Iterable[str] = (), avoid: Collection[str] = ()) -> Job:
        """A job on a subject to `prefer`; else on the first that is not to `avoid`; else on the first of all."""
        keys = [key for key in prefer if key in self] or [key for key in self._queues if key not in avoid]
        key = next(iter(keys or self._queues))
        job = self._queues[key].popleft()
        if not self._queues[key]:
            del self._queues[key]
        return job


class Workers(Protocol):
    def work_off(self, backlog: Backlog) -> Iterator[tuple[Job, Any]]:
        """Each job with its result, as they end. The first job to raise ends it all."""

    def close(self) -> None:
        """Stop at once, whatever is running."""
