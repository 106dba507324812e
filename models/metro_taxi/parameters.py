"""What a metro-taxi case holds: its parameters, its tables, and how they must agree."""

from collections.abc import Iterator

import numpy as np

from models.case import Case
from models.fare import Fare
from models.hubs.parameters import hub_count_problems
from models.schema import (
    DEMAND,
    DISTANCES,
    Amount,
    Column,
    Count,
    Positive,
    Record,
    Share,
    nodes_table,
    pair_table,
)
from models.settings import Parameters

METRO_KM_PER_HOUR = 30.0


class Taxi(Record):
    capacity: Positive
    """Quantity that one taxi takes."""
    willing: Share
    """The share of drivers who take parcels. A `willing` cell in taxi_trips overrides it for that link."""
    incentive: Amount
    """What a driver gets for each parcel, as a share of the passenger's fare."""
    fare: Fare
    """The passenger's fare."""
    extra_distance: Amount = 0.0
    """Distance that a taxi drives out of its way when it takes parcels."""
    speed: Positive | None = None
    """Distance an hour. Default: the truck's."""
    co2: Amount | None = None
    """Kilograms for each unit of extra distance. Default: 0.17 a kilometre."""


class Truck(Record):
    capacity: Positive
    """Quantity that one truck takes."""
    speed: Positive
    """Distance an hour."""
    fare: Fare
    """The price of one trip."""
    co2: Amount | None = None
    """Kilograms for each unit of distance. Default: 0.3 a kilometre."""


class Metro(Record):
    share: Amount
    """The price for each parcel, as a share of the passenger's fare."""
    fare: Fare
    """The passenger's fare."""
    speed: Positive | None = None
    """Distance an hour, where the metro table gives no minutes. Default: 30 km/h."""
    listed_only: bool = False
    """The metro table has every ride there is, so that none is assumed for a pair that it lacks."""


class MetroTaxi(Parameters):
    hubs: Count
    """How many hubs to open."""
    hub_cost: Amount = 0.0
    """For each open hub, a period. A `hub_cost` cell in nodes overrides it."""
    deadline_hours: Positive = 24.0
    """From release to delivery. Only the simulation uses it."""
    taxi: Taxi
    truck: Truck
    metro: Metro


MetroTaxiCase = Case[MetroTaxi]

TABLES = (
    nodes_table(Column("hub_cost", "number")),
    DEMAND,
    DISTANCES,
    pair_table("taxi_trips", "trips", Column("willing", "number", maximum=1.0)),
    pair_table(
        "metro",
        "distance",
        Column("minutes", "number"),
        Column("headway_minutes", "number", minimum=0.5),
        Column("first_departure", "clock"),
        Column("last_departure", "clock"),
    ),
)


def problems(case: MetroTaxiCase) -> Iterator[str]:
    yield from hub_count_problems(case, case.parameters.hubs)
    if case.parameters.taxi.willing > 0 and "taxi_trips" not in case.tables:
        yield (
            "taxi_trips.csv is missing, so no taxi could carry a parcel. Add it (origin, destination, "
            "trips), or set parameters.taxi.willing = 0 to plan without taxis."
        )
    if case.parameters.metro.listed_only:
        yield from _missing_rides(case)


def _missing_rides(case: MetroTaxiCase) -> Iterator[str]:
    """Any two candidates may become hubs, and the model runs a train each way between all hubs."""
    candidates = case.candidates
    missing = np.isnan(case.matrix("metro", "distance", missing=np.nan))[np.ix_(candidates, candidates)]
    np.fill_diagonal(missing, False)
    if missing.any():
        worst = (missing.sum(axis=0) + missing.sum(axis=1)).argmax()
        start, end = next(pair for pair in np.argwhere(missing) if worst in pair)
        origin, destination, culprit = (case.ids[candidates[each]] for each in (start, end, worst))
        more = f" (and {missing.sum() - 1:,} more)" if missing.sum() > 1 else ""
        yield (
            f'metro.csv: there is no ride from "{origin}" to "{destination}"{more}, though both may be hubs. Add it, '
            f'take "{culprit}" out of the candidates, or set parameters.metro.listed_only = false to assume a train.'
        )
