"""A lower bound from a price on every access link.

Let parcels buy access from hubs at these prices, and drop the rule that what is bought equals what is sold.
Each pair then takes its cheapest path, each hub sells whatever is profitable, and the hubs that lose least
are opened. At any prices the total is at most the cost of any plan. The volume algorithm (Barahona and
Anbil) raises the prices of links in excess demand; at best, the bound is that of the formulation's LP.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from models.case import Ints
from models.metro_taxi import kernels
from models.metro_taxi.network import Network

WORK_BETWEEN_POLLS = 5e7
ITERATIONS_BETWEEN_POLLS = 50
WORK_OF_A_CALL = 3e5


class Pace(NamedTuple):
    """How hard to try. Steps are in units of the mean truck price."""

    memory: float
    first_step: float
    last_step: float
    most_iterations: int


ROOT = Pace(memory=0.95, first_step=0.3, last_step=5e-3, most_iterations=1000)
BRANCH = Pace(memory=0.9, first_step=0.2, last_step=0.03, most_iterations=150)
SCREEN = Pace(memory=0.7, first_step=0.3, last_step=0.02, most_iterations=60)
SWAP = Pace(memory=0.8, first_step=0.06, last_step=5e-3, most_iterations=60)
SETTLE = Pace(memory=0.9, first_step=0.3, last_step=1e-3, most_iterations=500)


@dataclass
class Effort:
    """What one stage of a search may spend. A unit of work is one hub tried for one path."""

    out_of_time: Callable[[], bool]
    most_work: float = math.inf
    work: float = 0.0

    def spent(self) -> bool:
        return self.work >= self.most_work or self.out_of_time()


class Relaxation:
    """Open `count` of the network's hubs, its first `forced` among them; by default, all.

    With all hubs open, `bound` rises to the least cost of routing through them.
    """

    def __init__(self, network: Network, price: ArrayLike, count: int | None = None, forced: int = 0) -> None:
        hubs = len(network.nodes)
        self.network = network
        self.count = hubs if count is None else count
        self.forced = hubs if self.count == hubs else forced
        self.price = np.array(price, dtype=float, order="C")
        self.bound = -math.inf
        self.loss = np.zeros(hubs)
        """What each hub adds to the bound if it is open."""
        self.weight = np.zeros(hubs)
        """How often each hub has been open of late: an estimate of the LP's fractional solution."""

    def ranked(self) -> Ints:
        """The forced hubs, and then the others from the likeliest to be open."""
        return np.lexsort((self.loss, -self.weight, np.arange(len(self.loss)) >= self.forced))

    def ascend(self, pace: Pace, effort: Effort, cutoff: float = math.inf) -> "Relaxation":
        """Raise the bound until it settles or reaches `cutoff`. However late it is, there will be a bound."""
        _, hubs, zones = self.price.shape
        # Beside its search for paths, an iteration passes over links and pairs, and has a fixed part.
        work = 60 * hubs * zones + 6 * zones**2 + 3000
        batch = int(min(max(WORK_BETWEEN_POLLS / work, 1), ITERATIONS_BETWEEN_POLLS))
        scale = float(self.network.truck.mean())
        slope, step, left = np.zeros_like(self.price), pace.first_step * scale, pace.most_iterations
        while self.bound == -math.inf or not effort.out_of_time():
            self.bound, step, done, searched = kernels.ascend(
                self.network, self.forced, self.count, self.price, slope, self.loss, self.weight,
                self.bound, step, pace.memory, min(batch, left), cutoff,
            )  # fmt: skip
            left -= done
            effort.work += searched + done * work + WORK_OF_A_CALL
            if self.bound >= cutoff or not left or step <= pace.last_step * scale:
                break
        return self
