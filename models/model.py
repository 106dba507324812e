"""What a model gives to the rest of the product."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from models.case import Case
from models.plan import Plan, with_dispatch
from models.schema import Table
from models.settings import Parameters


@dataclass(frozen=True)
class Verdict:
    """A plan's price for one period, and the rules that it breaks."""

    costs: dict[str, float]
    vmt: float
    violations: tuple[str, ...] = ()

    @property
    def cost(self) -> float:
        return sum(self.costs.values())


@dataclass(frozen=True)
class Baseline:
    """Another way to serve a case's demand, for `twin compare`."""

    overrides: Callable[[Case[Any]], Mapping[str, object]] = lambda case: {}
    """Changes to the case's settings, as `--set` would make them."""
    fixed_routes: bool = False
    """Whether its routes are driven as they are each day, even where the case routes each morning."""
    without: tuple[str, ...] = ()
    """Tables that it ignores."""
    build: Callable[[Case[Any]], Plan] | None = None
    """Makes the plan, which carries its own tariffs. If absent, the changed case is optimised."""

    def operated(self, plan: Plan) -> Plan:
        """Return its plan with the operating rules that set it apart."""
        return with_dispatch(plan, fixed_routes=True) if self.fixed_routes else plan


@dataclass(frozen=True)
class Model:
    name: str
    parameters: type[Parameters]
    tables: tuple[Table, ...]
    """The nodes table first."""
    problems: Callable[[Case[Any]], Iterable[str]]
    """What is wrong with a case whose every key and cell is valid by itself."""
    methods: Mapping[str, str]
    """Each method's "module:function", imported on use. It takes a case and a `Budget`, and returns a plan
    with its own `cost` and `bound`."""
    choose: Callable[[Case[Any]], str]
    """The method that `auto` means for a case."""
    audit: Callable[[Case[Any], Plan], Verdict]
    """Prices a well-formed plan and tests the model's rules, from the case alone."""
    restate: Callable[[Case[Any], Plan], Plan]
    """The same decisions with this case's prices, distances, timetables and deadlines."""
    baselines: Mapping[str, Baseline] = field(default_factory=dict)
    slowed: Callable[[Case[Any], float], Case[Any]] = lambda case, share: case
    """The case with every trip longer by this share. Only a model whose design heeds time needs it."""
    heeds_traffic: bool = True
    """Whether the model's prices or rules depend on `[traffic]`, so that a change there voids a plan's bound."""
    heeds_minutes: bool = True
    """Whether the model's prices or rules depend on the `minutes` in `distances`."""
    redesigns: str | None = None
    """For `twin harden`, a "module:function", imported on use. It takes the true case and a plan's `Measurements`,
    and yields `Redesign`s, the most promising first. Without it, plans for more demand are tried."""
    router: str | None = None
    """For a model that routes each morning's orders afresh, a "module:function", imported on use. It takes a case and
    a plan, and returns a `models.daily.Router`."""
    seconds_an_order: Callable[[Case[Any]], float] = lambda case: 6e-3
    """Roughly what its router takes one ordinary core for each order, so that a study can count its work."""
    exact_size: Callable[[Case[Any]], float] | None = None
    """Roughly how many coefficients the formulation of `exact` has, so that one too large is never built."""
