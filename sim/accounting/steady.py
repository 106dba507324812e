"""Whether a backlog settles, and after how long. Each function takes it by replication (rows) and day (columns)."""

import numpy as np
from scipy.special import stdtrit

from models.case import Floats

CONFIDENCE = 0.99
LEAST_GROWTH = 0.005
"""Of a day's freight. Slower growth is no cause for alarm."""
LARGEST_BATCH, FEWEST_BATCHES = 5, 20


def growth(backlog: Floats, freight: float) -> float | None:
    """Return what the backlog gains in a day, if a one-sided t-test shows that it does. `freight` is a day's.

    The test is over the replications, or with only one over its days.
    """
    gains = np.diff(backlog, axis=1)
    if not gains.size or (mean := float(gains.mean())) <= LEAST_GROWTH * freight:
        return None
    samples = gains.mean(axis=1) if len(gains) > 1 else gains[0]
    if len(samples) < 2:
        return None
    error = samples.std(ddof=1) / np.sqrt(len(samples))
    return mean if mean > stdtrit(len(samples) - 1, CONFIDENCE) * error else None


def truncation(backlog: Floats) -> int | None:
    """Return the days to leave out by White's marginal standard error rule, MSER, or None if there are too few to say.

    The replications' mean is taken in batches of up to five days, and cut where the standard error of the rest is
    least. A cut in the second half means that the run is too short.
    """
    size = int(np.clip(backlog.shape[1] // FEWEST_BATCHES, 1, LARGEST_BATCH))
    count = backlog.shape[1] // size
    batches = backlog.mean(axis=0)[: count * size].reshape(count, size).mean(axis=1)
    # The last few batches may agree by luck.
    errors = [batches[cut:].var() / (count - cut) for cut in range(max(count - max(count // 4, 3), 1))]
    cut = int(np.argmin(errors))
    return cut * size if cut < count / 2 else None


def memory(backlog: Floats) -> float:
    """Return the days over which the backlog forgets its past, from its correlation between one day and the next."""
    apart = backlog - backlog.mean()
    if not (spread := float(np.square(apart).mean())) or backlog.shape[1] < 2:
        return 0.0
    correlation = float(np.clip((apart[:, 1:] * apart[:, :-1]).mean() / spread, 0.0, 0.999))
    return correlation / (1 - correlation)
