"""The engine's side of daily routing, with a router so simple that every answer can be worked out on paper.

A kilometre takes a minute and costs 1. The depot opens at 07:00, and customers at 08:00.
"""

import math

import numpy as np
import pytest

from models.daily import DayPlan, Part, Round
from models.plan import Chain, Charge, Facility, Fee, Fleet, Plan, Routing, Service, Timetable, Vehicle, WhenComplete
from sim.accounting.summary import summarise
from sim.causes import Causes
from sim.engine import Experiment, replicate
from sim.recorder import record
from tests.worlds import CALM
from twin.files.cases import build_case

PLACES = {"D": 0, "E": 100, "H": 5, "A": 10, "B": -20, "C": 90}
VAN = Vehicle(name="van", mode="truck", speed=60.0, capacity=10.0)
CART = Vehicle(name="cart", mode="cart", speed=5.0, road=False)
BY_THE_KM = (Charge(component="vans", per="distance", rate=1.0),)
HISTORY = ["day", "time", "origin", "destination", "quantity", "earliest", "deadline", "service_minutes"]


def town(orders=(), uncertainty=None, **settings):
    """An order is its day, customer and quantity, and a dict of any other columns."""
    nodes = {"id": list(PLACES), "x": [float(x) for x in PLACES.values()], "y": [0.0] * 6}
    nodes |= {"role": ["depot", "customer", "hub", *["customer"] * 3], "quantity": [None, 0, None, 5, 5, 0]}
    nodes["deadline"] = [None] * 3 + [12.0] * 3
    rows = [
        {"day": d, "origin": 0, "destination": list(PLACES).index(c), "quantity": q, **dict(*more)}
        for d, c, q, *more in orders
    ]
    history = {"history": {name: [row.get(name, math.nan) for row in rows] for name in HISTORY}} if rows else {}
    parameters = {"slot_starts": ["08:00"], "slot_hours": 1.0, "truck": {"capacity": 10.0, "speed": 60.0}}
    spreads = CALM | {"parking_cv": 0.0, "replay": bool(rows)} | (uncertainty or {})
    keys = {"model": "vrptw", "parameters": parameters, "uncertainty": spreads}
    return build_case(keys | settings, {"nodes": nodes} | history)


def one_round(**more):
    leaves = Timetable(at=(7.5,), vehicles=1, spot_from=0.0)
    service = Service(id="load", vehicle="van", stops=tuple("DABD"), leaves=leaves, tariff=BY_THE_KM)
    routings = [Routing(origin="D", destination=c, chains=(Chain(services=("load",)),), by=12.0) for c in "AB"]
    return Plan(release=(7.0,), vehicles=(VAN, CART), services=(service,), routings=routings, **more)


def shuttles(owned=99, mornings=None):
    """A van of its own for each load of each order, the most urgent first: owned, then hired, then none."""

    def route(morning):
        if mornings is not None:
            mornings.append(morning)
        rounds, parts = [], []
        for order in np.argsort(morning.deadline, kind="stable").tolist():
            left, opens = morning.quantity[order], np.nan_to_num(morning.earliest[order], nan=8.0)
            while left > 0 and len(rounds) < owned + morning.hire.get("truck", math.inf):
                stops, hired = ("D", list(PLACES)[morning.customer[order]], "D"), len(rounds) >= owned
                driver = {} if hired else {"pool": f"van {len(rounds) + 1}", "fleet": 1}
                minutes = (float(np.nan_to_num(morning.service_minutes[order])), 0.0)
                van = Service(id="r", vehicle="van", stops=stops, tariff=BY_THE_KM, stop_minutes=minutes, **driver)
                parts.append(Part(order, min(left, 10.0), ((len(rounds), 1),)))
                rounds.append(Round(van, max(7.5, morning.ready[order]), (opens, None), hired))
                left -= 10.0
        return DayPlan(tuple(rounds), tuple(parts))

    return route


def run(case, router, plan=None, causes="operations,demand", days=1, warmup=0, seed=0):
    plan = plan or one_round()
    experiment = Experiment.of(case, plan, Causes.parse(causes), seed, days, warmup, router and (lambda *_: router))
    tables = summarise(experiment, plan, [replicate(experiment, 0)]).tables
    trace = record(experiment)
    for day, figures in tables.days.iterrows():  # The trace prices the same work item by item.
        assert trace.account(day) == pytest.approx(dict(figures[list(trace.account(day))]))
    assert (tables.days["released"] - tables.days["delivered"]).tolist() == pytest.approx(tables.days["undelivered"])
    return tables


def test_only_those_who_order_are_called_at():
    case = town([(1, "A", 4), (2, "B", 4), (3, "C", 4)])
    assert run(case, shuttles(), days=3).days["cost"].tolist() == [20, 40, 180]
    fixed = run(case, None, days=3).days
    assert fixed["cost"].tolist() == [60, 60, 60] and fixed["undelivered"].tolist() == [0, 0, 4]


@pytest.mark.parametrize(
    ("settings", "dispatch", "causes"),
    [
        ({"operations": {"routes": "fixed"}}, {}, "all"),
        ({}, {"fixed_routes": True}, "all"),
        ({}, {}, "operations,traffic"),
    ],
)
def test_the_plans_own_routes_stand_by_choice_and_on_the_average_day(settings, dispatch, causes):
    mornings = []
    tables = run(town([(1, "A", 4)], **settings), shuttles(mornings=mornings), one_round(dispatch=dispatch), causes)
    assert tables.days["cost"].tolist() == [60] and not mornings


def test_owned_vans_are_paid_used_or_not_and_a_hired_one_pays_that_price_too():
    plan = one_round(fleets=(Fleet(vehicle="van", depot="D", size=1, added=1, per_vehicle=100.0),))
    tables = run(town([(2, "A", 25)]), shuttles(owned=2), plan, days=2)
    assert tables.days["cost"].tolist() == [200, 200 + 2 * 20 + 2 * (100 + 20)]
    limits = tables.limits.set_index(["resource", "name"])
    assert limits.loc[("fleet", "van"), ["limit", "used"]].tolist() == [2, 1]
    assert limits.loc[("hire", "truck"), "used"] == 0.5


def test_what_finds_no_van_goes_tomorrow_and_is_late_for_that_reason():
    case = town([(1, "A", 25), (2, "B", 1)], operations={"spot_limit": {"truck": 1}})
    plan = one_round(fleets=(Fleet(vehicle="van", depot="D", size=1),))
    tables = run(case, shuttles(owned=1), plan, days=2)
    assert tables.days[["late", "backlog", "undelivered"]].to_numpy().tolist() == [[5, 5, 0], [0, 0, 0]]
    assert tables.reasons["reason"].tolist() == ["no more vehicles could be hired"]
    assert tables.shipments[["released", "delivered"]].drop_duplicates().to_numpy().tolist() == [[7, 32]]


def test_what_never_finds_a_van_is_undelivered():
    tables = run(town([(1, "A", 3)], operations={"spot_limit": {"truck": 0}}), shuttles(owned=0))
    assert tables.days[["cost", "undelivered"]].to_numpy().tolist() == [[0, 3]]


def test_each_order_keeps_its_own_window_and_service_time():
    first = {"earliest": 9.0, "deadline": 9.5, "service_minutes": 30.0}
    case = town([(1, "A", 2, first), (1, "A", 3, {"earliest": 15.0, "deadline": 16.0}), (1, "B", 1, {"deadline": 7.6})])
    tables = run(case, shuttles())
    calls = tables.stops[tables.stops["quantity"] > 0]
    assert calls[["driver", "stop"]].to_numpy().tolist() == [["van 1", "B"], ["van 2", "A"], ["van 3", "A"]]
    times = calls[["arrive", "start", "depart", "quantity", "due"]].to_numpy()
    assert times == pytest.approx(np.array([[47 / 6, 8, 8, 1, 7.6], [23 / 3, 9, 9.5, 2, 9.5], [23 / 3, 15, 15, 3, 16]]))
    assert tables.days["late"].tolist() == [1]


def test_a_fixed_route_waits_for_an_orders_window_too():
    case = town([(1, "A", 2, {"earliest": 11.0, "deadline": 13.0, "service_minutes": 45.0}), (1, "B", 1)])
    tables = run(case, None)
    assert tables.stops["start"].tolist() == pytest.approx([7.5, 11, 12.25, 12.25 + 1 / 3])
    assert tables.shipments["destination"].tolist() == ["B"]


@pytest.mark.parametrize("router", [None, shuttles()], ids=["fixed", "daily"])
@pytest.mark.parametrize(
    "order", [{"earliest": 33.0, "deadline": 34.0}, {"time": 15.0, "earliest": 9.0, "deadline": 10.0}]
)
def test_an_order_for_tomorrow_waits_for_tomorrow(router, order):
    tables = run(town([(1, "A", 2, order), (2, "B", 1)]), router, days=2)
    assert tables.stops.query("stop == 'A' and quantity > 0")["start"].tolist() == pytest.approx([33])
    assert not tables.days[["late", "backlog"]].any(axis=None)


def test_an_order_that_comes_after_the_vans_have_left_goes_today_only_if_it_must():
    mornings = []
    run(town([(1, "A", 2, {"time": 10.0}), (1, "B", 1, {"time": 14.0})]), shuttles(mornings=mornings))
    seen = [(its.customer.tolist(), its.ready.tolist(), its.deadline.tolist()) for its in mornings]
    assert seen[:2] == [([3], [10.0], [12.0]), ([4], [7.0], [12.0])]


def test_a_services_row_is_what_its_customers_took():
    services = one_round().services[0]
    services = [services.model_copy(update={"id": c, "stops": ("D", c, "D")}) for c in "AB"]
    routings = [Routing(origin="D", destination=c, chains=(Chain(services=(c,)),)) for c in "AB"]
    plan = one_round().model_copy(update={"services": services, "routings": routings})

    def together(morning):
        service = Service(id="both", vehicle="van", stops=tuple("DABD"), tariff=BY_THE_KM)
        return DayPlan((Round(service, 8.0),), tuple(Part(n, morning.quantity[n], ((0, n + 1),)) for n in (0, 1)))

    rows = run(town([(1, "A", 1), (1, "B", 3)]), together, plan).services
    assert rows[["carried", "trips", "cost"]].to_numpy().tolist() == [[1, 0.25, 15], [3, 0.75, 45]]


@pytest.mark.parametrize(("hired", "late", "cost"), [(0, 1, 10 + 80), (1, 0, 10 + 80 + 160)])
def test_a_hired_courier_joins_the_crew_for_the_day(hired, late, cost):
    """Each walk takes two hours there and back, and both orders are due at 09:30."""
    room = Facility(node="H", open=(8.0, 16.0), crew=1, fees=(Fee(component="pay", per="crew_hour", rate=10.0),))
    truck = Service(id="in", vehicle="van", stops=tuple("DHD"), tariff=BY_THE_KM)
    walk = Service(id="out", vehicle="cart", stops=tuple("HAH"), leaves=WhenComplete(), crewed=True)

    def route(morning):
        rounds = (Round(truck, 7.5), Round(walk), Round(walk.model_copy(update={"id": "again"})))
        return DayPlan(rounds, tuple(Part(n, 1.0, ((0, 1), (n + 1, 1))) for n in (0, 1)), {2: hired})

    case = town([(1, "A", 1, {"deadline": 9.5}), (1, "A", 1, {"deadline": 9.6})])
    tables = run(case, route, one_round(facilities=(room,)))
    assert tables.days[["late", "cost"]].to_numpy().tolist() == [[late, cost]]
    assert set(tables.stops["driver"]) == {"van 1", "H courier 1", *["H courier 2"] * hired}


@pytest.mark.parametrize("seed", range(8))
def test_both_policies_meet_the_same_orders_and_lose_none(seed):
    trouble = [
        {"kind": "surge", "factor": 3.0, "day": 2},
        {"kind": "mode_down", "mode": "truck", "rate": 0.3, "hours": 5.0},
    ]
    spreads = {"demand_cv": 0.5, "travel_cv": 0.3, "order_chance": 0.5}
    operations = {"release": ["06:00", f"{6 + seed:02}:00"], "spot_limit": {"truck": seed % 3}}
    case = town(uncertainty=spreads, disruptions=trouble, operations=operations)
    causes = "all" if seed % 4 else "demand,disruptions"
    daily, fixed = (run(case, router, None, causes, 4, 1, seed).days for router in (shuttles(owned=1), None))
    assert daily["released"].tolist() == fixed["released"].tolist() and daily["delivered"].any()


def test_a_customer_orders_with_its_chance_and_keeps_its_mean():
    mornings = []
    case, router = town(uncertainty={"order_chance": 0.25}), shuttles(mornings=mornings)
    replicate(Experiment.of(case, one_round(), Causes(demand=True), 0, 200, 0, lambda *_: router), 0)
    quantities = np.concatenate([its.quantity for its in mornings])
    assert len(quantities) / 400 == pytest.approx(0.25, abs=0.065)  # three standard errors
    assert quantities.mean() == pytest.approx(20, abs=1.4)


def test_a_shipment_that_straddles_two_loads_is_cut():
    case = town([(1, "A", 12)], operations={"shipment_size": 4.0})
    calls = run(case, shuttles()).stops.query("quantity > 0")
    assert calls["quantity"].tolist() == [10, 2]


def test_owned_vans_that_leave_together_are_each_counted_as_out_and_not_as_hired():
    def convoy(morning):
        service = Service(id="all", vehicle="van", stops=tuple("DAD"), tariff=BY_THE_KM)
        return DayPlan((Round(service, 8.0),), (Part(0, morning.quantity[0], ((0, 1),)),))

    plan = one_round(fleets=(Fleet(vehicle="van", depot="D", size=4),))
    used = run(town([(1, "A", 25)]), convoy, plan).limits.set_index("resource")["used"]
    assert used["fleet"] == 3 and used["hire"] == 0


def test_a_plan_that_owns_vans_runs_under_demand_alone():
    plan = one_round(fleets=(Fleet(vehicle="van", depot="D", size=1, per_vehicle=100.0),))
    assert run(town([(1, "A", 4)]), shuttles(), plan, "demand").days["cost"].tolist() == [120]


def test_a_round_with_yesterdays_afternoon_orders_is_todays_cost_and_on_todays_sheet():
    orders = [(1, "A", 2, {"time": 14.0}), (2, "B", 1), (3, "C", 1, {"time": 14.0})]
    tables = run(town(orders), shuttles(), days=3)
    assert tables.days["cost"].tolist() == [0, 20 + 40, 180]
    calls = tables.stops.query("quantity > 0")
    assert dict(zip(calls["stop"], calls["day"], strict=True)) == {"A": 1, "B": 1, "C": 3}


def test_a_short_run_pays_for_as_many_mornings_as_it_has_days():
    costs = []

    def convoy(morning):
        costs.append(60 * math.ceil(morning.quantity.sum() / 10))
        service = Service(id="all", vehicle="van", stops=tuple("DABD"), tariff=BY_THE_KM)
        parts = [Part(n, morning.quantity[n], ((0, customer - 2),)) for n, customer in enumerate(morning.customer)]
        return DayPlan((Round(service, 8.0),), tuple(parts))

    plan = one_round()
    routings = [its.model_copy(update={"by": None, "within_hours": 48.0}) for its in plan.routings]
    plan = plan.model_copy(update={"routings": routings})
    case = town(uncertainty={"demand_scale": 10.0}, operations={"release": ["00:00", "08:00"]})
    case.nodes["deadline"] = math.nan
    assert run(case, convoy, plan, days=2, warmup=1).days["cost"].tolist() == costs[1:3]


@pytest.mark.parametrize("router", [None, shuttles()], ids=["fixed", "daily"])
def test_an_order_for_a_fortnight_ahead_is_delivered_though_the_history_has_ended(router):
    days = run(town([(1, "A", 2, {"earliest": 14 * 24 + 9.0, "deadline": 14 * 24 + 11.0})]), router).days
    assert days[["on_time", "undelivered"]].to_numpy().tolist() == [[1, 0]]


@pytest.mark.parametrize(("start", "known"), [("06:00", [{2: 10}]), ("07:15", [{}, {2: 11.25}]), ("07:45", [{}])])
def test_a_morning_knows_of_a_closure_only_if_it_begins_before_the_first_van_leaves(start, known):
    mornings, closure = [], {"kind": "hub_closed", "nodes": ["H"], "start": start, "hours": 4.0}
    case, plan = town([(1, "A", 1)], disruptions=[closure]), one_round(facilities=(Facility(node="H"),))
    router = shuttles(mornings=mornings)
    replicate(Experiment.of(case, plan, Causes.parse("all"), 0, 1, 0, lambda *_: router), 0)
    assert [its.closed for its in mornings] == known
    assert mornings[-1].ready.tolist() == [7.25 if len(known) == 2 else 7]
