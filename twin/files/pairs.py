"""Matrices as tables of pairs, with a row wherever `kept` is true or not 0."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from models.case import Floats


def pairs(kept: np.ndarray, **matrices: Floats) -> dict[str, Any]:
    """With nodes by number, as `build_case` takes them."""
    origin, destination = ends = np.nonzero(kept)
    return {"origin": origin, "destination": destination} | {name: matrix[ends] for name, matrix in matrices.items()}


def named_pairs(ids: ArrayLike, kept: np.ndarray, **matrices: Floats) -> pd.DataFrame:
    """With nodes by id, as a file has them."""
    columns, names = pairs(kept, **matrices), np.array(ids, dtype=object)
    return pd.DataFrame(columns | {end: names[columns[end]] for end in ("origin", "destination")})


def off_diagonal(size: int) -> np.ndarray:
    return ~np.eye(size, dtype=bool)
