"""What traffic does to a trip: the hour's speed, the day's weather, storms, and luck on the road and at the kerb."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from models.settings import FLAT, Settings
from sim.chance import Chance, DailyCurve, Source, log_spread
from sim.demand.incidents import Incident
from sim.kernels import drive, drive_in_traffic
from sim.network.lines import Line
from sim.records import NONE, TERMS

Drive = tuple[float, float, float, int]
"""Its hours, how many of them were lost to unusual traffic and to a storm, and which storm."""


class Roads:
    def __init__(
        self,
        settings: Settings[Any],
        chance: Chance,
        incidents: Sequence[Incident],
        links: Mapping[tuple[int, ...], int] = {},
    ) -> None:
        self._curves = {False: DailyCurve(FLAT), True: DailyCurve(settings.traffic.speed_factor)}
        self.speeds, self._spread, self._chance = self._curves[True].totals, settings.uncertainty, chance
        self._storms = [incident for incident in incidents if incident.disruption.kind == "storm"]
        self._calm_from = max((storm.end for storm in self._storms), default=-math.inf)
        self._links, self.drives = links, np.zeros(len(links), np.int64)
        self._other_drives: Counter[tuple[int, int]] = Counter()
        self.terms = np.zeros(1, TERMS)
        self.terms["key"] = chance.key
        self.terms["trip_spread"] = log_spread(self._spread.travel_cv)
        self.terms["day_spread"] = log_spread(self._spread.traffic_cv)
        self._parking: dict[int, Iterator[float]] = {}

    @property
    def stormy(self) -> bool:
        return bool(self._storms)

    def drive(self, line: Line, start: int, end: int, now: float, hours: float) -> Drive:
        """Of a vehicle that would take `hours` on an empty road if it is in traffic, else as planned."""
        lost = 0.0
        if line.in_traffic:
            hours, lost = self.hours(start, end, now, hours)
        if now < self._calm_from and line.vehicle.road:
            slowed, storm = self._in_storms(start, end, now, hours, line.in_traffic)
            return slowed, lost, slowed - hours, storm
        return hours, lost, 0.0, NONE

    def hours(self, start: int, end: int, now: float, free_hours: float) -> tuple[float, float]:
        """How long a drive takes in traffic, and how much longer that is than usual at this time of day."""
        if (link := self._links.get((start, end))) is None:
            turn = self._other_drives[start, end] = self._other_drives[start, end] + 1
        else:
            turn = self.drives[link] = self.drives.item(link) + 1
        return drive_in_traffic(self.terms, self.speeds, start, end, turn, now, free_hours)

    def _in_storms(self, start: int, end: int, now: float, hours: float, in_traffic: bool) -> tuple[float, int]:
        """How long a drive of `hours` takes if it is slowed for as long as a storm lasts, and which storm it met."""
        for first in self._storms:
            if first.start < now + hours and first.end > now and first.reaches(start, end):
                break
        else:
            return hours, NONE
        storms = [storm for storm in self._storms if storm.end > now and storm.reaches(start, end)]
        curve, time = self._curves[in_traffic], now
        to_go = curve.between(now, now + hours)
        while True:
            share = math.prod(storm.disruption.factor or 1.0 for storm in storms if storm.start <= time < storm.end)
            change = min((t for storm in storms for t in (storm.start, storm.end) if t > time), default=math.inf)
            if (arrival := drive(curve.totals, time, to_go / share)) <= change:
                return arrival - now, first.number
            time, to_go = change, to_go - share * curve.between(time, change)

    def parking(self, node: int, mean_hours: float) -> float:
        if node not in self._parking:
            self._parking[node] = self._chance.noise(Source.PARKING, self._spread.parking_cv, node)
        return mean_hours * next(self._parking[node])
