"""What a history says about an ordinary day, and about how days differ."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from models.case import Floats, Ints

FEWEST_FOR_WEEKDAYS = 2
"""Of each weekday: with one, its pattern could not be told from its luck."""
FEWEST_FOR_SPREAD = 5
FEWEST_FOR_CHANCE = 2
LEAST_EVIDENCE = 0.05
"""The share of the sum of squares that must lie between cells for their covariance to be worth measuring."""


@dataclass(frozen=True)
class Spread:
    common: float
    by_origin: float


def weekdays_of(days: Ints) -> Ints | None:
    """Each day's weekday, Monday being 0; None if they are too few to show a pattern."""
    weekday = (days - 1) % 7
    return weekday if np.bincount(weekday, minlength=7).min() >= FEWEST_FOR_WEEKDAYS else None


def day_weights(kind: Ints) -> Floats:
    """Each day's share in an average day. Every kind of day counts the same, however often the history has it."""
    counts = np.bincount(kind)
    return 1 / (counts[kind] * len(counts))


def weekday_factors(orders: pd.DataFrame, weekday: Ints) -> Floats:
    """Here and below, an order's `day` is its position among the history's days."""
    means = np.bincount(weekday[orders["day"]], orders["quantity"], 7) / np.bincount(weekday)
    return means / means.mean()


def order_chances(orders: pd.DataFrame, kind: Ints, shipment_size: float, period_days: int = 1) -> pd.Series:
    """Return by destination the chance p with which simulated periods have an order as often as the history's had.

    A customer who orders gets a Poisson number of shipments, which may be none. So with a mean of m shipments in a
    period of its kind, the share of periods with an order is the mean of p (1 − exp(−m / p)). For large orders p is
    that share itself. A day of the week on which nobody orders is the weekdays' doing, and does not lower it.
    """
    periods = len(kind) // period_days
    orders = orders.assign(day=orders["day"] // period_days).query("day < @periods")
    kind = kind if period_days == 1 else np.zeros(periods, np.int64)
    by_destination = orders.groupby("destination")
    seen, quantity = by_destination["day"].nunique(), by_destination["quantity"].sum()
    of_kind = np.bincount(kind)
    busy = np.bincount(kind[orders["day"]], orders["quantity"], len(of_kind)) / of_kind / max(quantity.sum(), 1e-300)
    shipments = np.outer(quantity / shipment_size, busy)
    low, high = np.zeros(len(seen)), np.ones(len(seen))
    for _ in range(30):  # The share rises with p, so this halves the range that holds it.
        chance = (low + high) / 2
        too_seldom = chance * (-np.expm1(-shipments / chance[:, None]) @ of_kind) < seen.to_numpy()
        low, high = np.where(too_seldom, chance, low), np.where(too_seldom, high, chance)
    return pd.Series([float(f"{chance:.3g}") for chance in high], seen.index, dtype=float)


def spread_of(orders: pd.DataFrame, kind: Ints, chances: pd.Series | None = None) -> Spread:
    """The day's shock and the origin's, as coefficients of variation, among days of one `kind`.

    They are measured by what moves together, so the luck of single orders is no part of them. Over the product of their
    means, two origins have the covariance common², and two pairs of one origin (1 + common²)(1 + by_origin²) − 1.
    Whether a destination orders at all moves all its pairs together, so what its chance accounts for is taken out.
    """
    orders = orders.assign(kind=kind[orders["day"]], alike=np.bincount(kind)[kind[orders["day"]]])
    whole, origins, pairs = (_squares(orders, cell) for cell in ([], ["origin"], ["origin", "destination"]))
    odds = 0.0 if chances is None else (1 / orders["destination"].map(chances) - 1).fillna(0.0)
    on_and_off = orders.assign(quantity=orders["quantity"] * np.sqrt(odds))
    within_pairs = _squares(on_and_off, ["origin", "destination"])[1]
    both = _covariance(origins, pairs)
    if both is None:  # an origin has one pair, so its orders are taken to come as a Poisson process
        luck = (orders["quantity"] ** 2 * (1 - 1 / orders["alike"])).sum()
        both = _covariance(origins, (luck, 0.0), within_pairs) or 0.0
    common = _covariance(whole, origins, _squares(on_and_off, ["destination"])[1] - within_pairs)
    if common is None:
        return Spread(math.sqrt(both), 0.0)
    return Spread(math.sqrt(common), math.sqrt(max((1 + both) / (1 + common) - 1, 0.0)))


def _squares(orders: pd.DataFrame, cell: list[str]) -> tuple[float, float]:
    """Over all cells, the squared deviations from the mean for the kind of day; and those that a CV of 1 would give."""
    daily = orders.groupby([*cell, "kind", "alike", "day"])["quantity"].sum()
    totals = daily.groupby([*cell, "kind", "alike"]).sum()
    count = totals.index.get_level_values("alike").to_numpy()
    means = totals.to_numpy() / count
    return float((daily**2).sum() - (count * means**2).sum()), float(((count - 1) * means**2).sum())


def _covariance(wholes: tuple[float, float], parts: tuple[float, float], by_chance: float = 0.0) -> float | None:
    """Between the parts of a whole, relative to their means. None if each whole is nearly all one part.

    `by_chance` is what the destinations' chances add to the squares where nothing else varies.
    """
    scale = wholes[1] - parts[1]
    if scale <= LEAST_EVIDENCE * wholes[1]:
        return None
    return max((wholes[0] - parts[0] - by_chance) / (scale + by_chance), 0.0)


def hourly_profile(timed: pd.DataFrame) -> Floats:
    """Quantity by hour from midnight, with a mean of 1."""
    by_hour = np.bincount(timed["time"].to_numpy().astype(np.int64) % 24, timed["quantity"], 24)
    return by_hour / by_hour.mean()


def release_window(timed: pd.DataFrame) -> tuple[float, ...]:
    """The whole hours that hold every order, past midnight if that is shorter; or the one time that all have."""
    if timed["time"].nunique() == 1:
        return (float(timed["time"].iloc[0]) % 24,)
    hours = np.flatnonzero(hourly_profile(timed))
    first = int(np.argmax(np.diff(hours, prepend=hours[-1] - 24)))
    return float(hours[first]), float(hours[first - 1] + 1 + 24 * (first > 0))
