"""What can be wrong with a micro-hubs case, though each key and cell is valid by itself."""

from collections.abc import Iterator

import numpy as np

from models.last_mile.trucks import truck_problems
from models.micro_hubs.parameters import MicroHubsCase
from models.schema import format_clock

MOST_NAMED = 5


def problems(case: MicroHubsCase) -> Iterator[str]:
    yield from _roles(case)
    if case.depots.size:
        yield from _trucks(case)
    if "leases" in case.tables:
        yield from _leases(case)


def _roles(case: MicroHubsCase) -> Iterator[str]:
    if not case.depots.size:
        yield 'nodes.csv, column role: there is no depot. Give at least one node the role "depot".'
    if case.sites.size and not case.candidates.size:
        yield "case.toml, parameters.shut: every candidate hub is forced shut. Leave at least one."
    elif not case.candidates.size:
        yield "nodes.csv, column role: there is no candidate hub. Give at least one node the role hub."

    quantity, is_customer = case.by_node("quantity", np.nan), case.nodes["role"].to_numpy() == "customer"
    if not (quantity[is_customer] > 0).any():
        yield "nodes.csv, column quantity: there is no demand. Give at least one customer a quantity above 0."
    if strays := [case.ids[node] for node in np.flatnonzero((quantity > 0) & ~is_customer)]:
        yield (
            f"nodes.csv, column quantity: only a customer can have one, not {_named(strays)}. "
            "Empty the cell, or add a customer at the same place."
        )


def _trucks(case: MicroHubsCase) -> Iterator[str]:
    yield from truck_problems(case)
    for name in sorted({truck.name for truck in case.parameters.trucks} & {"cart", "bike", "locker"}):
        yield f'case.toml, parameters.trucks, "{name}": the couriers\' side has that name. Give the truck another.'


def _leases(case: MicroHubsCase) -> Iterator[str]:
    leases, starts = case.tables["leases"], case.parameters.slot_starts
    if strays := [case.ids[node] for node in np.setdiff1d(leases["hub"], case.with_role("hub"))]:
        yield f"leases.csv, column hub: nodes.csv does not give {_named(strays)} the role hub."
    if not leases["slot"].isin(starts).any():
        yield (
            "leases.csv, column slot: no lease starts at one of parameters.slot_starts "
            f"({', '.join(map(format_clock, starts))}). Offer a lease for one of them."
        )
    elif bare := [case.ids[node] for node in np.setdiff1d(case.forced, leases["hub"][leases["slot"].isin(starts)])]:
        yield f"case.toml, parameters.open: leases.csv offers no lease of {_named(bare)}. Add one, or do not force it."


def _named(ids: list[str]) -> str:
    more = f" and {len(ids) - MOST_NAMED} more" if len(ids) > MOST_NAMED else ""
    return ", ".join(f'"{node}"' for node in ids[:MOST_NAMED]) + more
