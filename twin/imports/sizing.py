"""Trucks and shipments for data that has flows but knows nothing of either."""

from typing import NamedTuple

SHIPMENTS_A_DAY = 5000
TRUCKS_A_NODE = 4


class Sizes(NamedTuple):
    truck: float
    shipment: float

    @property
    def note(self) -> str:
        return (
            f"Assumed, for VMT and the simulation only: trucks of {self.truck:g}, and shipments of {self.shipment:g}."
        )


def sizes_for(quantity: float, nodes: int) -> Sizes:
    """To one significant figure, so that nobody takes them for data."""
    truck, shipment = (float(f"{quantity / parts:.1g}") for parts in (TRUCKS_A_NODE * nodes, SHIPMENTS_A_DAY))
    return Sizes(truck, min(shipment, truck))
