"""The schema of case.toml: each key with its unit, default and meaning."""

from collections.abc import Iterable
from typing import Annotated, Any, ClassVar, Generic, Literal, Self, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from models.schema import Amount, Clock, Count, Positive, Record

KM_PER_UNIT = {"km": 1.0, "mi": 1.609344, "m": 0.001, "ft": 0.0003048}

FLAT = (1.0,) * 24
# The usual shape of a large city's cab trade: a trough before dawn, a plateau by day, a peak in the evening.
CITY_TAXIS = (
    0.7, 0.5, 0.35, 0.25, 0.2, 0.25, 0.5, 0.9, 1.1, 1.1, 1.1, 1.15,
    1.2, 1.2, 1.3, 1.3, 1.2, 1.4, 1.55, 1.5, 1.35, 1.35, 1.25, 0.95,
)  # fmt: skip


def _not_all_zero(weights: tuple[float, ...]) -> tuple[float, ...]:
    if not any(weights):
        raise ValueError("at least one hour must be above 0")
    return weights


def _some_day_works(factors: tuple[float, ...]) -> tuple[float, ...]:
    if not any(factors):
        raise ValueError("at least one day must be above 0")
    return factors


def _as_names(value: object) -> object:
    """One name needs no list, and an id that looks like a number needs no quotes."""
    names = value if isinstance(value, list | tuple) else [value]
    return [str(name) if type(name) is int else name for name in names]


Names = Annotated[tuple[str, ...], BeforeValidator(_as_names)]
Profile = Annotated[tuple[Amount, ...], Field(min_length=24, max_length=24), AfterValidator(_not_all_zero)]
Week = Annotated[tuple[Amount, ...], Field(min_length=7, max_length=7), AfterValidator(_some_day_works)]
TimeOfDay = Annotated[Clock, Field(ge=0, le=48)]


class Units(Record):
    distance: Literal["km", "mi", "m", "ft"] = "km"
    """Of every distance and coordinate x, y; speeds are this unit an hour."""
    quantity: str = "parcel"
    """What demand and capacities count."""
    currency: str = "USD"
    """A label for every price."""

    @property
    def km(self) -> float:
        """Kilometres in one unit of distance."""
        return KM_PER_UNIT[self.distance]

    @property
    def miles(self) -> float:
        """Miles in one unit of distance."""
        return self.km / KM_PER_UNIT["mi"]


class Files(Record):
    """Settles what a file leaves in doubt. It is spent once the tables are read, so a case does not keep it."""

    encoding: str | None = None
    """Of text files that are not Unicode, such as "cp1250". Default: Windows-1252 or GBK, where that is clear."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark of numbers such as 1,234. Default: what the other numbers show."""


class Screening(Record):
    benefits: Names = ()
    """Columns of the nodes table in which more is better."""
    costs: Names = ()
    """Columns in which less is better."""
    keep: Count
    """How many of the best candidates stay."""

    @model_validator(mode="after")
    def _has_a_criterion(self) -> Self:
        if not self.benefits and not self.costs:
            raise ValueError("name at least one column of nodes.csv, in benefits or in costs")
        return self


class Parameters(Record):
    """The parameters that every model has."""

    has_hubs: ClassVar[bool] = True
    """A model without hubs ignores `open`, `shut` and `screening`."""

    period_hours: Positive = 24.0
    """Costs and quantities are for a period of this length."""
    detour: Positive = 1.0
    """Multiplies distances that come from coordinates."""
    demand_factor: Positive = 1.0
    """Scales the case's demand, for planning and simulation alike."""
    hub_cost_factor: Amount = 1.0
    """Scales every hub's cost."""
    hub_capacity_factor: Positive = 1.0
    """Scales every hub's capacity."""
    open: Names = ()
    """Nodes that must be hubs, by id or name."""
    shut: Names = ()
    """Nodes that must not."""
    screening: Screening | None = None
    """Narrows the candidates before planning. Default: all stay."""

    @property
    def criteria(self) -> tuple[str, ...]:
        """The columns that the screening names."""
        return (*self.screening.benefits, *self.screening.costs) if self.screening else ()


class Traffic(Record):
    speed_factor: Annotated[tuple[Positive, ...], Field(min_length=24, max_length=24)] = FLAT
    """Speed in each hour from midnight, as a share of a road vehicle's own."""


class Operations(Record):
    release: Annotated[tuple[TimeOfDay, ...], Field(min_length=1, max_length=2)] | None = None
    """When freight appears: between two times, or all at one cut-off. Default: the model's own."""
    routes: Literal["daily", "fixed"] = "daily"
    """Whether a last mile is routed afresh for each morning's orders, or drives the plan's routes every day."""
    shipment_size: Positive | None = None
    """Quantity in one shipment. Default: 1 for things, about 100 kg for a weight."""
    handling_minutes: Amount | None = None
    """From unloading at a hub until freight can leave it again. Default: the model's own."""
    docks: Count | None = None
    """Vehicles of one mode that a hub can unload at once. Default: no limit."""
    mode_docks: dict[str, Count] = Field(default_factory=dict)
    """The same for the modes named, such as {air = 1}."""
    dock_minutes: Amount = 0.0
    """Time that one truck holds a dock, whatever its load."""
    metro_hours: tuple[TimeOfDay, TimeOfDay] = (5.0, 24.0)
    """The first train, and the time at which service ends."""
    metro_headway_minutes: Annotated[float, Field(ge=0.5, strict=True)] = 10.0
    """Time between trains."""
    metro_capacity: Positive | None = None
    """Quantity on one departure from one hub to another. Default: no limit."""
    spot_factor: Amount = 2.0
    """A vehicle beyond the plan costs this many times a planned one."""
    overtime_factor: Amount = 1.5
    """Multiplies the hourly price of a crew and a lease past closing time."""
    sort_rate: Positive | None = None
    """Quantity that a hub sorts in an hour. Default: no limit."""
    storage: Positive | None = None
    """Quantity that a hub can hold. Default: no limit."""
    spot_limit: dict[str, Annotated[int, Field(ge=0, strict=True)]] = Field(default_factory=dict)
    """Vehicles that can be hired beyond the plan in a period, by mode, such as {road = 20, air = 0}."""
    spot_lead_hours: Amount = 0.0
    """From the call until a hired vehicle is there."""
    empty_returns: Annotated[bool, Field(strict=True)] | None = None
    """Whether a vehicle that ends away from home drives back. Default: it does not, and the result says so."""
    driving_hours: Positive | None = None
    """After so much driving, a road vehicle stands for rest_hours. Default: no limit."""
    rest_hours: Amount | None = None
    """How long it then stands."""
    sort_rate_price: Positive | None = None
    """Money a period for one more unit of sort_rate at a hub. Default: none can be bought."""
    storage_price: Positive | None = None
    """Money a period for one more unit of storage at a hub. Default: none can be bought."""
    vehicle_price: dict[str, Positive] = Field(default_factory=dict)
    """Money a period for one more vehicle in a stated fleet or pool, by its name, such as {truck = 150}."""

    @model_validator(mode="after")
    def _driving_with_rest(self) -> Self:
        if (self.driving_hours is None) != (self.rest_hours is None):
            raise ValueError("give driving_hours and rest_hours together")
        return self

    def docks_for(self, modes: Iterable[str]) -> dict[str, int]:
        return {mode: count for mode in modes if (count := self.mode_docks.get(mode, self.docks))}

    def handling_or(self, minutes: float) -> float:
        return minutes if self.handling_minutes is None else self.handling_minutes

    @field_validator("release", "metro_hours")
    @classmethod
    def _end_after_start(cls, times: tuple[float, ...] | None) -> tuple[float, ...] | None:
        """A span that ends before it starts runs past midnight."""
        if times and len(times) == 2 and times[1] < times[0]:
            return times[0], times[1] + 24
        return times


class Uncertainty(Record):
    demand_scale: Amount = 1.0
    """Mean simulated demand over the case's demand."""
    demand_cv: Amount = 0.15
    """Day-to-day spread of total demand, as a coefficient of variation."""
    origin_cv: Amount = 0.1
    """Further day-to-day spread of each origin's demand."""
    order_chance: Annotated[float, Field(gt=0, le=1, strict=True)] = 1.0
    """The chance that a customer orders in a period. Its mean quantity is kept."""
    demand_profile: Profile = FLAT
    """Relative rate of release in each hour from midnight, within the release window."""
    weekday_factor: Week = (1.0,) * 7
    """Relative demand on each day of the week, Monday first."""
    replay: Annotated[bool, Field(strict=True)] = False
    """Whether the orders of the history table take the place of random demand."""
    taxi_scale: Amount = 1.0
    """Mean simulated taxi trips over the case's."""
    taxi_profile: Profile = CITY_TAXIS
    """Relative rate of passing taxis in each hour from midnight."""
    travel_cv: Amount = 0.2
    """Spread of one road trip's time."""
    traffic_cv: Amount = 0.05
    """Day-to-day spread of all road times together."""
    parking_cv: Amount = 0.5
    """Spread of the time that parking at a customer takes."""
    dock_cv: Amount = 0.0
    """Spread of the time at a dock; 1 makes it exponential."""


class Penalties(Record):
    late: Amount = 0.0
    """For each unit delivered after its deadline."""
    undelivered: Amount | None = None
    """For each unit never delivered. Default: ten times the plan's mean cost of a unit."""


class Disruption(Record):
    """Something that goes wrong: once, at a stated time, or at random."""

    kind: Literal["hub_closed", "lane_down", "mode_down", "taxi_strike", "surge", "storm"]
    name: str | None = None
    """What reports call it. Default: its kind and places."""
    nodes: Names = ()
    """By id or name: the hubs that close, a lane's two ends, or where a surge or storm is. Default: everywhere."""
    mode: str | None = None
    """The mode that is down, or the only one down on a lane."""
    factor: Positive | None = None
    """In a surge, demand as a multiple of the usual. In a storm, road speed as a share of the usual."""
    day: Count | None = None
    """The measured period in which it starts. Default: 1, the first."""
    start: Annotated[Clock, Field(ge=0)] | None = None
    """Default: the period's start; with a `rate`, any time."""
    hours: Positive = 24.0
    """How long it lasts."""
    rate: Annotated[float, Field(ge=0, le=24, strict=True)] | None = None
    """Makes it random: how often it starts in a period, on average."""

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Self:
        kind = self.kind
        takes = {
            "nodes": kind not in ("mode_down", "taxi_strike"),
            "mode": kind in ("mode_down", "lane_down"),
            "factor": kind in ("surge", "storm"),
        }
        faults = {
            **{f"a {kind} takes no `{key}`": bool(getattr(self, key)) and not taken for key, taken in takes.items()},
            'name the hub that closes, as nodes = ["H1"]': kind == "hub_closed" and not self.nodes,
            'name the lane\'s two ends, as nodes = ["A", "B"]': kind == "lane_down" and len(self.nodes) != 2,
            'name the mode that is down, as mode = "metro"': kind == "mode_down" and not self.mode,
            "a surge needs a `factor` from 1 to 100: 1.5 is half as much demand again": (
                kind == "surge" and not 1 <= (self.factor or 0) <= 100
            ),
            "a storm needs a `factor` of at most 1: 0.6 is 60% of the usual speed": (
                kind == "storm" and (self.factor or 2) > 1
            ),
            "give a `day` or a `rate`, not both": self.day is not None and self.rate is not None,
            "with a `start`, the `rate` is the chance in each period, and at most 1": (
                self.start is not None and (self.rate or 0) > 1
            ),
        }
        if found := [fault for fault, is_so in faults.items() if is_so]:
            raise ValueError("; ".join(found))
        return self

    @property
    def label(self) -> str:
        places = (" to " if self.kind == "lane_down" else ", ").join(self.nodes)
        words = {
            "hub_closed": f"{places} closed",
            "lane_down": f"{places} down" + (f" for {self.mode}" if self.mode else ""),
            "mode_down": f"{self.mode} down",
        }
        return self.name or words.get(self.kind, self.kind.replace("_", " ") + (f" at {places}" if places else ""))


P = TypeVar("P", bound=Parameters)


class Settings(Record, Generic[P]):
    """All of case.toml, with the parameters of one model."""

    format: Literal[1] = 1
    name: str = "Unnamed case"
    model: str
    units: Units = Units()
    files: Files = Field(default=Files(), exclude=True)
    parameters: P
    traffic: Traffic = Traffic()
    operations: Operations = Operations()
    uncertainty: Uncertainty = Uncertainty()
    penalties: Penalties = Penalties()
    disruptions: tuple[Disruption, ...] = ()

    def __reduce__(self) -> tuple[Any, ...]:
        """`Settings[SomeParameters]` has no importable name, so pickle needs telling how to make one."""
        return _rebuild, (dict(self),)


def _rebuild(values: dict[str, Any]) -> Settings[Any]:
    return Settings.__class_getitem__(type(values["parameters"]))(**values)  # type: ignore[return-value]
