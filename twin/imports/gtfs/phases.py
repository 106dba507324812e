"""Timetables that a feed may stand for where it gives only a headway (`exact_times` 0).

Such trains keep no fixed times, so whether a connection is made does not follow from the listed `start_time`. Each
line is moved by shares of its headway, and rides are averaged over the timetables that result.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from twin.imports.gtfs.timetable import Timetable

DRAWS = (23, 11, 5, 3)
"""Primes, since each two lines then meet once at every multiple of a headway over the number of draws."""
MOST_HOPS_DRAWN = 1_000_000


def shifted_hops(timetable: Timetable) -> Iterator[pd.DataFrame]:
    """Yield the hops of each timetable drawn, or nothing if every train has exact times."""
    hops = timetable.hops
    if not (loose := hops["loose_headway"].to_numpy() > 0).any():
        return
    draws = next((count for count in DRAWS if count * len(hops) <= MOST_HOPS_DRAWN), DRAWS[-1])
    line = np.zeros(len(hops), int)
    line[loose] = pd.factorize(_lines(timetable)[loose])[0]
    # There are too few strides for a large network, so each further batch of lines takes the draws in its own order.
    batch, stride = np.divmod(line, draws)
    orders = np.random.default_rng(0).permuted(np.tile(np.arange(draws), (batch.max() + 1, 1)), axis=1)
    for order in orders.T:
        shift = (order[batch] * stride % draws / draws * hops["loose_headway"]).round()
        yield hops.assign(leaves=hops["leaves"] + shift, arrives=hops["arrives"] + shift)


def _lines(timetable: Timetable) -> np.ndarray:
    """Return a number for each hop, which is shared by trips that one train runs in turn and that so move together."""
    trip = timetable.hops.groupby("train")["trip"].first()
    ends = trip[timetable.through["train"]].to_numpy(), trip[timetable.through["onward"]].to_numpy()
    _, line = connected_components(coo_array((np.ones(len(ends[0])), ends), shape=(trip.max() + 1,) * 2))
    return line[timetable.hops["trip"]]
