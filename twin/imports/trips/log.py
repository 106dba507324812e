"""The sound trips of some files, kept on disk, so that memory does not grow with their number."""

import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from models.case import Floats, Ints
from models.errors import InputError
from twin.imports.imported import Dropped
from twin.imports.trips.layout import Layout
from twin.imports.trips.outlines import NOWHERE
from twin.imports.trips.places import Places
from twin.imports.trips.records import RAGGED, Batch, batches
from twin.phrases import counted

TRIP = np.dtype(
    [("origin", "i4"), ("destination", "i4"), ("start", "f8"), ("hours", "f4"), ("km", "f4"), ("fare", "f4")]
)
"""`start` is in hours since 1970. `km` and `fare` are NaN where the record has none."""
Trips = NDArray[Any]

SHORTEST_HOURS, LONGEST_HOURS = 1 / 60, 3.0
SLOWEST_KMH, FASTEST_KMH = 1.0, 130.0
STRAY_SHARE, STRAY_GAP_DAYS = 0.05, 31
SAMPLE = 500_000
"""Counts use every trip. Times and fares use this many, which pins an hour's speed to well under 1%."""

STRAY = "the date is stray, with next to no other trips in its file"
OUTSIDE = "an end is unknown, or outside the zones"
SAME_ZONE = "both ends are in one zone"


class Log:
    def __init__(self, spool: IO[bytes]) -> None:
        self._spool = spool
        self._batches: list[tuple[int, Ints]] = []
        self._dropped: Counter[str] = Counter()
        self.rows = 0
        self.notes: list[str] = []
        self.days: Counter[int] = Counter()
        """Sound trips on each date, in the zones or not."""

    def __iter__(self) -> Iterator[Trips]:
        self._spool.seek(0)
        for size, stray_days in self._batches:
            trips = np.frombuffer(self._spool.read(size), TRIP)
            yield trips[~np.isin(trips["start"] // 24, stray_days)] if len(stray_days) else trips

    @property
    def dropped(self) -> tuple[Dropped, ...]:
        counts = self._dropped.most_common()
        return tuple(Dropped(counted(count, "trip"), why) for why, count in counts if count)

    @property
    def dates(self) -> dict[str, Any]:
        first, last = (str(np.datetime64(day, "D")) for day in (min(self.days), max(self.days)))
        return {"days": len(self.days), "from": first, "to": last}

    def add(self, path: Path, layout: Layout, places: Places) -> None:
        sizes, placed = [], 0
        days: Counter[int] = Counter()
        dropped: Counter[str] = Counter()
        for batch in batches(path, layout, dropped, self.notes, places.by_id is not None):
            trips = _sound(_trips(batch, places.ends(batch, path.name)), dropped)
            dates, counts = np.unique((trips["start"] // 24).astype(int), return_counts=True)
            days.update(dict(zip(dates.tolist(), counts.tolist(), strict=True)))
            placed += int(np.count_nonzero(np.minimum(trips["origin"], trips["destination"]) != NOWHERE))
            sizes.append(self._spool.write(trips.tobytes()))
        self.rows += days.total() + dropped.total()
        if not days:
            reason = f" In {dropped.most_common(1)[0][1]:,} rows, {dropped.most_common(1)[0][0]}." if +dropped else ""
            raise InputError(f"{path.name}: it has no usable trip.{reason}")
        if dropped[RAGGED] > days.total():
            raise InputError(f"{path.name}: in {dropped[RAGGED]:,} rows, {RAGGED}.")
        if not placed:
            raise InputError(
                f"{path.name}: no trip has both ends in the zones, matching {places.how}. Check that they are "
                "of one city, that latitude and longitude are not swapped, and --zones and --zone-id."
            )
        stray = _stray(days)
        dropped[STRAY] = sum(days.pop(day) for day in stray.tolist())
        self._batches += [(size, stray) for size in sizes]
        self._dropped += dropped
        self.days += days

    def busiest(self, count: int) -> Ints:
        """The places with most ends of trips to or from another place."""
        ends = np.zeros(0, dtype=int)
        for trips in self:
            origin, destination = trips["origin"], trips["destination"]
            between = (np.minimum(origin, destination) != NOWHERE) & (origin != destination)
            more = np.bincount(np.concatenate([origin[between], destination[between]]), minlength=len(ends))
            ends = more + np.pad(ends, (0, len(more) - len(ends)))
        return np.sort(np.argsort(-ends, kind="stable")[: min(count, np.count_nonzero(ends))])

    def among(self, places: Ints) -> tuple[Floats, Floats, Trips]:
        """Of trips from one of these ascending places to another: counts by link and by hour, and a fair sample."""
        size, rng = len(places), np.random.default_rng(0)
        links, hourly = np.zeros((size, size)), np.zeros(24)
        sample, lots = np.empty(0, TRIP), np.empty(0)
        self._dropped[OUTSIDE] = self._dropped[SAME_ZONE] = 0
        for batch in self:
            inside = np.isin(batch["origin"], places) & np.isin(batch["destination"], places)
            trips = batch[inside & (batch["origin"] != batch["destination"])]
            self._dropped.update({OUTSIDE: int((~inside).sum()), SAME_ZONE: int(inside.sum()) - len(trips)})
            for end in ("origin", "destination"):
                trips[end] = np.searchsorted(places, trips[end])
            np.add.at(links, (trips["origin"], trips["destination"]), 1)
            hourly += np.bincount((trips["start"] % 24).astype(int), minlength=24)
            # Every trip draws a lot, and the lowest stay.
            drawn = rng.random(len(trips))
            hopeful = drawn < (lots.max() if len(lots) >= SAMPLE else 1)
            sample, lots = np.concatenate([sample, trips[hopeful]]), np.concatenate([lots, drawn[hopeful]])
            if len(lots) > 2 * SAMPLE:
                sample, lots = _lowest(sample, lots)
        return links, hourly, _lowest(sample, lots)[0]


@contextmanager
def read_log(paths: Sequence[Path], layout: Layout, places: Places) -> Iterator[Log]:
    if twice := [path for path, count in Counter(path.resolve() for path in paths).items() if count > 1]:
        raise InputError(f"{twice[0].name} is named twice, which would count its trips twice.")
    with tempfile.TemporaryFile() as spool:
        log = Log(spool)
        for path in paths:
            try:
                log.add(path, layout, places)
            except OSError as error:
                raise InputError(f"{tempfile.gettempdir()}: cannot keep the trips here ({error.strerror}).") from None
        yield log


def _trips(batch: Batch, ends: tuple[Ints, Ints]) -> Trips:
    trips = np.empty(len(batch["start"]), TRIP)
    trips["origin"], trips["destination"] = ends
    trips["start"], trips["hours"] = batch["start"], batch["end"] - batch["start"]
    trips["km"] = batch.get("distance", np.nan)
    trips["fare"] = batch.get("fare", np.nan)
    return trips


def _sound(trips: Trips, dropped: Counter[str]) -> Trips:
    """A trip is counted under the first fault that it has."""
    hours, km = trips["hours"], trips["km"]
    faults = {
        "a time is missing or cannot be read": np.isnan(hours),
        "it lasts under a minute, or ends before it starts": hours < SHORTEST_HOURS,
        f"it lasts over {LONGEST_HOURS:g} hours": hours > LONGEST_HOURS,
        "its distance is zero or less": km <= 0,
        f"its speed is under {SLOWEST_KMH:g} or over {FASTEST_KMH:g} km/h": (
            (km < SLOWEST_KMH * hours) | (km > FASTEST_KMH * hours)
        ),
        "its fare is negative, as a refund's is": trips["fare"] < 0,
    }
    sound = np.ones(len(trips), dtype=bool)
    for why, faulty in faults.items():
        dropped[why] += int(np.count_nonzero(sound & faulty))
        sound &= ~faulty
    return trips[sound]


def _stray(days: Counter[int]) -> Ints:
    """Dates from a meter with a wrong clock. Each would count as a whole day, and so thin every flow."""
    dates, counts = np.array(sorted(days.items())).T
    usual = np.quantile(counts, 0.5, weights=counts, method="inverted_cdf")
    gaps = np.diff(dates, prepend=-np.inf, append=np.inf)
    alone = (np.minimum(gaps[:-1], gaps[1:]) > STRAY_GAP_DAYS) & (counts < 0.01 * counts.sum())
    return dates[(counts < STRAY_SHARE * usual) | alone]


def _lowest(sample: Trips, lots: Floats) -> tuple[Trips, Floats]:
    if len(lots) <= SAMPLE:
        return sample, lots
    kept = np.argpartition(lots, SAMPLE)[:SAMPLE]
    return sample[kept], lots[kept]
