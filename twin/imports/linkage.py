"""Which places to give up when a network does not join them all."""

import numpy as np
from numpy.typing import NDArray


def unlinked(missing: NDArray[np.bool_]) -> list[int]:
    """Places to give up, the worst linked first, until no pair of the rest is `missing` a way in either direction."""
    missing = missing | missing.T
    np.fill_diagonal(missing, False)
    lacks, given_up = missing.sum(axis=0), []
    while lacks.max() > 0:
        given_up.append(worst := int(lacks.argmax()))
        lacks -= missing[worst]
        lacks[worst] = 0
    return given_up
