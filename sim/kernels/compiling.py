"""The decorators for kernels that call one another across files.

numba renews a cached kernel only when the kernel's own file changes. It names the cache after the function, though,
so each kernel here has a digest in its name of all the source that may be compiled into it.
"""

import hashlib
from pathlib import Path
from typing import Any

import numba
import numpy as np

from models.compiled import F, compiled, compiled_in_place

_FOLDER = Path(__file__).parent
_SOURCES = (*sorted(_FOLDER.glob("*.py")), *_FOLDER.parent.glob("records.py"))
_DIGEST = hashlib.sha256(b"".join(path.read_bytes() for path in _SOURCES)).hexdigest()[:8]

index: Any = np.int64
"""Widens a record's 32-bit field, so that each kernel is compiled for one width only."""
inner = numba.njit(error_model="numpy", _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True)
"""For a kernel that only kernels may call. It is cached as part of them, and compiles sooner without a way in."""


def kernel(function: F) -> F:
    """For one that allocates nothing."""
    return compiled_in_place(_stamped(function))


def allocating_kernel(function: F) -> F:
    return compiled(_stamped(function))


def _stamped(function: F) -> F:
    function.__qualname__ += f"_{_DIGEST}"
    return function
