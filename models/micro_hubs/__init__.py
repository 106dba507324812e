"""Leased rooms and handcarts: the last-mile model of Kaisar and Charisis (2020)."""

from models.micro_hubs.audit import audit
from models.micro_hubs.conversion import restate
from models.micro_hubs.feedback import slowed
from models.micro_hubs.market import Market
from models.micro_hubs.offer import Offer
from models.micro_hubs.parameters import TABLES, MicroHubs, MicroHubsCase
from models.micro_hubs.problems import problems
from models.model import Baseline, Model

MOST_PAIRS_FOR_EXACT = 1000


def choose(case: MicroHubsCase) -> str:
    """`exact` while there are so few pairs of a lease and a customer that it takes a few seconds."""
    offer = Offer(case)
    return "exact" if len(offer.leases) * len(offer.customers) <= MOST_PAIRS_FOR_EXACT else "search"


def exact_size(case: MicroHubsCase) -> float:
    """Return the size of the options to serve a customer, each tied to every fleet that its lease could have."""
    market = Market.of(Offer(case))
    fleets = market.most_trucks * len(market.stock)
    return float((market.reaches.sum(axis=1) + 4) @ (fleets + 4))


MODEL = Model(
    name="micro-hubs",
    parameters=MicroHubs,
    tables=TABLES,
    problems=problems,
    methods={"exact": "models.micro_hubs.exact:solve", "search": "models.micro_hubs.search:solve"},
    choose=choose,
    exact_size=exact_size,
    audit=audit,
    restate=restate,
    baselines={
        "vrptw": Baseline(overrides=lambda case: {"model": "vrptw"}),
        "vrptw-fixed": Baseline(overrides=lambda case: {"model": "vrptw"}, fixed_routes=True),
    },
    slowed=slowed,
    redesigns="models.micro_hubs.feedback:redesigns",
    seconds_an_order=lambda case: 3e-3 if case.parameters.cart.tours else 7e-4,
    router="models.micro_hubs.daily.router:DailyRouter",
)
