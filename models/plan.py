"""The one form of every network design: facilities, services, and the routings of freight over them.

Times count from the start of a period, which is midnight when the period is a day.
"""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from models.schema import Amount, Clock, Count, Positive, Record, Share

OPTIMAL_GAP = 1e-4
OWNED, SPOT = "owned vehicles", "extra vehicles"
"""The components of cost for a fleet's `per_vehicle`, and for the vehicles that are hired."""


class Vehicle(Record):
    """A type of vehicle."""

    name: str
    mode: str
    """What it is reported under, and which docks it uses."""
    speed: Positive
    capacity: Positive | None = None
    """No limit if absent."""
    road: bool = True
    """A motor road vehicle: it meets traffic and its distance is VMT."""
    co2: Amount = 0.0
    """Kilograms for each unit of distance."""


class Charge(Record):
    """One line of a service's tariff."""

    component: str
    """The heading that it is reported under."""
    per: Literal["trip", "distance", "hour", "unit"]
    """A vehicle's trip, its distance or its hours under way; or a unit of freight carried."""
    rate: Amount
    discounts: tuple[tuple[Amount, Amount], ...] = ()
    """Weight breaks, [from, factor]: the highest that the service's load in a period reaches applies."""


class Fee(Record):
    """One line of a facility's cost."""

    component: str
    per: Literal["period", "transfer", "release", "crew_hour"] = "period"
    """A period; a unit that changes service here; a unit that starts here; or each of the crew for each open hour.

    The last applies under `operations` only, in place of the crewed services' hourly charges of that component.
    """
    rate: Amount


class Facility(Record):
    """A hub: the only kind of place where freight may change service."""

    node: str
    serves: tuple[str, ...] = ()
    """The other nodes that belong to it, where a model gives each node one hub."""
    fees: tuple[Fee, ...] = ()
    open: tuple[Clock, Clock] | None = None
    """Vehicles are unloaded from the first time on. Always open if absent."""
    overtime: bool = False
    """It stays open past closing time while there is work, at the overtime price of its period and crew fees."""
    capacity: Positive | None = None
    """Quantity that may be planned to change service here in a period."""
    docks: dict[str, Count] = Field(default_factory=dict)
    """By mode, the vehicles that can unload at once. A mode that is not listed never queues."""
    dock_minutes: Amount = 0.0
    """Time that a vehicle of a listed mode, or any hired truck, takes to unload, whatever its load."""
    max_vehicles: dict[str, Annotated[int, Field(ge=0)]] = Field(default_factory=dict)
    """By type, the most vehicles that can arrive in a period, and that can leave. Hired ones count too."""
    extra_sort_rate: Amount = 0.0
    """Quantity an hour that the plan adds to the case's `sort_rate`, at `operations.sort_rate_price`."""
    extra_storage: Amount = 0.0
    """Quantity that the plan adds to the case's `storage`, at `operations.storage_price`."""
    crew: Count | None = None
    """People for the `crewed` services that start here. No limit if absent."""
    handling_minutes: Amount = 0.0
    """From unloading until freight can leave again, under `operations`."""
    transfer_hours: Amount = 0.0
    """The time that the model itself allows for a change of service; it always applies."""

    @model_validator(mode="after")
    def _closes_after_opening(self) -> Self:
        if self.open and self.open[1] <= self.open[0]:
            raise ValueError('it must close after it opens; past midnight, write times such as "26:00"')
        return self


class Timetable(Record):
    """Leaves at set times."""

    kind: Literal["timetable"] = "timetable"
    at: Annotated[tuple[Clock, ...], Field(min_length=1)]
    """The times; or, with a headway, the first departure and the end of service on each day."""
    headway_minutes: Positive | None = None
    vehicles: Count | None = None
    """Vehicles that the plan pays for at each time, loaded or not. If absent, the line runs anyway, as a
    metro does, and only departures that carry freight count."""
    limit: Positive | None = None
    """The most that those vehicles take together, where the room that they deliver to is the smaller."""
    spot_from: Amount | None = None
    """The least load for which an extra vehicle is hired, when freight at the first stop was left behind or
    missed its departure, and cannot wait for the next. Never, if absent."""
    binding: bool = True
    """Whether the model itself makes freight wait for these vehicles. If not, that is left to `operations`."""

    @model_validator(mode="after")
    def _span_for_headway(self) -> Self:
        if self.headway_minutes and (len(self.at) != 2 or self.at[0] > self.at[1]):
            raise ValueError("with headway_minutes, `at` is the first departure and the end of service")
        return self


class WhenFull(Record):
    """Leaves when full, or when the freight can wait no longer."""

    kind: Literal["when_full"] = "when_full"
    longest_wait_hours: Amount | None = None
    """If absent, as long as deadlines allow."""


class WhenComplete(Record):
    """Leaves once all of a period's freight for it has come.

    Under `operations` it also leaves when full, or when the freight can wait no longer.
    """

    kind: Literal["when_complete"] = "when_complete"
    whole_trips: bool = True
    """Whether the model itself counts whole trips. If not, waiting and rounding up are left to `operations`."""


class Passing(Record):
    """Leaves with a vehicle that was going that way anyway, such as a taxi."""

    kind: Literal["passing"] = "passing"
    trips: Amount
    """Vehicles that pass in a period."""
    willing: Share = 1.0
    """The share of their drivers who take freight."""
    allowance: Amount | None = None
    """Quantity a period that the plan counts on. No limit if absent."""
    fallback: str
    """The service that takes freight for which nobody comes."""
    longest_wait_hours: Amount | None = None


class OnDemand(Record):
    """Leaves as soon as there is freight."""

    kind: Literal["on_demand"] = "on_demand"
    allowance: Amount | None = None
    """Quantity that it takes in a period, such as a bank of lockers holds. No limit if absent."""
    fallbacks: tuple[str, ...] = ()
    """Freight beyond the allowance takes the first of these services that goes where it is going."""


Departure = Annotated[Timetable | WhenFull | WhenComplete | Passing | OnDemand, Field(discriminator="kind")]


class Service(Record):
    """A lane (two stops) or a tour (more). A vehicle that returns has its first stop as its last, too."""

    id: str
    vehicle: str
    stops: Annotated[tuple[str, ...], Field(min_length=2)]
    leaves: Departure = WhenFull()
    tariff: tuple[Charge, ...] = ()
    fleet: Count | None = None
    """Vehicles that can be under way at once. No limit if absent."""
    extra_fleet: Annotated[int, Field(ge=0)] = 0
    """Vehicles that the plan adds to that fleet, at `operations.vehicle_price`. A pool adds the most that is stated."""
    pool: str | None = None
    """Services that name the same pool share one fleet: the largest that any of them states."""
    crewed: bool = False
    """Each trip takes one of the crew of the facility at its first stop."""
    distances: tuple[Amount, ...] | None = None
    """From each stop to the next. Default: the case's."""
    hours: tuple[Amount, ...] | None = None
    """Planned time from each stop to the next. Default: the case's minutes by road, else distance over speed."""
    earliest: tuple[Clock | None, ...] | None = None
    """For each stop after the first, the time before which it takes no freight."""
    stop_minutes: tuple[Amount, ...] | None = None
    """For each stop after the first, the time that parking and serving it takes, whatever the quantity."""
    unload_minutes: Amount = 0.0
    """For each unit. Hourly charges leave this time out. At a hub it counts under `operations` only."""
    counted_distance: Amount | None = None
    """What one trip drives on the freight's account, where that is not its whole length."""

    @property
    def fleet_name(self) -> tuple[str, str]:
        """Whose vehicles it uses: ("Pool", the pool's name), or ("Service", its own id)."""
        return ("Pool", self.pool) if self.pool else ("Service", self.id)

    @model_validator(mode="after")
    def _a_figure_for_each_hop(self) -> Self:
        for name in ("distances", "hours", "earliest", "stop_minutes"):
            if (figures := getattr(self, name)) is not None and len(figures) != len(self.stops) - 1:
                raise ValueError(f"{len(self.stops)} stops need {len(self.stops) - 1} entries in {name}")
        if self.earliest and not (isinstance(self.leaves, Timetable) and self.leaves.vehicles):
            raise ValueError("`earliest` needs a timetable with `vehicles`")
        return self


class Fleet(Record):
    """The vehicles of one type that the plan owns at one depot. Daily routing draws on all of them."""

    vehicle: str
    depot: str
    size: Annotated[int, Field(ge=0)]
    added: int = 0
    """Vehicles that the plan owns beyond that size, or gives up if this is negative. It needs a `per_vehicle`."""
    per_vehicle: Amount = 0.0
    """For each one owned, a period, used or not."""

    @model_validator(mode="after")
    def _gives_up_no_more_than_it_has(self) -> Self:
        if self.owned < 0:
            raise ValueError(f"a fleet of {self.size} cannot give up {-self.added} vehicles")
        return self

    @property
    def owned(self) -> int:
        return self.size + self.added


class Chain(Record):
    """One way from an origin to a destination."""

    services: tuple[str, ...]
    via: tuple[str, ...] | None = None
    """Where freight changes from each service to the next. Default: at each one's second stop."""
    share: Annotated[float, Field(ge=0, le=1 + 1e-9)] = 1.0
    depot: str | None = None
    """Where a case has several depots, the one at which this freight starts. Default: the routing's origin."""


class Routing(Record):
    """How one pair's freight travels, and when it is due. With neither deadline it is never late."""

    origin: str
    destination: str
    chains: tuple[Chain, ...]
    within_hours: Positive | None = None
    """Due this long after its release."""
    by: Clock | None = None
    """Due at this time of the period in which it is released."""


class Dispatch(Record):
    """The operating rules that a plan chooses."""

    hold: Share = 1.0
    """The part of a shipment's spare time that may be spent waiting for a fuller or cheaper vehicle."""
    margin: Amount = 2.0
    """Standard deviations of road time that are kept in hand."""
    reroute: bool = True
    """Whether a small load may take another route instead of a vehicle of its own."""
    fixed_routes: bool = False
    """Whether its routes are driven as they are each day, even where the case routes each morning."""
    padding: Amount = 0.0
    """The share by which daily routing lengthens each drive, and the stops of vans, when it tests the windows."""
    hire_crew: bool = False
    """Whether couriers are hired on a morning when a hub's own crew cannot keep the deadlines."""


class Plan(Record):
    """A network design, with what it is expected to cost in one period."""

    format: Literal[1] = 1
    model: str | None = None
    """The model whose rules and prices it follows; absent for a plan that carries its own."""
    method: str | None = None
    seed: int | None = None
    stopped: Literal["finished", "time limit", "interrupt"] = "finished"
    """A search that was cut short may give another plan next time."""
    seconds: float = 0.0
    cost: float = 0.0
    bound: float | None = None
    """No plan for the case that it was made for costs less."""
    bound_for: str | None = None
    """A digest of the bound and of the problem that it was proved for. On any other problem the bound is dropped."""
    gap_of_kind: float | None = None
    """A baseline's gap among plans of its own kind, in the comparison that planned it. It is no bound for the case."""
    warnings: tuple[str, ...] = ()
    """What went wrong in making the plan, short of spoiling it."""
    costs: dict[str, float] = Field(default_factory=dict)
    vmt: float = 0.0
    release: Annotated[tuple[Clock, ...], Field(min_length=1, max_length=2)] = (0.0,)
    """When the plan expects freight to appear. The case's `operations.release` overrides it."""
    dispatch: Dispatch = Dispatch()
    vehicles: tuple[Vehicle, ...]
    facilities: tuple[Facility, ...] = ()
    fleets: tuple[Fleet, ...] = ()
    services: tuple[Service, ...]
    routings: tuple[Routing, ...]

    @property
    def hubs(self) -> list[str]:
        return [facility.node for facility in self.facilities]

    @property
    def gap(self) -> float | None:
        """The most by which a better plan could undercut this one, as a share of its cost.

        It is None without a bound, and with one that the plan's own cost disproves.
        """
        if self.bound is None or self.bound > self.cost * (1 + OPTIMAL_GAP) + 1e-6:
            return None
        return max(0.0, 1 - self.bound / self.cost) if self.cost > 0 else 0.0

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        return "optimal" if self.gap is not None and self.gap <= OPTIMAL_GAP else "feasible"

    def __repr__(self) -> str:
        size = f"{len(self.facilities)} hubs, {len(self.services):,} services"
        return f"<Plan: cost {self.cost:,.2f} ({self.status}), VMT {self.vmt:,.1f}, {size}>"

    __str__ = __repr__


def with_dispatch(plan: Plan, **rules: object) -> Plan:
    """Return the plan with these of its `dispatch` rules changed."""
    return plan.model_copy(update={"dispatch": plan.dispatch.model_copy(update=rules)})


def fleet_sizes(services: Sequence[Service]) -> dict[tuple[str, str], int]:
    """Return the size of each stated fleet, with the vehicles that the plan adds, by `Service.fleet_name`."""
    sizes: dict[tuple[str, str], int] = {}
    for service in services:
        if service.fleet:
            sizes[service.fleet_name] = max(service.fleet, sizes.get(service.fleet_name, 0))
    extra = extra_vehicles(services) if sizes else {}
    return {name: size + extra.get(name, 0) for name, size in sizes.items()}


def extra_vehicles(services: Sequence[Service]) -> dict[tuple[str, str], int]:
    """Return the vehicles that the plan adds, for each stated fleet that gets any."""
    stated = {service.fleet_name for service in services if service.fleet}
    extra: dict[tuple[str, str], int] = {}
    for service in services:
        if service.extra_fleet and service.fleet_name in stated:
            extra[service.fleet_name] = max(service.extra_fleet, extra.get(service.fleet_name, 0))
    return extra


def owned_vehicles(plan: Plan) -> dict[tuple[str, str], int]:
    """Return, by type of vehicle and depot, each of the plan's fleets with all that it adds to them or their pools."""
    owned = {(fleet.vehicle, fleet.depot): fleet.owned for fleet in plan.fleets}
    bases = {service.fleet_name: (service.vehicle, service.stops[0]) for service in plan.services if owned}
    for pool, count in extra_vehicles(plan.services).items():
        if bases.get(pool) in owned:
            owned[bases[pool]] += count
    return owned


def vehicles_short(plan: Plan) -> list[tuple[Fleet, int]]:
    """Return each fleet that has given up vehicles which the plan's own routes need, and how many."""
    fleets, short = [fleet for fleet in plan.fleets if fleet.added < 0], []
    pools = fleet_sizes(plan.services) if fleets else {}
    for fleet in fleets:
        own = (its for its in plan.services if (its.vehicle, its.stops[0]) == (fleet.vehicle, fleet.depot))
        needs = {its.fleet_name: pools.get(its.fleet_name) or getattr(its.leaves, "vehicles", 0) or 0 for its in own}
        if (count := min(sum(needs.values()) - fleet.owned, -fleet.added)) > 0:
            short.append((fleet, count))
    return short


def places(routing: Routing, chain: Chain, services: dict[str, Service]) -> tuple[str, ...]:
    """Return the nodes at which freight on `chain` starts, changes service and ends."""
    return chain.depot or routing.origin, *changes(chain, services), routing.destination


def changes(chain: Chain, services: dict[str, Service]) -> tuple[str, ...]:
    """The nodes at which freight on `chain` changes service."""
    if chain.via is not None:
        return chain.via
    return tuple([services[name].stops[1] for name in chain.services[:-1]])


def ride(service: Service, board: str, alight: str) -> tuple[int, int]:
    """The positions among a service's stops at which freight gets on and off; ValueError if it cannot."""
    start = service.stops.index(board)
    return start, service.stops.index(alight, start + 1)
