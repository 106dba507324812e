"""Closed hubs and stopped services: which steps they block, until when, and the way round each.

The dispatcher learns of an outage when it begins, and is then told when it will end.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache, cached_property
from itertools import pairwise

import numpy as np
import simpy

from sim.demand.incidents import Incident
from sim.entities.clock import Process
from sim.entities.yard import Yard
from sim.network.lines import Line, Network, Ride
from sim.network.routes import Routes, with_steps
from sim.network.ways import Path, Ways
from sim.records import NONE, SLACK, Records

KINDS = ("hub_closed", "lane_down", "mode_down", "taxi_strike")
Block = tuple[float, int]
"""Until when, and the number of the incident."""
FREE: Block = (-math.inf, NONE)


class Outages:
    def __init__(self, network: Network, routes: Routes, incidents: Sequence[Incident], horizon: float) -> None:
        self._network, self._thin, self._horizon = network, routes.thin, horizon
        self._incidents = [incident for incident in incidents if incident.disruption.kind in KINDS]
        self._active: list[Incident] = []
        self._rides = list(routes.rides)
        self._diversions: dict[tuple[Ride, int], int] = {}

    def watch(self, env: simpy.Environment, yard: Yard, over: Callable[[], bool]) -> Process:
        """A process that redraws the yard's chart at each change, until the run is `over`."""
        for time in sorted({time for each in self._incidents for time in (each.start, each.end)}):
            # A moment early, so that what would leave on the stroke stays.
            yield env.timeout(max(time - SLACK / 100 - env.now, 0.0))
            self._active = [each for each in self._incidents if each.start <= time < each.end]
            if self._active and not over():
                yard.redraw(self._chart(yard.steps), env.now)

    def stops(self, line: Line, now: float) -> bool:
        return bool(self._active) and self.held_until(line) > now

    def held_until(self, line: Line) -> float:
        """When a line's own vehicles can next start."""
        return min(max(self._stopped(Ride(line.number, 0, 1)), self._closed(line.stops[0]))[0], self._horizon)

    def _closed(self, node: int) -> Block:
        closures = (each for each in self._active if each.disruption.kind == "hub_closed" and node in each.nodes)
        return max(map(self._block, closures), default=FREE) if node in self._network.hubs else FREE

    def _stopped(self, ride: Ride) -> Block:
        line = self._network.lines[ride.line]
        stops = line.stops[ride.board : ride.alight + 1]
        # A hub's own node can still send by road; trains, ships and planes need the terminal.
        block = FREE if line.vehicle.road else self._closed(stops[0])
        for incident in self._active:
            disruption = incident.disruption
            match disruption.kind:
                case "taxi_strike":
                    hit = line.planned.passing
                case "lane_down":
                    hit = any(incident.nodes == set(ends) for ends in ((stops[0], stops[-1]), *pairwise(stops)))
                case kind:
                    hit = kind == "mode_down"
            if hit and disruption.mode in (None, line.vehicle.mode):
                block = max(block, self._block(incident))
        return block

    def _block(self, incident: Incident) -> Block:
        return incident.end if incident.end < self._horizon else math.inf, incident.number

    def _chart(self, steps: Records) -> Records:
        """The steps, marked with what blocks them, and after them the new ones that lead round."""
        network, stopped, closed = self._network, cache(self._stopped), cache(self._closed)
        following, backup = steps["next"].tolist(), steps["backup"].tolist()
        opens = [stopped(ride) for ride in self._rides]
        hub_opens = [closed(network.start(ride)) for ride in self._rides]
        clear, destination = list(opens), [network.end(ride) for ride in self._rides]
        for step, then in enumerate(following):  # a step comes after the one that it leads to
            if then != NONE:
                clear[step], destination[step] = max(opens[step], clear[then], hub_opens[then]), destination[then]

        added: list[tuple[Ride, int]] = []

        @cache
        def way_round(start: int, end: int) -> int:
            def is_open(ride: Ride) -> bool:
                return stopped(ride) == FREE and (network.start(ride) == start or closed(network.start(ride)) == FREE)

            return self._link(self._ways.cheapest(start, end, is_open) or (), added)

        diversions = {
            step: backup[step]
            if backup[step] != NONE and clear[backup[step]] == FREE
            else way_round(network.start(self._rides[step]), destination[step])
            for step, block in enumerate(clear)
            if block != FREE
        }
        chart = with_steps(steps, network, added)
        old = chart[: len(steps)]
        old["diversion"] = NONE
        old["diversion"][list(diversions)] = list(diversions.values())
        for name, blocks in (("opens", opens), ("hub_opens", hub_opens), ("clear", clear)):
            old[name] = [until for until, _ in blocks]
        old["incident"] = [max(blocks)[1] for blocks in zip(clear, hub_opens, strict=True)]
        chart["hub_opens"][len(steps) :], chart["incident"][len(steps) :] = np.reshape(
            [closed(network.start(ride)) for ride in self._rides[len(steps) :]], (-1, 2)
        ).T
        return chart

    def _link(self, path: Path, added: list[tuple[Ride, int]]) -> int:
        then = NONE
        for ride in reversed(path):
            if (ride, then) not in self._diversions:
                self._diversions[ride, then] = len(self._rides)
                self._rides.append(ride)
                added.append((ride, then))
            then = self._diversions[ride, then]
        return then

    @cached_property
    def _ways(self) -> Ways:
        """Over every line that comes for any freight. A thin lane is priced as a trip for one unit: a last resort."""
        lines = self._network.lines
        prices = [line.unit_price + line.trip_price * (Ride(line.number, 0, 1) in self._thin) for line in lines]
        return Ways(self._network, (line for line in lines if not (line.rationed or line.rule.arranged)), prices)
