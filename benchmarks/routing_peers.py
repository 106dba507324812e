"""VROOM and Kayros on a vrptw case. Each returns its routes as a plan, which the checker then prices.

Neither is a dependency: the project's `peers` extra adds them.
"""

import importlib
import importlib.util
import math
from datetime import timedelta
from pathlib import Path

import numpy as np

from models.last_mile.routes import Shift
from models.plan import Plan, Timetable
from models.vrptw.conversion import plan_of
from models.vrptw.day import Day
from models.vrptw.parameters import VrptwCase

TICKS_AN_HOUR = 36_000
DEAREST_HOP = 100_000
"""VROOM counts in whole numbers of 32 bits."""


def installed(module: str) -> bool:
    return importlib.util.find_spec(module) is not None


def vroom_takes(case: VrptwCase) -> bool:
    """Return whether VROOM has the case's rules. It can limit a route's driving, but not its duration."""
    return all(math.isinf(kind.shift_hours) for kind in Day(case).problem.kinds)


def by_vroom(case: VrptwCase, seconds: float, level: int) -> Plan:
    """Return VROOM's routes for an imported instance, on one thread. They may leave customers out."""
    vroom, day = importlib.import_module("vroom"), Day(case)
    problem, vehicles, money = vroom.Input(), [], DEAREST_HOP / case.distance.max()
    money /= max(kind.per_distance for kind in day.problem.kinds)

    def window(earliest: float, deadline: float) -> object:
        return vroom.TimeWindow(round(earliest * TICKS_AN_HOUR), round(min(deadline, 10_000) * TICKS_AN_HOUR))

    for kind in day.problem.kinds:
        durations = np.ceil(kind.free_hours * TICKS_AN_HOUR - 1e-6)
        problem.set_durations_matrix(kind.name, durations.astype(np.uint32))
        problem.set_costs_matrix(kind.name, np.rint(case.distance * kind.per_distance * money).astype(np.uint32))
        for _ in range(min(kind.count or math.inf, len(day.orders))):  # type: ignore[arg-type]
            terms = {"capacity": [int(kind.capacity)], "time_window": window(kind.opens, kind.closes)}
            terms |= {"costs": vroom.VehicleCosts(fixed=round(kind.fixed * money)), "profile": kind.name}
            problem.add_vehicle(vroom.Vehicle(len(vehicles), start=kind.depot, end=kind.depot, **terms))
            vehicles.append(kind)
    for number, order in enumerate(day.orders):
        terms = {"delivery": [int(order.quantity)], "time_windows": [window(order.earliest, order.deadline)]}
        problem.add_job(vroom.Job(number, order.node, default_service=round(order.stop_hours * TICKS_AN_HOUR), **terms))
    steps = problem.solve(exploration_level=level, nb_threads=1, timeout=timedelta(seconds=seconds)).routes
    routes = steps[steps["type"] == "job"].groupby("vehicle_id")["id"]
    return plan_of(day, [Shift(vehicles[number], (tuple(day.orders[i] for i in jobs),)) for number, jobs in routes])


def by_kayros(case: VrptwCase, seconds: float) -> Plan:
    """Return Kayros's routes for one depot and one unlimited type of truck, at each hour's speed.

    It minimises the routes' hours and a fixed cost for each, and has no price for distance.
    """
    kayros, library = importlib.import_module("kayros"), importlib.import_module("mamut_routing_lib.td")
    day = Day(case)
    (kind,), traffic, orders = day.problem.kinds, day.problem.traffic, day.orders
    nodes, horizon = [kind.depot, *(order.node for order in orders)], (kind.opens, kind.opens + 24)

    def arrivals(free_hours: float) -> object:
        """Return a drive's arrival by its departure, which bends where it leaves or arrives on the hour."""
        hours = np.arange(math.ceil(horizon[0]), horizon[1] + 24)
        bends = np.r_[hours, traffic.arrivals(hours, np.full(len(hours), -free_hours))].round(9)
        starts = np.unique(np.r_[horizon, bends[(bends > horizon[0]) & (bends < horizon[1])]])
        ends = np.maximum(traffic.arrivals(starts, np.full(len(starts), free_hours)), starts)
        return library.NDCPWLF(starts.tolist(), np.maximum.accumulate(ends).tolist())

    arcs = {(i, j): arrivals(kind.free_hours[a, b]) for i, a in enumerate(nodes) for j, b in enumerate(nodes) if i != j}
    instance = library.BenchmarkInstanceTDVRPTW.model_construct(
        instance_name=case.name,
        num_customers=len(orders),
        vehicle_capacity=int(kind.capacity),
        demands=[0, *(math.ceil(order.quantity) for order in orders)],
        service_times=[0.0, *(kind.stop_at(order) + day.problem.unload_hours * order.quantity for order in orders)],
        time_windows=[horizon, *((order.earliest, min(order.deadline, horizon[1])) for order in orders)],
        horizon=horizon,
        fleet_fixed_cost=kind.fixed / kind.per_hour,
    )
    timed = library.InstanceATFs(case.name, case.name, horizon, len(orders), arcs)
    loaded = library.LoadedTDInstance(instance, timed, Path(), None)
    found = kayros.solve(loaded, kayros.Params(objective="fleet_cost_duration"), time_limit=seconds)
    plan = plan_of(day, [Shift(kind, (tuple(orders[i - 1] for i in route),)) for route in found.routes])
    departures = (Timetable(at=(time,), vehicles=1) for time in found.route_departures)
    services = (load.model_copy(update={"leaves": at}) for load, at in zip(plan.services, departures, strict=True))
    return plan.model_copy(update={"services": tuple(services)})
