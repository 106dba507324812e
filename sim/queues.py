"""Each line's rule of departure, written into its queues' records for the kernels to read."""

import numpy as np

from models.case import Floats
from models.plan import OnDemand, Passing, Timetable, WhenComplete, WhenFull
from sim import kernels
from sim.network import Network
from sim.records import NONE, QUEUE, SLACK, Records
from sim.routes import Routes


def empty_queues(network: Network, routes: Routes, speeds: Floats) -> tuple[Records, Floats]:
    """The queues, and the departure times that those with a timetable point into."""
    queues = np.zeros(network.queue_count + 1, QUEUE)
    queues["head"] = queues["feeder"] = queues["next_feeder"] = NONE
    queues["node"][:-1] = network.queue_node
    queues["allowance"] = queues["wake_load"] = np.inf
    queues["left_full"] = queues["wake_time"] = -np.inf
    times: list[float] = []
    for line in network.lines:
        leaves, planned = line.leaves, line.service.leaves
        for stop, number in enumerate(line.queues):
            queue = queues[number]
            queue["unsure"] = isinstance(leaves, Passing)
            queue["awaits"] = isinstance(leaves, WhenComplete)
            queue["by_day"] = isinstance(leaves, OnDemand | WhenComplete) and not network.causes.operations
            if isinstance(leaves, WhenFull | WhenComplete | Passing):
                wait = getattr(leaves, "longest_wait_hours", None)
                queue["holds"], queue["longest_wait"] = True, network.period if wait is None else wait
            if isinstance(planned, Passing | OnDemand) and not queue["unsure"] and planned.allowance is not None:
                queue["allowance"] = planned.allowance * (1 + 1e-7) + 1e-7
            if isinstance(leaves, Timetable):
                starts, queue["cycle"] = network.timetable(leaves)
                queue["cycle_start"] = network.planned_release
                queue["spot"] = stop == 0 and leaves.spot_from is not None and network.causes.operations
                if line.number in network.parallel:
                    departures = (leaves.vehicles or 0) * len(starts) * network.period / queue["cycle"]
                    queue["allowance"] = departures * (line.room + SLACK)
                ahead = sum(line.hours[:stop])
                queue["times_from"], queue["times_to"] = len(times), len(times) + len(starts)
                times += [kernels.drive(speeds, t, ahead) if line.in_traffic else t + ahead for t in starts]
    for feeder, fed in routes.feeds.items():
        queues["next_feeder"][feeder], queues["feeder"][fed] = queues["feeder"][fed], feeder
    return queues, np.array(times, dtype=float)
