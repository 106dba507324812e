"""The stored results that were opened last, kept in memory."""

import threading

from twin.results import Comparison, Run
from twin.store import Store
from twin.study import Study

Result = Run | Comparison | Study
Stamp = tuple[tuple[int, int], ...]
"""When each of a result's files was changed, and its size."""
KEPT, KEPT_BYTES = 8, 96 * 2**20
"""The bytes are of the files: in memory a large plan takes some fifteen times as much. Two cities of 500 zones
must fit, or two tabs would each have the other's run read again at every click."""


class Shelf:
    """Results are frozen, so browsers can share them."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self._kept: dict[str, tuple[Stamp, Result]] = {}
        """The last opened comes last."""
        self._keeping = threading.Lock()
        self._locks: dict[str, threading.Lock] = {}

    def open(self, run_id: str) -> Result:
        """Read again if its files have changed. Raises InputError, as the store does."""
        # A browser's word becomes part of a path only once it is known to be a folder's name.
        folder = next((path for path in self.store.folder.glob("[!.]*") if path.name == run_id), None)
        if folder is None:
            return self.store.open(run_id)
        with self._locks.setdefault(run_id, threading.Lock()):
            files = [path.stat() for path in sorted(folder.rglob("*")) if path.is_file()]
            stamp = tuple((file.st_mtime_ns, file.st_size) for file in files)
            kept = self._kept.get(run_id)
            result = kept[1] if kept and kept[0] == stamp else self.store.open(run_id)
            self._keep(run_id, stamp, result)
            return result

    def _keep(self, run_id: str, stamp: Stamp, result: Result) -> None:
        """This one stays, however large it is."""
        with self._keeping:
            self._kept.pop(run_id, None)
            self._kept[run_id] = stamp, result
            while len(self._kept) > KEPT or (len(self._kept) > 1 and self._bytes() > KEPT_BYTES):
                del self._kept[next(iter(self._kept))]

    def _bytes(self) -> int:
        return sum(size for stamp, _ in self._kept.values() for _, size in stamp)
