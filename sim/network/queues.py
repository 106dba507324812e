"""The network as the records that the kernels read: its queues, its hubs, and the lanes that they run themselves."""

import numpy as np

from models.case import Floats
from sim import kernels
from sim.chance import DailyCurve
from sim.network.lines import Line, Network
from sim.network.routes import Routes
from sim.network.rules import Passing
from sim.records import HUB, LANE, NONE, QUEUE, SLACK, Records


class Layout:
    """The records with which every replication begins."""

    def __init__(self, network: Network, routes: Routes) -> None:
        speeds = DailyCurve(network.settings.traffic.speed_factor).totals
        self.steps, (self.queues, self.times) = routes.steps, _queues(network, routes, speeds)
        self.hubs, self.lanes = _hubs(network), _lanes(network, routes)
        end = self.lanes["end"]
        in_turn = (network.storage[end] < np.inf) | (network.sort_rate[end] < np.inf)
        if network.causes.operations and (self.queues["allowance"] == np.inf).all():
            self.queues["any_order"][: network.queue_count] = self.lanes["compiled"] & ~in_turn
        limited = np.flatnonzero(network.storage[network.queue_node] < np.inf)
        self.doors = dict(zip(limited.tolist(), self.hubs["door"][network.queue_node[limited]].tolist(), strict=True))
        """For each queue at a hub that can be full, that hub's door."""


def _queues(network: Network, routes: Routes, speeds: Floats) -> tuple[Records, Floats]:
    """Return the queues, and the departure times that those with a timetable point into."""
    queues = np.zeros(network.queue_count + 2 * len(network.hubs) + 1, QUEUE)
    queues["head"] = queues["feeder"] = queues["next_feeder"] = NONE
    queues["node"][:-1] = [*network.queue_node, *network.hubs, *network.hubs]
    queues["allowance"] = queues["wake_load"] = np.inf
    queues["left_full"] = queues["last_left"] = queues["short_until"] = queues["wake_time"] = -np.inf
    times: list[float] = []
    operations = network.causes.operations
    for line in network.lines:
        rule = line.rule
        for stop, number in enumerate(line.queues):
            queue = queues[number]
            queue["unsure"], queue["awaits"], queue["holds"] = rule.passing, rule.awaits, rule.holds
            queue["by_day"] = not (operations or rule.scheduled or rule.passing)
            queue["longest_wait"] = network.period if rule.longest_wait is None else rule.longest_wait
            queue["lead"] = routes.limits.lead_hours * (rule.scheduled or routes.limits.by_trip[line.number])
            if line.planned.allowance is not None and not rule.passing:
                queue["allowance"] = line.planned.allowance * (1 + 1e-7) + 1e-7
            if not rule.scheduled or (stop == 0 and rule.spot_from is not None):
                queue["wake_time"] = np.inf  # The first freight to come brings a look.
            if rule.scheduled:
                starts, queue["cycle"] = network.timetable(rule)
                queue["cycle_start"] = network.planned_release
                queue["spot"] = stop == 0 and rule.spot_from is not None and operations
                if line.number in network.parallel:
                    queue["allowance"] = routes.limits.planned_trips[line.number] * (line.room + SLACK)
                ahead, resting = sum(line.hours[:stop]), network.rest_hours(line, stop)
                queue["times_from"], queue["times_to"] = len(times), len(times) + len(starts)
                times += [(kernels.drive(speeds, t, ahead) if line.in_traffic else t + ahead) + resting for t in starts]
    for feeder, fed in routes.feeds.items():
        queues["next_feeder"][feeder], queues["feeder"][fed] = queues["feeder"][fed], feeder
    return queues, np.array(times, dtype=float)


def _hubs(network: Network) -> Records:
    """Return a record for each node. One that is no hub has no limits, and no door or sorter."""
    hubs, nodes = np.zeros(len(network.ids), HUB), list(network.hubs)
    hubs["storage"], hubs["rate"], hubs["ticket"] = network.storage, network.sort_rate, np.inf
    hubs["door"] = hubs["sorter"] = NONE
    hubs["door"][nodes] = network.queue_count + np.arange(len(nodes))
    hubs["sorter"][nodes] = hubs["door"][nodes] + len(nodes)
    hubs["transfer"][nodes] = [network.transfer_hours(node) for node in nodes]
    hubs["handling"][nodes] = [hub.handling_minutes / 60 for hub in network.hubs.values()]
    return hubs


def _lanes(network: Network, routes: Routes) -> Records:
    """Return a record for each line's queue, with those marked whose trips need nothing but the kernels."""
    rows = []
    for line in network.lines:
        trips, willing = (line.rule.trips, line.rule.willing) if isinstance(line.rule, Passing) else (0.0, 0.0)
        fields = {
            "compiled": _is_simple(line, network, routes),
            "in_traffic": line.in_traffic,
            "end": line.stops[1],
            "link": network.links[line.stops[:2]],
            "hours": line.hours[0],
            "room": line.room,
            "full": line.room - network.shipment_size + 2 * SLACK if line.rule.holds else 0.0,
            "break_even": routes.break_even.get(line.queues[0], 0.0),
            "taxis_a_day": trips * network.settings.uncertainty.taxi_scale * 24 / network.period,
            "willing": willing,
            "next_taxi": -np.inf,
        }
        rows += [tuple(fields.get(name, 0) for name in LANE.names or ())] * len(line.queues)
    return np.array(rows, LANE)


def _is_simple(line: Line, network: Network, routes: Routes) -> bool:
    """Return whether a trip is one whole vehicle that is at hand, drives to one place, and is empty at once."""
    service, limits, (_, end, *onward) = line.service, routes.limits, line.stops
    whole = not line.planned.bought and (line.room < np.inf or not line.vehicle.capacity)
    lingers = service.earliest or service.stop_minutes or service.unload_minutes or network.has_door(end)
    waits_for_room = network.storage[end] < np.inf and line.is_driven
    claimed = service.crewed or line.number in limits.fleet_of or line.rule.spot_from is not None
    hired = limits.by_trip[line.number] and limits.is_rationed(line)
    followed = line.is_driven and (limits.empty_returns or (network.driving_hours < np.inf and line.vehicle.road))
    return whole and not (onward or line.rule.awaits or lingers or waits_for_room or claimed or hired or followed)
