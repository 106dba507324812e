"""Each period's orders: how much goes between which places, and when it appears. They depend on the case alone."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from models.case import Case, Floats, Ints
from sim.causes import Causes
from sim.chance import Chance, DailyCurve, Source, lognormal
from sim.demand.history import History
from sim.demand.incidents import Incident


class Terms(NamedTuple):
    """What each shipment's order says for itself, with NaN where the customer's usual applies."""

    number: Ints
    """The order's row in the history."""
    earliest: Floats
    deadline: Floats
    service_minutes: Floats

    def of(self, shipments: Ints) -> "Terms":
        return Terms._make(column[shipments] for column in self)


@dataclass(frozen=True, eq=False)
class Orders:
    """Shipments, with their times counted from the period's start. Without `operations`, freight in bulk."""

    pair: Ints
    quantity: Floats
    time: Floats
    surge: Incident | None = None
    recorded: bool = False
    """They come from the history. Others are in the order of their pairs, and at random within each."""
    terms: Terms | None = None


class Demand:
    """The case's pairs with demand or with orders to replay, in the case's order."""

    def __init__(self, case: Case[Any], causes: Causes, window: tuple[float, ...]) -> None:
        """Freight appears within `window`, or at its one time."""
        self._causes, self._window, self._spread = causes, window, case.settings.uncertainty
        self._size, self._nodes = case.shipment_size, len(case.ids)
        self._period, self._factor = case.parameters.period_hours, case.parameters.demand_factor
        self._profile = DailyCurve(self._spread.demand_profile)
        self.history = History.of(case) if causes.demand and self._spread.replay else None
        wanted = case.demand != 0
        if self.history:
            wanted[self.history.origin, self.history.destination] = True
        self.origin, self.destination = np.nonzero(wanted)
        self.quantity: Floats = case.demand[self.origin, self.destination]
        self._order_chance = np.full(self._nodes, self._spread.order_chance)
        if "order_chance" in case.nodes:
            self._order_chance = case.by_node("order_chance", self._spread.order_chance)

    def orders(self, chance: Chance, day: int, warmup: int) -> Orders:
        """Return a period's orders. Periods count from the start of the warm-up."""
        if self.history:
            return self._replayed(self.history, chance, day - warmup)
        if not self._causes.operations:
            return self._in_bulk(self._counts(chance, day) * self._size if self._causes.demand else self.quantity)
        pair = np.repeat(np.arange(len(self.origin)), self._counts(chance, day))
        time = self._times(chance, day, chance.stream(Source.RELEASE, day).random(len(pair)))
        return Orders(pair, np.full(len(pair), self._size), time)

    def surge(self, chance: Chance, day: int, incident: Incident) -> Orders:
        """Return what a surge adds to a period. It has its own stream, so the other orders are as they would be."""
        rng = chance.stream(Source.SURGE, day, *incident.key)
        mean = self.quantity / self._size * ((incident.disruption.factor or 1.0) - 1)
        if incident.nodes:
            mean = mean * np.isin([self.origin, self.destination], list(incident.nodes)).any(axis=0)
        if self._causes.demand:
            usual = self._spread.demand_scale * self._weekdays(chance, day).mean() * self._ordering(chance, day)
            counts = rng.poisson(mean * usual)
        else:
            counts = _rounded(mean, rng)
        time = self._times(chance, day, rng.random(counts.sum()))
        clock = day * self._period + time
        during = (incident.start <= clock) & (clock < incident.end)
        pair = np.repeat(np.arange(len(counts)), counts)[during]
        time = time[during] if self._causes.operations else np.full(len(pair), self._window[0])
        return Orders(pair, np.full(len(pair), self._size), time, incident)

    def _replayed(self, history: History, chance: Chance, period: int) -> Orders:
        """Return a measured period's orders as they were placed, each as whole shipments and one for the rest."""
        rows = history.during(period)
        ends = history.origin[rows] * self._nodes + history.destination[rows]
        pair, ordered = np.searchsorted(self.origin * self._nodes + self.destination, ends), history.quantity[rows]
        if not (self._causes.operations or history.has_terms):
            return self._in_bulk(np.bincount(pair, ordered, len(self.origin)))
        usual = self._in_window(chance.stream(Source.RELEASE, max(period, 0)).random(len(pair)))
        placed = history.midnight[rows] + np.where(np.isnan(history.time[rows]), usual, history.time[rows])
        order, quantity = in_pieces(ordered, self._size)
        time = np.maximum(placed, 0.0) if self._causes.operations else np.full(len(pair), float(self._window[0]))
        window = (history.midnight[rows] + times[rows] for times in (history.earliest, history.deadline))
        terms = Terms._make([np.arange(len(history.period))[rows], *window, history.service_minutes[rows]])
        return Orders(pair[order], quantity, time[order], None, True, terms.of(order) if history.has_terms else None)

    def _in_bulk(self, by_pair: NDArray[Any]) -> Orders:
        pair = np.flatnonzero(by_pair)
        return Orders(pair, by_pair[pair].astype(float), np.full(len(pair), self._window[0]))

    def _counts(self, chance: Chance, day: int) -> Ints:
        """Return the shipments of each pair."""
        rng, mean = chance.stream(Source.DEMAND, day), self.quantity / self._size
        if not self._causes.demand:
            return _rounded(mean, rng)
        common = lognormal(rng, self._spread.demand_cv, 1)
        by_origin = lognormal(rng, self._spread.origin_cv, self._nodes)
        usual = mean / self._factor * common * by_origin[self.origin] * self._weekdays(chance, day).mean()
        usual *= self._ordering(chance, day)
        # Thinned or added to, a count is still Poisson, and each pair's luck is the same at any scale of demand.
        counts, scale = rng.poisson(usual), self._factor * self._spread.demand_scale
        return rng.binomial(counts, scale) if scale < 1 else counts + rng.poisson(usual * (scale - 1))

    def _ordering(self, chance: Chance, day: int) -> Floats | float:
        """Return each pair's factor: nothing if its destination does not order today, else enough to keep the mean."""
        if (self._order_chance == 1).all():
            return 1.0
        orders = chance.stream(Source.ORDERING, day).random(self._nodes) < self._order_chance
        return (orders / self._order_chance)[self.destination]

    def _weekdays(self, chance: Chance, period: int) -> Floats:
        """Return the demand on each day of a period, over that of an average day.

        Each replication starts on a weekday drawn for it alone. So the replications stay independent, and their mean
        is that of a whole week however few days they last.
        """
        factors, days = self._spread.weekday_factor, max(1, int(self._period // 24))
        if not self._causes.demand or min(factors) == max(factors):
            return np.ones(days)
        first = chance.stream(Source.DEMAND).integers(7) + int(period * self._period // 24)
        return np.array(factors)[(first + np.arange(days)) % 7] / np.mean(factors)

    def _times(self, chance: Chance, period: int, quantiles: Floats) -> Floats:
        """Return the times at these quantiles. In a period of several days, a window opens on each."""
        if self._window[0] == self._window[-1]:
            return np.full(len(quantiles), float(self._window[0]))
        weights = self._weekdays(chance, period)
        if len(weights) == 1:
            return self._in_window(quantiles)
        passed = np.append(0.0, np.cumsum(weights))
        reached = quantiles * passed[-1]
        day = np.searchsorted(passed, reached, side="right") - 1
        return 24 * day + self._in_window((reached - passed[day]) / weights[day])

    def _in_window(self, quantiles: Floats) -> Floats:
        start, end = self._window[0], self._window[-1]
        if self._causes.demand and self._profile.between(start, end) > 0:
            return self._profile.times(start, end, quantiles)
        return start + quantiles * (end - start)


def in_pieces(quantities: Floats, size: float) -> tuple[Ints, Floats]:
    """Cut each quantity into pieces of this size and one for the rest. Return whose each piece is, and its size."""
    counts = np.ceil(quantities / size * (1 - 1e-12)).astype(np.int64)
    pieces = np.full(counts.sum(), size)
    pieces[np.cumsum(counts)[counts > 0] - 1] = (quantities - (counts - 1) * size)[counts > 0]
    return np.repeat(np.arange(len(counts)), counts), pieces


def _rounded(mean: Floats, rng: np.random.Generator) -> Ints:
    """Round up or down, so that the mean is kept."""
    return np.floor(mean + rng.random(len(mean))).astype(np.int64)
