"""The length of the track between stops."""

import numpy as np

from models.case import Floats

MOST_WINDING = 3.0
"""Track that is longer than this many straight lines is taken for a stop matched to the wrong part of its shape."""


def hop_metres(stops: Floats, shape: Floats | None) -> Floats:
    """From each stop to the next: along the shape where it fits the stops, else straight."""
    straight = np.linalg.norm(np.diff(stops, axis=0), axis=1)
    if shape is None or len(shape) < 2:
        return straight
    start, step = shape[:-1], np.diff(shape, axis=0)
    length = np.linalg.norm(step, axis=1)
    offset = stops[:, None] - start
    share = np.clip((offset * step).sum(axis=2) / np.maximum(length**2, 1e-9), 0, 1)
    nearest = np.linalg.norm(offset - share[..., None] * step, axis=2).argmin(axis=1)
    along = (length.cumsum() - length)[nearest] + share[np.arange(len(stops)), nearest] * length[nearest]
    track = np.abs(np.diff(along))
    return np.where((track > straight) & (track <= MOST_WINDING * straight), track, straight)
