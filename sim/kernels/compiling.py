"""The decorators for kernels that call one another across files.

numba renews a cached kernel only when the kernel's own file changes. It names the cache after the function, though,
so each kernel's name ends in a digest of the times and sizes of all the files that may be compiled into it.
"""

import zlib
from pathlib import Path
from typing import Any

import numba
import numpy as np

from models.compiled import F, compiled, compiled_in_place

_FOLDER = Path(__file__).parent
_SOURCES = map(Path.stat, [*sorted(_FOLDER.glob("*.py")), _FOLDER.parent / "records.py"])
_DIGEST = zlib.crc32(repr([(file.st_mtime, file.st_size) for file in _SOURCES]).encode())

index: Any = np.int64
"""Widens a record's 32-bit field, so that each kernel is compiled for one width only."""
inner = numba.njit(error_model="numpy", _nrt=False, forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True)
"""For a kernel that only kernels may call. It is cached as part of them, and compiles sooner without a way in."""


def kernel(function: F) -> F:
    """For one that allocates nothing."""
    return compiled_in_place(_stamped(function))


def allocating_kernel(function: F) -> F:
    return compiled(_stamped(function))


def _stamped(function: F) -> F:
    function.__qualname__ += f"_{_DIGEST:08x}"
    return function
