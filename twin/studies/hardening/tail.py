"""The mean cost of the worst 5% of days, which is the conditional value at risk, and its interval."""

import numpy as np
from scipy.special import stdtrit

from models.case import Floats, Ints
from sim.outcome import Estimate

TAIL = 0.05
FEWEST_DAYS = 20
"""Fewer days than this hold less than one of the worst, and cannot show that a plan is cheaper on those."""
ENOUGH_DAYS = 100
MOST_GROUPS = 100


def tail_scores(totals: Floats, share: float = TAIL) -> Floats:
    """Return a figure for each day, such that their mean is that of the worst days.

    The mean of the worst days is VaR + E[(cost − VaR)⁺] / 5% (Rockafellar and Uryasev). A larger `share` puts the
    threshold lower, which overstates the mean and its spread.
    """
    threshold = np.quantile(totals, 1 - share, method="inverted_cdf")
    return threshold + np.maximum(totals - threshold, 0.0) / TAIL


def tail_estimate(ours: Floats, theirs: Floats | None = None) -> Estimate:
    """Return the mean of the worst days, less that of another plan on the same days if one is given.

    Both have a row for each replication. The spread of `tail_scores` would do for thousands of days, but on a few
    it takes the threshold as known, and is far too narrow. So the error is the jackknife's, leaving out whole
    replications, with only as many degrees of freedom as there are worst days. Two equally bad days would hide
    each other from the jackknife, so the interval is also as wide as the spread above the sixth worst day makes it.
    """
    plans = [days if len(days) > 1 else days.T for days in ([ours] if theirs is None else [ours, theirs])]

    def scores(rows: slice | Ints, share: float = TAIL) -> Floats:
        first, *other = (tail_scores(days[rows], share) for days in plans)
        return first - other[0] if other else first

    whole = Estimate.of(scores(slice(None)))
    if (groups := min(len(plans[0]), MOST_GROUPS)) == 1:
        return whole
    group = np.arange(len(plans[0])) % groups
    without = np.array([scores(group != left_out).mean() for left_out in range(groups)])
    error = np.sqrt((groups - 1) * without.var())
    half = float(stdtrit(min(groups - 1, max(1.0, TAIL * ours.size)), 0.975) * error)
    lower = Estimate.of(scores(slice(None), min(max(TAIL, ENOUGH_DAYS * TAIL / ours.size), 0.5)))
    half = max(half, lower.high - lower.mean)
    return Estimate(whole.mean, whole.mean - half, whole.mean + half, whole.p05, whole.p95)
