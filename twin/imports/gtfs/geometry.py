"""The length of the track between stops."""

import numpy as np

from models.case import Floats

MOST_WINDING = 3.0
"""Track that is longer than this many straight lines is believed only between stops that lie on the shape."""
ON_SHAPE_METRES = 100.0
LENGTH_WEIGHT = 1e-3
"""The misfit that a metre of track counts for, so that the shorter of two equally good matches is chosen."""


def hop_metres(stops: Floats, shape: Floats | None) -> Floats:
    """Return the length from each stop to the next: along the shape where it fits the stops, else straight."""
    straight = np.linalg.norm(np.diff(stops, axis=0), axis=1)
    if shape is None or len(shape) < 2:
        return straight
    along, off = _matched(stops, shape)
    # Some feeds give both directions of a route the same shape.
    if off.max() > ON_SHAPE_METRES and (back := _matched(stops, shape[::-1]))[1].sum() < off.sum():
        along, off = back
    track, on_shape = np.diff(along), np.maximum(off[:-1], off[1:]) <= ON_SHAPE_METRES
    return np.where((track > straight) & (on_shape | (track <= MOST_WINDING * straight)), track, straight)


def _matched(stops: Floats, shape: Floats) -> tuple[Floats, Floats]:
    """Return how far along the shape each stop lies, and how far off it.

    A loop passes a place twice, so the nearest segment may be the wrong one. Dynamic programming finds the segments
    that are nearest in total among those that keep the stops in order. Running backwards counts as being off the shape.
    """
    start, step = shape[:-1], np.diff(shape, axis=0)
    length = np.linalg.norm(step, axis=1)
    offset = stops[:, None] - start
    share = np.clip((offset * step).sum(axis=2) / np.maximum(length**2, 1e-9), 0, 1)
    off = np.linalg.norm(offset - share[..., None] * step, axis=2)
    along = length.cumsum() - length + share * length
    backwards = np.maximum(-np.diff(along, axis=0), 0)

    misfit = [off[0] - LENGTH_WEIGHT * along[0]]
    for stop in range(1, len(stops)):
        from_earlier = np.r_[np.inf, np.minimum.accumulate(misfit[-1])[:-1]]
        misfit.append(off[stop] + np.minimum(from_earlier, misfit[-1] + backwards[stop - 1]))
    segments = [int((misfit[-1] + LENGTH_WEIGHT * along[-1]).argmin())]
    for stop in range(len(stops) - 2, -1, -1):
        same = segments[-1]
        segments.append(int(np.r_[misfit[stop][:same], misfit[stop][same] + backwards[stop, same]].argmin()))
    chosen = np.arange(len(stops)), np.array(segments[::-1])
    return along[chosen], off[chosen] + np.r_[0, np.maximum(-np.diff(along[chosen]), 0)]
