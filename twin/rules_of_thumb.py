"""Limits for `[operations]` where nobody has measured any: in demos, starters and imported cases."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

SORT_HOURS, ROOM_SORT_HOURS = 4, 1
"""In which the busiest hub sorts a day's freight. A leased room has only the start of its slot."""
STORAGE_DAYS = 1.5
HIRED_SHARE, HIRED_SHARE_BESIDE_TAXIS = 0.25, 1.0
"""Of the planned trips. `metro-taxi` counts only full trucks, and trucks also stand in for taxis that do not come."""
LEAD_HOURS, LEAD_HOURS_IN_TOWN = 2, 1
DRIVING_HOURS, REST_HOURS = 9, 11
"""The daily rule in the European Union."""
SHIPMENTS_IN_A_VEHICLE = 20
BUSIEST_OVER_MEAN = 1.5
LAST_MILE = ("micro-hubs", "vrptw")


class Volumes(NamedTuple):
    """What a plan moves in a day."""

    hub: float
    """The quantity that passes the busiest hub, its own included."""
    trips: Mapping[str, float]
    """By mode, for those that can be hired."""
    uncounted: Mapping[str, float] = {}
    """Those of the trips that the model leaves out, so that they are hired every day: part loads where it pays for
    shares of a truck, and the delivery round of a tour that it drives once."""


def limits_for(model: str, volumes: Volumes) -> dict[str, Any]:
    """Return keys of `[operations]`, in round figures so that nobody takes them for data."""
    sort_hours = ROOM_SORT_HOURS if model in LAST_MILE else SORT_HOURS
    share = HIRED_SHARE_BESIDE_TAXIS if model == "metro-taxi" else HIRED_SHARE
    hubs = {"sort_rate": _rounded_up(volumes.hub / sort_hours), "storage": _rounded_up(STORAGE_DAYS * volumes.hub)}
    return ({} if model == "vrptw" else hubs) | {
        "spot_limit": {
            mode: math.ceil(_rounded_up(volumes.uncounted.get(mode, 0) + share * trips))
            for mode, trips in volumes.trips.items()
        },
        "spot_lead_hours": LEAD_HOURS_IN_TOWN if model in (*LAST_MILE, "metro-taxi") else LEAD_HOURS,
        "empty_returns": True,
        "driving_hours": DRIVING_HOURS,
        "rest_hours": REST_HOURS,
    }


def limits_before_planning(model: str, parameters: Mapping[str, Any], quantity: float, places: int) -> dict[str, Any]:
    """Return the same for a case that has no plan yet, from its `[parameters]` and its demand in a day."""
    hubs = parameters.get("hubs", 1)
    # Most freight passes two hubs.
    busiest = min(quantity, BUSIEST_OVER_MEAN * 2 * quantity / hubs, parameters.get("hub_capacity", math.inf))
    return limits_for(model, Volumes(busiest, *_likely_trips(model, parameters, quantity, places)))


def priced(limits: Mapping[str, Any], hub_cost: float) -> dict[str, Any]:
    """Return the limits with prices for more, as if half of a hub's cost paid for its sorter and half for its floor."""
    return {**limits, **{f"{key}_price": _rounded_up(hub_cost / 2 / limits[key]) for key in ("sort_rate", "storage")}}


def fine_shipment(size: float, capacity: float) -> float:
    """Return a shipment's size, or a smaller one if that is coarse beside a vehicle of this capacity."""
    return min(size, float(f"{capacity / SHIPMENTS_IN_A_VEHICLE:.2g}"))


def _likely_trips(
    model: str, parameters: Mapping[str, Any], quantity: float, places: int
) -> tuple[dict[str, float], dict[str, float]]:
    """Return the trips and the uncounted trips: full loads on each leg of the way, and a part load on each lane."""
    hubs = parameters.get("hubs", 1)
    if model == "hub-tours":
        trunks = (mode["name"] for mode in parameters.get("modes", [{"name": "truck"}]) if mode.get("road", True))
        return {"van": 2 * hubs} | dict.fromkeys(trunks, hubs**2), {"van": hubs}
    if model == "intermodal":
        trunk_loads = {kind["mode"]: quantity / kind["capacity"] for kind in parameters["vehicles"]}
        return {"van": 2 * (quantity / parameters["access"]["capacity"] + places)} | trunk_loads, {}
    loads = quantity / parameters["truck"]["capacity"]
    if model in LAST_MILE:
        return {"truck": loads}, {}
    direct = places * (places - 1) if model == "hybrid-ltl" else 0
    lanes = max(direct, 2 * places * (1 if model == "hub-median" else hubs) + hubs**2)
    return {"truck": 3 * loads + lanes}, {"truck": lanes}


def _rounded_up(amount: float) -> float:
    """Round up to two significant figures."""
    step = 10.0 ** (math.floor(math.log10(amount)) - 1)
    rounded = float(f"{math.ceil(amount / step - 1e-9) * step:.2g}")
    return int(rounded) if rounded.is_integer() else rounded
