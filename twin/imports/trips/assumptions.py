"""What a new case needs and no trip record says. The prices are round figures for a large American city."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from models.case import Case
from models.settings import Parameters, Settings, Units

PARCELS = 20_000.0
MOST_HUBS, ZONES_A_HUB = 8, 6


def bare_case(nodes: pd.DataFrame, unit: str, currency: str) -> Case[Any]:
    """Just enough of a case to measure distances in."""
    units = Units.model_validate({"distance": "mi" if unit in ("mi", "ft") else "km", "currency": currency})
    return Case(Settings[Parameters](model="metro-taxi", units=units, parameters=Parameters()), {"nodes": nodes})


def settings(case: Case[Any], name: str, fitted: Mapping[str, Any]) -> dict[str, Any]:
    units = case.settings.units

    def fare(base: float, from_miles: float, a_mile: float) -> dict[str, Any]:
        return {"base": base, "steps": [[round(from_miles / units.miles, 2), round(a_mile * units.miles, 2)]]}

    return {
        "name": name,
        "model": case.model,
        **{f"units.{key}": value for key, value in units.model_dump().items()},
        "parameters.hubs": min(max(len(case.ids) // ZONES_A_HUB, 2), MOST_HUBS),
        "parameters.hub_cost": 500,
        "parameters.deadline_hours": 12,
        "parameters.taxi.capacity": 10,
        "parameters.taxi.willing": 0.5,
        "parameters.taxi.incentive": 0.05,
        "parameters.taxi.extra_distance": round(0.3 / units.miles, 2),
        "parameters.taxi.fare": fare(4, 0, 3),
        "parameters.truck.capacity": 50,
        "parameters.truck.speed": fitted["parameters.taxi.speed"],
        "parameters.truck.fare": fare(40, 3, 3.5),
        "parameters.metro.share": 0.05,
        "parameters.metro.fare": {"base": 2.75},
        **fitted,
    }


def notes(parcels: float, fitted: Mapping[str, Any]) -> Iterator[str]:
    yield (
        f"Parcel demand is an assumption: {parcels:,.10g} a day (--parcels), in proportion to the taxi trips. "
        "Put your own in demand.csv."
    )
    fare = "" if "parameters.taxi.fare" in fitted else ", the taxi's fare"
    yield (
        f"Also assumed, in case.toml: the hubs, the drivers' terms{fare}, the prices of trucks and metro, and that "
        "trucks are as fast as taxis. Any zone may be a hub until `twin import gtfs` says where the stations are."
    )
