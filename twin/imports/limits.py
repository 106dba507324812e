"""Limits for a new case, which no imported file states: placeholders, sized to its demand."""

from collections.abc import Mapping
from typing import Any

from models.case import SHIPMENT_BY_WEIGHT
from twin.files.findings import listed
from twin.rules_of_thumb import fine_shipment, limits_before_planning


def with_limits(settings: Mapping[str, Any], quantity: float, places: int) -> tuple[dict[str, Any], str]:
    """Return a new case's dotted keys with limits for so much demand in a day, and a note that names them."""
    parameters: dict[str, Any] = {}
    for key, value in settings.items():
        if key.startswith("parameters."):
            *tables, name = key.split(".")[1:]
            within = parameters
            for table in tables:
                within = within.setdefault(table, {})
            within[name] = value
    limits = limits_before_planning(settings["model"], parameters, quantity or 1.0, places)

    by_weight = SHIPMENT_BY_WEIGHT.get(settings.get("units.quantity", "").lower())
    size = settings.get("operations.shipment_size", by_weight)
    capacities = [parameters[name]["capacity"] for name in ("taxi", "access", "truck") if name in parameters]
    if size and capacities and (finer := fine_shipment(size, min(capacities))) < size:
        limits["shipment_size"] = finer
    note = f"Under [operations], {listed(list(limits))} are placeholders, by rules of thumb. Put in your own."
    return {**settings, **{f"operations.{key}": value for key, value in limits.items()}}, note
