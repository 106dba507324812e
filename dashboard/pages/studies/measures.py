"""What a sweep can show, in a reader's words and the case's units."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from dashboard.text import cost_unit, freight_unit, miles_unit, number, whole_percent
from twin.phrases import percent, period_name
from twin.studies.sweeping.measures import EXTRAS, SHARES
from twin.studies.sweeping.result import Sweep


@dataclass(frozen=True)
class Measure:
    name: str
    title: str
    unit: str
    show: Callable[[float], str]

    @property
    def share(self) -> bool:
        return self.name in ("on_time", *SHARES)


def measures(result: Sweep) -> dict[str, Measure]:
    """Those for which this sweep has any figure but zero, the headline ones first."""
    period = period_name(result.case)
    money = cost_unit(result.case)
    freight, trips = freight_unit(result.case), f"trips a {period}"
    units = {"costs": money, "carried": freight, "truck_freight": freight, "trips": trips, "truck_trips": trips}
    units |= {"transfers": "changes"}
    words = {
        "total": ("Cost with penalties", money),
        "cost": ("Cost", money),
        "vmt": ("Vehicle miles", miles_unit(result.case)),
        "on_time": ("On time", "share of freight"),
        "co2_kg": ("CO₂", f"kg a {period}"),
        "hubs": ("Hubs", "hubs open"),
    } | {name: (title, units.get(name, "share")) for name, title in EXTRAS.items()}
    scales = result.curves.set_index("measure")[["planned", "mean"]].abs().max(axis=1).groupby("measure").max()
    shows: dict[str, Callable[[float], str]] = dict.fromkeys(SHARES, whole_percent)
    shows |= {"on_time": percent, "hubs": "{:.0f}".format}
    return {
        name: Measure(name, title, unit, shows.get(name, partial(number, like=scales[name])))
        for name, (title, unit) in words.items()
        if name in ("total", "vmt", "on_time") or scales.get(name, 0) > 0
    }
