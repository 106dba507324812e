"""What traffic does to a trip: the hour's speed, the day's weather, and luck on the road and at the kerb."""

from collections.abc import Iterator

from models.case import Floats
from models.settings import Uncertainty
from sim.chance import Chance, Source
from sim.kernels import drive


class Roads:
    def __init__(self, speeds: Floats, spread: Uncertainty, chance: Chance) -> None:
        self._speeds, self._spread, self._chance = speeds, spread, chance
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

    def parking(self, node: int, mean_hours: float) -> float:
        if node not in self._parking:
            self._parking[node] = self._chance.noise(Source.PARKING, self._spread.parking_cv, node)
        return mean_hours * next(self._parking[node])
