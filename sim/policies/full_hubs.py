"""What a hub's manager does while freight waits at the door for room."""

from collections import defaultdict

from sim.entities.clock import Process
from sim.entities.fleets import Pool
from sim.entities.hubs import Hub
from sim.entities.transport import Transport
from sim.entities.trips import Stand
from sim.records import ROUND_HOURS


class FullHubs:
    def __init__(self, transport: Transport) -> None:
        self._transport, self._yard = transport, transport.yard
        self._stands: dict[int, list[Stand]] = defaultdict(list)
        limited = {node: hub for node, hub in transport.hubs.items() if hub.storage < float("inf")}
        for line in transport.network.lines if limited else ():
            for stop, node in enumerate(line.stops[: len(line.queues)]):
                if node in limited:
                    self._stands[node].append(transport.stand(line, stop))
        for hub in limited.values():
            hub.when_full(self._begin)

    def _begin(self, hub: Hub) -> None:
        self._transport.env.process(self._relieve(hub))

    def _relieve(self, hub: Hub) -> Process:
        """Walk round the hub every so often, for as long as it is full."""
        while hub.is_full and not self._transport.over:
            self._stop_holding(hub)
            self._unlock(hub)
            yield self._transport.env.timeout(ROUND_HOURS)
        if not self._transport.over:
            hub.when_full(self._begin)

    def _stop_holding(self, hub: Hub) -> None:
        """Send the largest loads that wait for company, until such loads take less than half of the room."""
        load = self._yard.load
        holding = [stand for stand in self._stands[hub.node] if stand.line.rule.holds and not stand.line.rule.passing]
        holding = [stand for stand in holding if not (stand.refused or stand.coming)]
        held = sum(load(stand.queue) for stand in holding)
        for stand in sorted(holding, key=lambda stand: -load(stand.queue)):
            if held < hub.storage / 2 or not load(stand.queue):
                return
            held -= load(stand.queue)
            self._transport.send(stand)
            self._yard.remind(stand.queue)

    def _unlock(self, hub: Hub) -> None:
        """If full hubs each wait for vehicles that stand at the others' doors, one leaves its load there and goes."""
        if self._is_locked(hub.node, set()):
            pool = next(pool for stand in self._loaded(hub.node) for pool in self._exhausted(stand))
            if not (unloaded := next(iter(pool.at_doors))).triggered:
                unloaded.succeed()

    def _is_locked(self, node: int, seen: set[int]) -> bool:
        """Return whether all of a full hub's freight needs vehicles that wait at hubs which are locked too."""
        if node in seen:
            return True
        seen, stands = seen | {node}, self._loaded(node)
        return bool(stands) and all(
            any(all(self._is_locked(hub, seen) for hub in set(pool.at_doors.values())) for pool in self._exhausted(its))
            for its in stands
        )

    def _loaded(self, node: int) -> list[Stand]:
        return [stand for stand in self._stands[node] if self._yard.load(stand.queue)]

    def _exhausted(self, stand: Stand) -> list[Pool]:
        """Return the fleet or the crew of a line, if all of it waits at doors."""
        return [pool for pool in self._transport.pools(stand.line) if len(pool.at_doors) >= pool.capacity]
