"""The stored results that were opened last, kept in memory."""

import threading
from functools import lru_cache

from twin.results import Comparison, Run
from twin.store import Store
from twin.study import Study

Result = Run | Comparison | Study
KEPT = 8


class Shelf:
    """Results are frozen, so browsers can share them."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self._read = lru_cache(KEPT)(lambda run_id, _stamp: store.open(run_id))  # the stamp is only part of the key
        self._locks: dict[str, threading.Lock] = {}

    def open(self, run_id: str) -> Result:
        """Read again if its files have changed. Raises InputError, as the store does."""
        # A browser's word becomes part of a path only once it is known to be a folder's name.
        folder = next((path for path in self.store.folder.glob("[!.]*") if path.name == run_id), None)
        if folder is None:
            return self.store.open(run_id)
        with self._locks.setdefault(run_id, threading.Lock()):
            files = [path.stat() for path in sorted(folder.rglob("*")) if path.is_file()]
            return self._read(run_id, tuple((file.st_mtime_ns, file.st_size) for file in files))
