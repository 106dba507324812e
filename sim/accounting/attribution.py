"""The work of rounds that were routed daily, reported under the plan's own services and fleets.

A round is shared out among the services that the plan has for its freight, by quantity. So a service's row says what it
took to serve that service's customers, however they were routed.
"""

from collections import Counter, defaultdict
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from models.case import Case
from models.plan import Plan, owned_vehicles
from sim.accounting.ledger import Accounts
from sim.entities.yard import Span
from sim.network.days import Days
from sim.network.limits import FleetPlan
from sim.network.lines import Network
from sim.network.routes import Routes
from sim.records import NONE


def fleet_label(case: Case[Any], vehicle: str, depot: str) -> str:
    """Return an owned fleet's name: that of its type, with its depot if there are several."""
    return vehicle if len(case.depots) == 1 else f"{vehicle} at {depot}"


def owned_fleets(case: Case[Any], plan: Plan) -> list[FleetPlan]:
    """Return the fleets that own any vehicle."""
    return [
        FleetPlan(fleet_label(case, vehicle, depot), size, case.index[depot], ())
        for (vehicle, depot), size in owned_vehicles(plan).items()
        if size
    ]


class Attribution:
    def __init__(self, plan: Plan, network: Network, routes: Routes, days: Days, span: Span) -> None:
        self._crews = len(routes.limits.crews)
        out = sum((days.owned_out[day] for day in range(span.warmup, span.periods)), Counter[tuple[str, str]]())
        fleets = [fleet for fleet, size in owned_vehicles(plan).items() if size and routes.limits.fleets]
        self._busy = np.array([out[fleet] * network.period for fleet in fleets])
        """An owned vehicle that goes out at all is taken for the period."""

        planned = _planned_lines(routes)
        self._shares = sparse.dok_array((len(network.lines), len(days.services)))
        self.names: list[str] = []
        """For each round, the service that most of its freight belongs to."""
        for number, service in enumerate(days.services):
            weights: dict[int, float] = defaultdict(float)
            for customer_and_leg, quantity in days.freight[number].items():
                for line, share in planned.get(customer_and_leg, ()):
                    weights[line] += quantity * share
            same = network.named.get(service.id)
            if same and same.service.stops == service.stops:
                weights = {same.number: 1.0}
            elif not any(weights.values()):
                alike = (line.number for line in network.lines if line.vehicle.name == service.vehicle)
                weights = {next(alike, 0): 1.0}
            total = sum(weights.values())
            for line, weight in weights.items():
                self._shares[line, number] = weight / total
            self.names.append(network.lines[max(weights, key=weights.__getitem__)].service.id)

    def restate(self, accounts: Accounts) -> Accounts:
        """Return the accounts of the rounds as those of the plan. No call is on record for an owned fleet."""
        shares, none = self._shares.tocsr(), np.zeros(len(self._busy))
        pools = {
            name: np.append(self._busy if name == "busy" else none, totals[len(totals) - self._crews :])
            for name, totals in accounts.pools.items()
        }
        return replace(accounts, lines={name: shares @ totals for name, totals in accounts.lines.items()}, pools=pools)


def _planned_lines(routes: Routes) -> dict[tuple[int, int], list[tuple[int, float]]]:
    """Return, for each customer and each leg of the way there, the plan's lines with their shares."""
    lines = defaultdict(list)
    customers, following = routes.destination[routes.chain_pair].tolist(), routes.steps["next"].tolist()
    for customer, share, step in zip(customers, routes.chain_share.tolist(), routes.chain_step.tolist(), strict=True):
        leg = 0
        while step > NONE:
            lines[customer, leg].append((routes.rides[step].line, share))
            step, leg = following[step], leg + 1
    return lines
