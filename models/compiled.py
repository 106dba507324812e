"""The decorators for numba kernels."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def compiled(function: F, **options: Any) -> F:
    """Compile on first call, and cache on disk if any folder is writable.

    numba notices changes to a kernel's own file only, so a kernel calls none from another file, unless its name
    changes with that file, as in `sim.kernels.compiling`.
    """
    try:
        return cast(F, numba.njit(cache=True, error_model="numpy", **options)(function))
    except RuntimeError:
        return cast(F, numba.njit(error_model="numpy", **options)(function))


def compiled_in_place(function: F) -> F:
    """For a kernel that allocates nothing. Counting references to its arrays can cost more than its work."""
    return compiled(function, _nrt=False)


def vectorised(function: F) -> F:
    """For a kernel whose time goes on long sums. Adding in any order lets it use the processor's vectors."""
    return compiled(function, fastmath={"reassoc"})
