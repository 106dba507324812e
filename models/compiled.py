"""The decorators for numba kernels."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache

F = TypeVar("F", bound=Callable[..., Any])


class _OptionalCache(FunctionCache):
    """The cache of `cache=True`, except that a full disk does not stop the kernel from running."""

    def save_overload(self, signature: Any, compiled_code: Any) -> None:
        try:
            super().save_overload(signature, compiled_code)
        except OSError:
            # The index is written first, and may now point at the code of an older source.
            with suppress(OSError):
                Path(self._cache_file._index_path).unlink()


def compiled(function: F, **options: Any) -> F:
    """Compile on first call, and cache on disk if any folder is writable.

    numba notices changes to a kernel's own file only, so a kernel calls none from another file, unless its name
    changes with that file, as in `sim.kernels.compiling`.
    """
    kernel = numba.njit(error_model="numpy", **options)(function)
    with suppress(RuntimeError):  # no folder is writable
        kernel._cache = _OptionalCache(function)
    return cast(F, kernel)


def compiled_in_place(function: F) -> F:
    """For a kernel that allocates nothing. Counting references to its arrays can cost more than its work."""
    return compiled(function, _nrt=False)


def vectorised(function: F) -> F:
    """For a kernel whose time goes on long sums. Adding in any order lets it use the processor's vectors."""
    return compiled(function, fastmath={"reassoc"})
