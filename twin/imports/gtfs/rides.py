"""Every best journey of the day between stations, and their summary as a ride with a headway.

This is the profile connection scan (Dibbelt, Pajor, Strasser and Wagner): for one destination, a pass over the
hops from the last to the first finds the earliest arrival from each. A journey counts if none that leaves later
arrives as early.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from models.case import Floats, Ints
from models.compiled import compiled
from twin.imports.gtfs.phases import shifted_hops
from twin.imports.gtfs.timetable import DAY_SECONDS, Timetable

DAYTIME = (7 * 3600.0, 19 * 3600.0)
"""Figures are means for freight that is ready at any moment of these hours.

If a pair's service starts later or ends earlier, they are over as many of its own hours, or over all if it has fewer.
"""
FIGURES = ("metres", "seconds", "headway", "first", "last")
MEANS = FIGURES.index("first")
WALK_HEADWAY_SECONDS = 60.0


class Graph(NamedTuple):
    """Arrays are by hop, in order of departure. A hop leads only to later ones; one past the last stands for none."""

    arrives: Floats
    metres: Floats
    end: Ints
    boards: np.ndarray
    alights: np.ndarray
    stays_from: Ints
    """Where each hop's entries in `stays` begin."""
    stays: Ints
    """The same train's next hop, which may be on another trip. A train that divides has several."""
    wait: Ints
    """The next hop from the same platform."""
    changes_from: Ints
    """Where each hop's entries in `changes` begin."""
    changes: Ints
    """The first hop that can be caught from each platform within reach."""


class Rides:
    def __init__(self, timetable: Timetable, changes: pd.DataFrame) -> None:
        self.stops = stops = timetable.stops
        self.timetable, self.changes = timetable, changes
        # A journey may begin or end on foot, between a station and a platform of its neighbour.
        walks = changes.assign(origin=stops.station[changes["start"]], destination=stops.station[changes["end"]])
        self.walks = walks[walks["origin"] != walks["destination"]]
        platforms = np.arange(len(stops.ids))
        own = {"start": platforms, "end": platforms, "origin": stops.station, "destination": stops.station}
        reach = pd.concat([pd.DataFrame(own).assign(seconds=0.0), self.walks]).sort_values("seconds")
        self.ways_in = reach.drop_duplicates(["origin", "end"])[["origin", "end", "seconds"]]
        self.ways_out = reach.drop_duplicates(["start", "destination"])

    def between(self, stations: Ints) -> dict[str, Floats]:
        """Each of `FIGURES` as a matrix, origins down the side, NaN where there is no journey. Times are seconds."""
        figures = self._figures(self.timetable.hops, stations)
        # The first and last departures stay as listed.
        means, total, count = figures[:MEANS], np.zeros_like(figures[:MEANS]), np.zeros_like(figures[:MEANS])
        for hops in shifted_hops(self.timetable):
            drawn = self._figures(hops, stations)[:MEANS]
            total += np.nan_to_num(drawn)
            count += ~np.isnan(drawn)
        np.divide(total, count, out=means, where=(count > 0) & ~np.isnan(means))
        self._walk_where_quicker(figures, pd.Index(stations))
        return dict(zip(FIGURES, figures, strict=True))

    def _figures(self, hops: pd.DataFrame, stations: Ints) -> Floats:
        """Return the figures of one timetable, as [figure, origin, destination]."""
        hops = hops.sort_values("leaves", kind="stable", ignore_index=True)
        graph = _graph(hops, self.timetable.through, self.changes)
        boarding = hops.loc[hops["boards"], ["start", "leaves"]].reset_index(names="hop")
        starts = self.ways_in[self.ways_in["origin"].isin(stations)].merge(boarding, left_on="end", right_on="start")
        place = pd.Index(stations)
        starts = starts.assign(origin=place.get_indexer(starts["origin"]), leaves=starts["leaves"] - starts["seconds"])
        starts = starts.sort_values(["origin", "leaves"], ascending=[True, False])
        bounds = np.searchsorted(starts["origin"], np.arange(len(stations) + 1))
        hop, leaves = np.array(starts["hop"], np.int64), np.array(starts["leaves"], float)

        figures = np.empty((len(FIGURES), len(stations), len(stations)))
        for column, station in enumerate(stations):
            exits = self.ways_out[self.ways_out["destination"] == station]
            walk_out = np.full(len(self.stops.ids), np.inf)
            walk_out[exits["start"]] = exits["seconds"]
            arrival, metres = _scan(graph, walk_out)
            figures[:, :, column] = _summaries(bounds, hop, leaves, arrival, metres).T
        return figures

    def _walk_where_quicker(self, figures: Floats, place: pd.Index) -> None:
        hours = self.timetable.hops["leaves"].min(), self.timetable.hops["leaves"].max()
        for walk in self.walks[self.walks["origin"].isin(place) & self.walks["destination"].isin(place)].itertuples():
            ride = figures[:, place.get_loc(walk.origin), place.get_loc(walk.destination)]
            if not ride[1] + ride[2] / 2 <= walk.seconds + WALK_HEADWAY_SECONDS / 2:
                metres = np.linalg.norm(self.stops.points[walk.start] - self.stops.points[walk.end])
                ride[:] = metres, walk.seconds, WALK_HEADWAY_SECONDS, *hours


def _graph(hops: pd.DataFrame, through: pd.DataFrame, changes: pd.DataFrame) -> Graph:
    count, number = len(hops), pd.Series(np.arange(len(hops)))
    stay, wait = (np.array(number.groupby(hops[key]).shift(-1).fillna(count), np.int64) for key in ("train", "start"))
    of_train = number.groupby(hops["train"])
    before = np.r_[number, of_train.last()[through["train"]]]
    after = np.r_[stay, of_train.first()[through["onward"]]]
    in_time = np.r_[hops["leaves"], np.inf][after] >= hops["arrives"].to_numpy()[before]
    stays = np.flatnonzero(in_time & (after > before))
    stays = stays[before[stays].argsort()]
    arrivals = hops.loc[hops["alights"], ["end", "arrives"]].reset_index(names="hop").rename(columns={"end": "start"})
    options = arrivals.merge(changes, on="start").sort_values("hop")
    soonest = np.maximum(np.searchsorted(hops["leaves"], options["arrives"] + options["seconds"]), options["hop"] + 1)
    # One sorted key for platform and hop finds the first hop from a platform at or after a given one.
    keys = np.append(np.sort(hops["start"] * (count + 1) + number), np.iinfo(np.int64).max)
    platform, caught = np.divmod(keys[np.searchsorted(keys, options["end"] * (count + 1) + soonest)], count + 1)
    made = platform == options["end"].to_numpy()
    return Graph(
        arrives=np.array(hops["arrives"], float),
        metres=np.array(hops["metres"], float),
        end=np.array(hops["end"], np.int64),
        boards=np.array(hops["boards"], bool),
        alights=np.array(hops["alights"], bool),
        stays_from=np.searchsorted(before[stays], np.arange(count + 1)),
        stays=after[stays],
        wait=wait,
        changes_from=np.searchsorted(options["hop"][made], np.arange(count + 1)),
        changes=caught[made],
    )


@compiled
def _scan(graph: Graph, walk_out: Floats) -> tuple[Floats, Floats]:
    """From aboard each hop: the earliest arrival at the destination, and the fewest metres that achieve it."""
    count = len(graph.arrives)
    aboard, aboard_metres = np.full(count + 1, np.inf), np.zeros(count + 1)
    waiting, waiting_metres = np.full(count + 1, np.inf), np.zeros(count + 1)
    for hop in range(count - 1, -1, -1):
        best = np.inf, 0.0
        for stay in range(graph.stays_from[hop], graph.stays_from[hop + 1]):
            best = _better(best, (aboard[graph.stays[stay]], aboard_metres[graph.stays[stay]]))
        if graph.alights[hop]:
            best = _better(best, (graph.arrives[hop] + walk_out[graph.end[hop]], 0.0))
        for change in range(graph.changes_from[hop], graph.changes_from[hop + 1]):
            best = _better(best, (waiting[graph.changes[change]], waiting_metres[graph.changes[change]]))
        aboard[hop], aboard_metres[hop] = best[0], best[1] + graph.metres[hop]
        best = waiting[graph.wait[hop]], waiting_metres[graph.wait[hop]]
        if graph.boards[hop]:
            best = _better(best, (aboard[hop], aboard_metres[hop]))
        waiting[hop], waiting_metres[hop] = best
    return aboard, aboard_metres


@compiled
def _better(one: tuple[float, float], other: tuple[float, float]) -> tuple[float, float]:
    """Of two pairs of an arrival and a length."""
    return other if other < one else one


@compiled
def _summaries(bounds: Ints, hop: Ints, leaves: Floats, arrival: Floats, metres: Floats) -> Floats:
    """[origin, figure]. Each origin's starts lie between its bounds, the latest first."""
    figures = np.full((len(bounds) - 1, len(FIGURES)), np.nan)
    best = np.empty(len(hop), np.int64)
    for origin in range(len(bounds) - 1):
        count, earliest = 0, np.inf
        for start in range(bounds[origin], bounds[origin + 1]):
            if arrival[hop[start]] < earliest:
                earliest = arrival[hop[start]]
                if count == 0 or leaves[start] < leaves[best[count - 1]]:
                    count += 1
                best[count - 1] = start
        if count == 0:
            continue
        first, last = leaves[best[count - 1]], leaves[best[0]]
        opens = max(first, min(DAYTIME[0], last - (DAYTIME[1] - DAYTIME[0])))
        closes = opens + DAYTIME[1] - DAYTIME[0]
        span = length = ride = headway = 0.0
        for journey in range(count - 1):
            # A journey is taken by whatever becomes ready in the gap before it.
            start = best[journey]
            since, until = max(leaves[best[journey + 1]], opens), min(leaves[start], closes)
            weight = max(until - since, 0.0)
            span += weight
            length += weight * metres[hop[start]]
            ride += weight * (arrival[hop[start]] - leaves[start])
            headway += weight * (2 * leaves[start] - since - until)  # twice the mean wait
        if count == 1:
            span, length, ride, headway = 1.0, metres[hop[best[0]]], earliest - first, float(DAY_SECONDS)
        for figure, value in enumerate((length / span, ride / span, headway / span, first, last)):
            figures[origin, figure] = value
    return figures
