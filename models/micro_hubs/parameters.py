"""What a micro-hubs case holds: its parameters and its tables. The vrptw model reads the same case."""

from typing import Annotated, Any

from pydantic import Field, field_validator, model_validator

from models.case import Case
from models.last_mile.trucks import Switch, Truck, TruckType
from models.schema import DISTANCES, Amount, Clock, Column, Count, Positive, Record, Table, nodes_table, pair_table
from models.settings import Parameters


class Cart(Record):
    speed: Positive
    """Distance an hour on foot."""
    per_hour: Amount
    """A courier's pay, on foot or on a bike."""
    capacity: Positive | None = None
    """Quantity that one cart takes. Default: no limit."""
    tours: Switch = False
    """Whether one walk may serve several customers."""


class Bike(Record):
    speed: Positive
    """Distance an hour."""
    range: Positive | None = None
    """The farthest customer from the hub. Default: no limit."""
    capacity: Positive | None = None
    """Quantity that one bike takes. Default: no limit."""
    fixed: Amount = 0.0
    """For each ride."""
    per_distance: Amount = 0.0
    """For each unit of distance, out and back."""
    per_hour: Amount = 0.0
    """For each hour of riding, on top of the courier's pay."""


class Lockers(Record):
    capacity: Amount
    """Quantity that the lockers at one hub hold. A `locker_capacity` cell in nodes overrides it."""
    per_unit: Amount = 0.0
    """For each unit left in a locker."""
    range: Positive | None = None
    """The farthest that a customer comes to collect. Default: `radius`."""
    accepted: Switch = False
    """Whether a customer whose `locker` cell in nodes is empty accepts a locker."""


class MicroHubs(Parameters):
    slot_starts: Annotated[tuple[Annotated[Clock, Field(ge=0, lt=24)], ...], Field(min_length=1)]
    """The times at which a lease can start."""
    slot_hours: Annotated[float, Field(gt=0, le=24, strict=True)]
    """The length of a lease."""
    hub_cost: Amount = 0.0
    """For one slot, where there is no leases table. A `hub_cost` cell in nodes overrides it."""
    hub_capacity: Positive | None = None
    """Quantity that one hub takes. Default: no limit. A `hub_capacity` cell in nodes overrides it."""
    unload_minutes: Amount = 0.0
    """For each unit."""
    radius: Positive | None = None
    """The longest walk from a hub to a customer. Default: the mean over all candidate–customer pairs."""
    couriers: Count | None = None
    """The crew of each lease. Default: the fewest with which an average day keeps the most deadlines."""
    max_customers: Count | None = None
    """Customers that one hub may serve. Default: no limit."""
    truck: Truck | None
    """Required, unless `trucks` is given."""
    trucks: tuple[TruckType, ...] = ()
    """Several types of truck, in place of `truck`."""
    hourly_speeds: Switch = False
    """Whether the plan drives each leg at its own hour's speed. Only vrptw uses it."""
    cart: Cart
    bike: Bike | None = None
    """Cargo bikes beside the handcarts. Default: none."""
    lockers: Lockers | None = None
    """Lockers at the hubs, for the customers who accept them. Default: none."""

    @model_validator(mode="before")
    @classmethod
    def _one_truck_or_several(cls, keys: Any) -> Any:
        """Let `trucks` stand in for `truck`, which is otherwise required."""
        if not isinstance(keys, dict) or keys.get("truck") is not None:
            return keys
        return keys | {"truck": None} if keys.get("trucks") else {k: v for k, v in keys.items() if k != "truck"}

    @field_validator("slot_starts")
    @classmethod
    def _in_order(cls, starts: tuple[float, ...]) -> tuple[float, ...]:
        if len(set(starts)) < len(starts):
            raise ValueError("a time is listed twice")
        return tuple(sorted(starts))


MicroHubsCase = Case[MicroHubs]

NODES = nodes_table(
    Column("role", "text", required=True, choices=("depot", "hub", "customer")),
    Column("quantity", "number"),
    Column("deadline", "clock"),
    Column("hub_cost", "number"),
    Column("hub_capacity", "number"),
    Column("locker", "text", choices=("yes", "no")),
    Column("locker_capacity", "number"),
    Column("earliest", "clock"),
    Column("service_minutes", "number"),
)
LEASES = Table(
    "leases",
    (
        Column("hub", "node", required=True),
        Column("slot", "clock", required=True),
        Column("cost", "number", required=True),
    ),
    key=("hub", "slot"),
)
WALKS = pair_table("walks", "distance", Column("minutes", "number"))
"""For carts. A pair that is not listed is as far as in `distances`."""
RIDES = pair_table("rides", "distance", Column("minutes", "number"))
"""The same for cargo bikes."""
TABLES = (NODES, DISTANCES, LEASES, WALKS, RIDES)
