"""What traffic does to a trip: the hour's speed, the day's weather, storms, and luck on the road and at the kerb."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from models.settings import FLAT, Settings
from sim.chance import Chance, DailyCurve, Source
from sim.incidents import Incident
from sim.kernels import drive
from sim.records import NONE


class Roads:
    def __init__(self, settings: Settings[Any], chance: Chance, incidents: Sequence[Incident]) -> None:
        self._curves = {False: DailyCurve(FLAT), True: DailyCurve(settings.traffic.speed_factor)}
        self._speeds, self._spread, self._chance = self._curves[True].totals, settings.uncertainty, chance
        self.storms = [incident for incident in incidents if incident.disruption.kind == "storm"]
        self._weather: dict[int, float] = {}
        self._luck: dict[tuple[int, int], Iterator[float]] = {}
        self._parking: dict[int, Iterator[float]] = {}

    def hours(self, start: int, end: int, now: float, free_hours: float) -> tuple[float, float]:
        """How long a drive takes, and how long it does on average at this time of day."""
        day = max(0, int(now // 24))
        if day not in self._weather:
            self._weather[day] = next(self._chance.noise(Source.WEATHER, self._spread.traffic_cv, day))
        if (start, end) not in self._luck:
            self._luck[start, end] = self._chance.noise(Source.TRIP, self._spread.travel_cv, start, end)
        noise = self._weather[day] * next(self._luck[start, end])
        actual = drive(self._speeds, now, free_hours * noise) - now
        return max(actual, 0.0), drive(self._speeds, now, free_hours) - now

    def in_storms(self, start: int, end: int, now: float, hours: float, in_traffic: bool) -> tuple[float, int]:
        """How long a drive of `hours` takes if it is slowed for as long as a storm lasts, and which storm it met."""
        storms = [storm for storm in self.storms if storm.end > now and storm.reaches(start, end)]
        if not (met := [storm.number for storm in storms if storm.start < now + hours]):
            return hours, NONE
        curve, time = self._curves[in_traffic], now
        to_go = curve.between(now, now + hours)
        while True:
            share = math.prod(storm.disruption.factor or 1.0 for storm in storms if storm.start <= time < storm.end)
            change = min((t for storm in storms for t in (storm.start, storm.end) if t > time), default=math.inf)
            if (arrival := drive(curve.totals, time, to_go / share)) <= change:
                return arrival - now, met[0]
            time, to_go = change, to_go - share * curve.between(time, change)

    def parking(self, node: int, mean_hours: float) -> float:
        if node not in self._parking:
            self._parking[node] = self._chance.noise(Source.PARKING, self._spread.parking_cv, node)
        return mean_hours * next(self._parking[node])
