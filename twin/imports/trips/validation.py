"""Is the twin true? The simulator's travel times beside those of real trips."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import NDArray
from rich.console import RenderableType

from models.case import Case, Floats
from models.errors import InputError
from models.settings import Settings
from sim.chance import DailyCurve
from sim.kernels import drive
from twin.imports.imported import Dropped
from twin.imports.trips.layout import Layout
from twin.imports.trips.log import read_log
from twin.imports.trips.outlines import Outlines
from twin.imports.trips.places import places_of
from twin.plain import table, text

QUANTILES = (0.05, 0.5, 0.95)
TRUE_ENOUGH = (0.85, 0.95)
FEWEST_TO_JUDGE = 150
"""With fewer trips, chance alone takes a true twin out of that range more than one time in twenty."""
BANDS = {"km": (2, 4, 8, 16), "mi": (1, 2, 5, 10), "m": (2000, 4000, 8000, 16000), "ft": (5000, 10000, 25000, 50000)}


@dataclass(frozen=True)
class Score:
    """Errors are medians. `error` is a share of the real time, and `bias` is above 0 where the twin is too slow."""

    trips: int
    error_minutes: float
    error: float
    bias: float
    coverage: float
    flat_error_minutes: float
    flat_error: float


@dataclass(frozen=True)
class Validation:
    name: str
    unit: str
    speed: float
    read: dict[str, Any]
    dropped: tuple[Dropped, ...]
    overall: Score
    by_hour: dict[int, Score]
    by_distance: dict[tuple[float, float | None], Score]
    notes: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "speed": self.speed,
            **asdict(self.overall),
            "by_hour": [{"hour": hour, **asdict(score)} for hour, score in self.by_hour.items()],
            "by_distance": [{"from": a, "to": b, **asdict(score)} for (a, b), score in self.by_distance.items()],
            "read": self.read,
            "dropped": [asdict(dropped) for dropped in self.dropped],
            "notes": list(self.notes),
        }

    def report(self) -> Iterator[RenderableType]:
        score, (low, high) = self.overall, TRUE_ENOUGH
        verdict = "too narrow" if score.coverage < low else "too wide" if score.coverage > high else "about right"
        if score.trips < FEWEST_TO_JUDGE:
            verdict = f"not to be judged on fewer than {FEWEST_TO_JUDGE} trips"
        yield text(f"{self.name}: {score.trips:,} real trips, {self.read['from']} to {self.read['to']}", "bold")
        yield text(f"The simulator's 90% range holds {score.coverage:.1%} of them: it is {verdict}.")
        yield text(
            f"Its median error is {score.error_minutes:.1f} minutes, or {score.error:.1%}. At a flat "
            f"{self.speed:.3g} {self.unit}/h it is {score.flat_error_minutes:.1f} minutes, or {score.flat_error:.1%}."
        )
        bands = {f"{a:g} to {b:g}" if b else f"{a:g} or more": score for (a, b), score in self.by_distance.items()}
        hours = {f"{hour:02}:00": score for hour, score in self.by_hour.items()}
        for heading, scores in ((f"distance, {self.unit}", bands), ("leaving from", hours)):
            rows = [
                (label, f"{s.trips:,}", f"{s.coverage:.0%}", f"{s.error:.0%}", f"{s.bias:+.0%}", f"{s.flat_error:.0%}")
                for label, s in scores.items()
            ]
            yield ""
            yield table((heading, "trips", "in range", "error", "bias", "error at flat speed"), rows)
        yield ""
        yield from (text(f"Dropped {dropped.what}: {dropped.why}.") for dropped in self.dropped)
        yield from map(text, self.notes)


def validate(
    case: Case[Any],
    paths: Sequence[Path],
    layout: Layout,
    zones: Outlines | None = None,
    within_km: float | None = None,
    speed: float | None = None,
) -> Validation:
    speed = _road_speed(case) if speed is None else speed
    if not 0 < speed < math.inf:
        raise InputError(f"--speed: give a number above 0, not {speed:g}.")
    with read_log(paths, layout, places_of(case, zones, within_km)) as log:
        *_, trips = log.among(np.arange(len(case.ids)))
    distance = case.distance[trips["origin"], trips["destination"]]
    trips, distance = trips[distance > 0], distance[distance > 0]
    if not len(trips):
        raise InputError("No usable trip goes from one of the case's nodes to another.")

    start, real, flat = trips["start"] % 24, trips["hours"].astype(float), distance / speed
    road_hours = case.road_hours[trips["origin"], trips["destination"]]
    free = np.where(np.isnan(road_hours), flat, road_hours)
    low, median, high = (simulated_hours(case.settings, start, free, quantile) for quantile in QUANTILES)

    def score(chosen: NDArray[np.bool_]) -> Score:
        took, error, flat_error = real[chosen], (median - real)[chosen], (flat - real)[chosen]
        return Score(
            trips=len(took),
            error_minutes=60 * float(np.median(np.abs(error))),
            error=float(np.median(np.abs(error) / took)),
            bias=float(np.median(error / took)),
            coverage=float(((low[chosen] <= took) & (took <= high[chosen])).mean()),
            flat_error_minutes=60 * float(np.median(np.abs(flat_error))),
            flat_error=float(np.median(np.abs(flat_error) / took)),
        )

    unit, hour = case.settings.units.distance, start.astype(int)
    bands = list(zip((0, *BANDS[unit]), (*BANDS[unit], None), strict=True))
    band = np.digitize(distance, BANDS[unit])
    return Validation(
        name=case.name,
        unit=unit,
        speed=speed,
        read={"rows": log.rows, **log.dates},
        dropped=log.dropped,
        overall=score(np.ones(len(trips), dtype=bool)),
        by_hour={int(each): score(hour == each) for each in np.unique(hour)},
        by_distance={bands[each]: score(band == each) for each in np.unique(band)},
    )


def simulated_hours(settings: Settings[Any], start: Floats, free_hours: Floats, quantile: float) -> Floats:
    """A quantile of the time that `sim.entities.roads.Roads` draws for each trip.

    It is exact: the day's noise times the trip's is lognormal, and more noise never arrives earlier.
    """
    variance = math.log1p(settings.uncertainty.travel_cv**2) + math.log1p(settings.uncertainty.traffic_cv**2)
    noise = math.exp(NormalDist().inv_cdf(quantile) * math.sqrt(variance) - variance / 2)
    speeds = DailyCurve(settings.traffic.speed_factor).totals
    trips = zip(start.tolist(), (free_hours * noise).tolist(), strict=True)
    return np.array([drive(speeds, now, hours) - now for now, hours in trips])


def _road_speed(case: Case[Any]) -> float:
    parameters = case.parameters
    for vehicle in (getattr(parameters, "taxi", None), getattr(parameters, "truck", None)):
        if speed := getattr(vehicle, "speed", None):
            return float(speed)
    raise InputError(
        f"{case.name} states no speed for a taxi or a truck. "
        f"Give the vehicle's, in {case.settings.units.distance} an hour, with --speed."
    )
