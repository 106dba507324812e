"""Trip records as a new metro-taxi case, or as the taxis and the traffic of a case that exists."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from models.case import Case, Floats
from models.errors import InputError
from twin.files.findings import listed
from twin.files.limits import MOST_NODES
from twin.files.pairs import named_pairs
from twin.imports.limits import with_limits
from twin.imports.revision import Revision
from twin.imports.trips import assumptions
from twin.imports.trips.fitting import FEWEST_GROUPS, FEWEST_TRIPS, Pace, fit_detour, fit_fare, fit_links, fit_pace
from twin.imports.trips.layout import Layout
from twin.imports.trips.log import Log, Trips, read_log
from twin.imports.trips.outlines import Outlines
from twin.imports.trips.places import Grid, Places, places_in, places_of

BUSIEST = 300
WITH_TAXIS = "metro-taxi"


@dataclass(frozen=True)
class Records:
    paths: Sequence[Path]
    layout: Layout = field(default_factory=Layout)
    daily_trips: float | None = None
    """The real trips a day, if the files hold a sample."""
    currency: str = "USD"

    def __post_init__(self) -> None:
        _require_positive(self.daily_trips, "--daily-trips")

    def log(self, places: Places) -> AbstractContextManager[Log]:
        return read_log(self.paths, replace(self.layout, currency=self.currency), places)


def new_case(
    records: Records, zones: Outlines | Grid, name: str, busiest: int | None = None, parcels: float | None = None
) -> Revision:
    _require_positive(parcels, "--parcels")
    if busiest is not None and not 2 <= busiest <= MOST_NODES:
        raise InputError(f"--busiest: give a number of zones from 2 to {MOST_NODES:,}, not {busiest}.")
    with records.log(places_in(zones)) as log:
        chosen = log.busiest(busiest or BUSIEST)
        links, hourly, sample = log.among(chosen)
    _require_enough(len(sample))

    kept = zones.only(chosen)
    lat, lon = kept.centres.round(6).T
    nodes = pd.DataFrame({"id": kept.ids, "name": kept.names, "lat": lat, "lon": lon})
    case = assumptions.bare_case(nodes, records.layout.unit, records.currency)
    fitted = _fitted(case, records, log, links, hourly, sample, time_links=True)
    parcels = parcels or assumptions.PARCELS
    demand = _by_link(kept.ids, links * parcels / links.sum(), "quantity")
    settings, note = with_limits(assumptions.settings(case, name, fitted.settings), parcels, len(nodes))
    return replace(
        fitted,
        settings=settings,
        tables={"nodes": nodes, "demand": demand, "zones": kept.table(), **fitted.tables},
        notes=(*fitted.notes, *assumptions.notes(parcels, fitted.settings), note),
    )


def revised_case(
    records: Records, case: Case[Any], zones: Outlines | None = None, within_km: float | None = None
) -> Revision:
    places = places_of(case, zones, within_km)
    with records.log(places) as log:
        fitted = _fitted(case, records, log, *log.among(np.arange(len(case.ids))))
    notes = [f"Trips were matched to the case's nodes {places.how}. Its nodes and demand are as they were."]
    if case.model != WITH_TAXIS:
        notes.append(f"A {case.model} case has no taxis: it gets the traffic and the detour, and keeps its speeds.")
    return replace(fitted, notes=(*notes, *fitted.notes))


def _fitted(
    case: Case[Any], records: Records, log: Log, links: Floats, hourly: Floats, sample: Trips, time_links: bool = False
) -> Revision:
    _require_enough(len(sample))
    units, ends = case.settings.units, (sample["origin"], sample["destination"])
    driven = sample["km"].astype(float) / units.km
    settings: dict[str, Any] = {}
    tables: dict[str, pd.DataFrame] = {}
    notes = list(log.notes)

    if detour := fit_detour(driven, case.crow_flies()[ends]):
        settings["parameters.detour"] = detour = round(detour, 3)
        parameters = case.parameters.model_copy(update={"detour": detour})
        case = replace(case, settings=case.settings.model_copy(update={"parameters": parameters}))
    else:
        notes.append("The detour was not fitted: that needs the trips' distances and the nodes' coordinates.")

    pace, factors, usual_speed = _pace(case, sample, hourly)
    speed = usual_speed / _mean_speed(factors, hourly)
    if time_links:
        pace, as_if = fit_links(sample[case.distance[ends] > 0], case.distance)
        factors = pace.speeds / (on_links := _mean_speed(pace.speeds, hourly))
        tables["distances"] = _by_link(case.ids, case.distance, "distance")
        tables["distances"]["minutes"] = (60 * as_if[case.distance > 0] / on_links).round(2).clip(0.01)
    settings["traffic.speed_factor"] = factors.round(3).tolist()
    settings["uncertainty.travel_cv"] = round(pace.travel_cv, 3)
    if pace.traffic_cv is None:
        notes.append(f"The spread between days was not fitted: that needs {FEWEST_GROUPS} days of several trips each.")
    else:
        settings["uncertainty.traffic_cv"] = round(pace.traffic_cv, 3)
    if pace.thin_hours:
        hours = listed([f"{hour:02}:00" for hour in pace.thin_hours])
        notes.append(f"Too few trips were under way in the hours from {hours}: their speeds are interpolated.")

    scale = (records.daily_trips or log.days.total() / len(log.days)) / log.days.total()
    read = {
        "rows": log.rows,
        "trips": int(links.sum()),
        **log.dates,
        "zones": len(case.ids),
        "links": int(np.count_nonzero(links)),
        "trips_a_day": round(float(links.sum() * scale), 1),
        "speed": round(usual_speed, 2),
        **{key.rpartition(".")[2]: value for key, value in settings.items() if isinstance(value, float)},
    }
    if case.model != WITH_TAXIS:
        return Revision(settings, tables, read, log.dropped, tuple(notes))

    settings["parameters.taxi.speed"] = float(f"{speed:.4g}")
    settings["uncertainty.taxi_profile"] = (hourly / hourly.mean()).round(3).tolist()
    if records.currency != units.currency:
        notes.append(
            f"The fare was not fitted: the records are in {records.currency} and the case in {units.currency}."
        )
    elif fare := fit_fare(sample["fare"].astype(float), np.where(np.isnan(driven), case.distance[ends], driven)):
        settings["parameters.taxi.fare"] = fare.model_dump(mode="json", exclude_defaults=True)
    if not records.daily_trips:
        notes.append("The files are taken to hold every trip. If they are a sample, give --daily-trips.")
    trips = _with_willing(_by_link(case.ids, links * scale * case.parameters.period_hours / 24, "trips"), case)
    return Revision(settings, {**tables, "taxi_trips": trips}, read, log.dropped, tuple(notes))


def _pace(case: Case[Any], trips: Trips, hourly: Floats) -> tuple[Pace, Floats, float]:
    """Return the fit, each hour's speed factor, and the one speed that fits all trips."""
    ends = trips["origin"], trips["destination"]
    distance, road_hours = case.distance[ends], case.road_hours[ends]
    _require_enough(int(np.count_nonzero(apart := distance > 0)))
    pace = fit_pace(trips[apart], distance[apart])
    usual_speed = _mean_speed(pace.speeds, hourly)
    if np.count_nonzero(timed := (road_hours > 0) & apart) > len(trips) / 2:
        # The simulator drives on the case's own times, so the factors are shares of the pace that those imply.
        pace = fit_pace(trips[timed], road_hours[timed])
        return pace, pace.speeds, usual_speed
    # The factors keep their mean, so that the case's other vehicles get the day's shape at their usual pace.
    mean_factor = _mean_speed(np.array(case.settings.traffic.speed_factor), hourly)
    return pace, pace.speeds * mean_factor / usual_speed, usual_speed


def _mean_speed(by_hour: Floats, trips: Floats) -> float:
    return float(1 / np.average(1 / by_hour, weights=trips))


def _by_link(ids: Sequence[str], matrix: Floats, column: str) -> pd.DataFrame:
    table = named_pairs(ids, matrix, **{column: matrix})
    return table.assign(**{column: [float(f"{value:.6g}") for value in table[column]]})


def _with_willing(trips: pd.DataFrame, case: Case[Any]) -> pd.DataFrame:
    """What the user knows of drivers on a link outlives its count of trips."""
    willing = case.matrix("taxi_trips", "willing", missing=np.nan)
    if np.isnan(willing).all():
        return trips
    known = named_pairs(case.ids, ~np.isnan(willing), willing=willing)
    return trips.merge(known, how="outer").fillna({"trips": 0.0})


def _require_enough(trips: int) -> None:
    if trips < FEWEST_TRIPS:
        raise InputError(
            f"Only {trips} usable trips go from one zone to another, and a fit needs {FEWEST_TRIPS}. "
            "Give more records, or more or smaller zones."
        )


def _require_positive(value: float | None, flag: str) -> None:
    if value is not None and not 0 < value < 1e12:
        raise InputError(f"{flag}: give a number above 0, not {value:g}.")
