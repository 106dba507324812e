"""The sizes past which a simulation is refused, before it starts."""

from typing import Any

from models.case import Case
from models.errors import InputError
from models.plan import Plan
from models.tariffs import hop_hours
from sim.causes import Causes

MOST_SHIPMENTS = 50_000_000
"""Expected in the busiest period."""
MOST_REPLICATIONS = 20_000
MOST_PERIODS = 2_000_000
"""Over all replications, warm-up included."""
MOST_SERVICE_DAYS = 100_000_000
"""The ledger of one replication has 64 bytes for each service on each day."""
LONGEST_PERIOD_HOURS = 100_000
LONGEST_TRIP_HOURS = 1e9
"""Far beyond this, the simulator's clock could not tell one minute from the next."""


def refuse_too_much(case: Case[Any], plan: Plan, causes: Causes, replications: int, days: int, warmup: int) -> None:
    refuse_many_periods(replications, days, warmup)
    if days * len(plan.services) > MOST_SERVICE_DAYS:
        raise InputError(
            f"days: the limit for a plan of {len(plan.services):,} services is "
            f"{MOST_SERVICE_DAYS // len(plan.services):,}. Give fewer --days and more --replications."
        )
    if case.parameters.period_hours > LONGEST_PERIOD_HOURS:
        raise InputError(f"case.toml, parameters.period_hours: at most {LONGEST_PERIOD_HOURS:,} can be simulated.")
    vehicles = {vehicle.name: vehicle for vehicle in plan.vehicles}
    for service in plan.services:
        if (hours := sum(hop_hours(case, service, vehicles[service.vehicle]))) > LONGEST_TRIP_HOURS:
            raise InputError(
                f'Service "{service.id}" takes {hours:.3g} hours, which is too long to simulate. '
                "Check the distances, minutes and coordinates of its stops, and its vehicle's speed."
            )
    if causes.names:  # with none, freight moves in bulk
        _refuse_many_shipments(case, causes)


def refuse_many_periods(replications: int, days: int, warmup: int) -> None:
    """Refuse what is too much for any plan, so that a study can ask before it spends time on planning."""
    if replications > MOST_REPLICATIONS:
        raise InputError(f"replications: {replications:,} are asked for, and the limit is {MOST_REPLICATIONS:,}.")
    if (periods := replications * (days + warmup)) > MOST_PERIODS:
        raise InputError(
            f"days: {replications:,} × ({days:,} + {warmup:,} of warm-up) is {periods:,} periods to simulate, and the "
            f"limit is {MOST_PERIODS:,}. Give fewer --days, --warmup or --replications."
        )


def _refuse_many_shipments(case: Case[Any], causes: Causes) -> None:
    settings, demand = case.settings, case.demand
    quantity = float(demand.sum())
    # Surges add to each other, and each only to the freight of its own nodes.
    for surge in settings.disruptions if causes.disruptions else ():
        if surge.kind == "surge":
            nodes = case.named(surge.nodes) if surge.nodes else slice(None)
            touched = demand[nodes].sum() + demand[:, nodes].sum() - demand[nodes][:, nodes].sum()
            quantity += float(touched) * ((surge.factor or 1.0) - 1)
    quantity *= settings.uncertainty.demand_scale if causes.demand else 1.0
    if (shipments := quantity / case.shipment_size) > MOST_SHIPMENTS:
        raise InputError(
            f"case.toml, operations.shipment_size: {round(quantity, 0):,.12g} {settings.units.quantity} a period, "
            f"scale and surges included, make {round(shipments, 0):,.12g} shipments of {case.shipment_size:g}, and the "
            f"limit is {MOST_SHIPMENTS:,}. Give a larger shipment_size, or check the unit of demand."
        )
