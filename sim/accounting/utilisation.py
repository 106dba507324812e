"""How hard a plan works each resource, whether or not the case limits it.

| resource | name  | limit            | used                             | wait_hours                |
|----------|-------|------------------|----------------------------------|---------------------------|
| sorter   | hub   | quantity an hour | arrivals in the busiest hour     | of freight                |
| storage  | hub   | quantity         | the peak                         | of freight, at the door   |
| fleet    | fleet | vehicles         | vehicles busy, on average        | of a call                 |
| crew     | hub   | people           | people busy, on average          | of a call                 |
| hire     | mode  | vehicles         | vehicles beyond the plan         |                           |
| berths   | hub and type of vehicle | vehicles | arrivals or departures, if more |                  |
| returns  | mode  | never stated     | distance home that is not driven |                           |
| driving  | mode  | hours            | the longest planned trip         |                           |

Under daily routing a fleet is all the owned vehicles of one type at one depot, and one that goes out is busy all day.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from models.case import Floats
from models.daily import COURIERS
from sim.accounting.billing import open_hours
from sim.accounting.ledger import Accounts
from sim.engine import Experiment
from sim.network.limits import Berth, Limits, berths_of
from sim.network.lines import Network
from sim.outcome import LIMIT_COLUMNS


class Use(NamedTuple):
    resource: str
    name: str
    limit: float
    planned: float
    used: float
    utilisation: float = math.nan
    wait_hours: float = math.nan


def use_of_limits(experiment: Experiment, accounts: Sequence[Accounts]) -> pd.DataFrame:
    """Return the table `limits`. Without `operations` nothing is limited, and it is empty."""
    network, limits, periods = experiment.network, experiment.routes.limits, experiment.days * len(accounts)
    rows: list[Use] = []
    if network.causes.operations:
        nodes = {name: np.sum([books.nodes[name] for books in accounts], axis=0) for name in accounts[0].nodes}
        pools = {name: np.sum([books.pools[name] for books in accounts], axis=0) for name in accounts[0].pools}
        trips = np.sum([books.lines["trips"] for books in accounts], axis=0) / periods
        hired = np.sum([books.hired for books in accounts], axis=0) / periods
        rows += _hubs(network, nodes, periods, len(accounts))
        rows += _pools(network, limits, pools, periods)
        if couriers := sum(books.couriers_hired for books in accounts) / periods:
            most = limits.spot_limit.get(COURIERS, math.inf)
            rows.append(Use("hire", COURIERS, most, sum(limits.crews.values()), couriers, _share(couriers, most)))
        rows += [*_hire(network, limits, hired), *_berths(network, trips), *_drivers(network, limits, trips)]
    table = pd.DataFrame(rows, columns=list(LIMIT_COLUMNS)).astype(LIMIT_COLUMNS)
    return table.assign(limit=table["limit"].replace(math.inf, math.nan), utilisation=table["utilisation"].clip(0, 1))


def _hubs(network: Network, totals: dict[str, Floats], periods: int, replications: int) -> Iterator[Use]:
    for node in network.hubs:
        name, rate, storage = network.ids[node], network.sort_rate[node], network.storage[node]
        its = {measure: float(total[node]) for measure, total in totals.items()}
        if busiest := its["busiest"] / replications:
            utilisation = _share(its["sorted"] / periods, rate * network.period)
            yield Use("sorter", name, rate, math.nan, busiest, utilisation, _share(its["sort_waited"], its["sorted"]))
        if peak := its["peak"] / replications:
            wait = _share(its["door_waited"], its["stored"])
            yield Use("storage", name, storage, math.nan, peak, _share(peak, storage), wait)


def _pools(network: Network, limits: Limits, totals: dict[str, Floats], periods: int) -> Iterator[Use]:
    pools = [("fleet", fleet.name, fleet.size, network.period) for fleet in limits.fleets]
    for node, size in limits.crews.items():
        pools.append(("crew", network.ids[node], size, open_hours(network, network.hubs[node])))
    for number, (resource, name, size, hours) in enumerate(pools):
        busy, wait = totals["busy"][number] / periods / hours, _share(totals["waited"][number], totals["calls"][number])
        yield Use(resource, name, size, math.nan, busy, busy / size, wait)


def _hire(network: Network, limits: Limits, hired: Floats) -> Iterator[Use]:
    planned: dict[str, float] = defaultdict(float, limits.regular_trips)
    for line in network.lines:
        if line.planned.bought or line.rule.spot_from is not None:
            planned[line.vehicle.mode] += limits.planned_trips[line.number] if line.planned.bought else 0.0
    for mode, trips in planned.items():
        used, limit = hired[network.modes.index(mode)], limits.spot_limit.get(mode, math.inf)
        yield Use("hire", mode, limit, trips, used, _share(used, limit))


def _berths(network: Network, trips: Floats) -> Iterator[Use]:
    calls: dict[Berth, float] = defaultdict(float)
    for line in network.lines if any(hub.max_vehicles for hub in network.hubs.values()) else ():
        for berth in berths_of(line):
            calls[berth] += trips[line.number]
    for node, hub in network.hubs.items():
        for vehicle, most in hub.max_vehicles.items():
            if used := min(max(calls[node, vehicle, False], calls[node, vehicle, True]), most):
                yield Use("berths", f"{network.ids[node]}: {vehicle}", most, math.nan, used, used / most)


def _drivers(network: Network, limits: Limits, trips: Floats) -> Iterator[Use]:
    """Yield what the case leaves out of a driver's day: the way home, and the hours at the wheel."""
    surplus: dict[tuple[str, str, int, int], float] = defaultdict(float)
    longest: dict[str, float] = defaultdict(float)
    for line in network.lines:
        if line.is_driven:
            name, mode, start, end = line.vehicle.name, line.vehicle.mode, line.stops[0], line.stops[-1]
            surplus[name, mode, start, end] += trips[line.number]
            surplus[name, mode, end, start] -= trips[line.number]
            if line.vehicle.road and trips[line.number]:
                longest[mode] = max(longest[mode], sum(line.hours))
    undriven: dict[str, float] = defaultdict(float)
    for (_, mode, start, end), count in surplus.items() if not limits.empty_returns else ():
        undriven[mode] += max(count, 0.0) * network.distance[end, start]
    yield from (Use("returns", mode, math.inf, math.nan, distance) for mode, distance in undriven.items() if distance)
    yield from (Use("driving", mode, network.driving_hours, math.nan, hours) for mode, hours in longest.items())


def _share(part: float, whole: float) -> float:
    return part / whole if 0 < whole < math.inf else math.nan
