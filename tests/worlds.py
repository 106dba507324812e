"""Small cases and hand-written plans whose right answers can be worked out on paper."""

from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

import twin
from models.case import Case
from models.plan import Chain, Charge, Plan, Routing, Service, Vehicle
from models.settings import Parameters, Settings
from twin.exports.keys import toml
from twin.studies.tracing import trace

CASES = Path(__file__).parent / "cases"
SHARED = Path(__file__).parents[2] / "shared"
CALM = {"demand_cv": 0.0, "origin_cv": 0.0, "travel_cv": 0.0, "traffic_cv": 0.0, "taxi_profile": [1.0] * 24}
TRUCK = Vehicle(name="truck", mode="truck", speed=10.0, capacity=50.0, co2=0.5)
TAXI = Vehicle(name="taxi", mode="taxi", speed=10.0, capacity=10.0)
TRAIN = Vehicle(name="train", mode="metro", speed=10.0, road=False)


def world(places, demand, uncertainty=None, **settings):
    """`places` maps ids to x on a line, in miles; `demand` maps pairs of ids to quantities. No noise unless asked."""
    ids = list(places)
    nodes = pd.DataFrame({"id": ids, "name": "", "lat": float("nan"), "lon": float("nan"), "hub": True})
    nodes["x"], nodes["y"] = [float(x) for x in places.values()], 0.0
    rows = [(ids.index(origin), ids.index(end), float(quantity)) for (origin, end), quantity in demand.items()]
    toml = {"model": "none", "units": {"distance": "mi"}, "parameters": {}, "uncertainty": CALM | (uncertainty or {})}
    tables = {"nodes": nodes, "demand": pd.DataFrame(rows, columns=["origin", "destination", "quantity"])}
    return Case(Settings[Parameters].model_validate(toml | settings), tables)


def lane(name, stops, vehicle="truck", per="trip", rate=100.0, **more):
    tariff = (Charge(component=vehicle, per=per, rate=rate),)
    return Service(id=name, vehicle=vehicle, stops=tuple(stops), tariff=tariff, **more)


def route(pair, *services, via=None, **deadline):
    return Routing(origin=pair[0], destination=pair[1], chains=(Chain(services=services, via=via),), **deadline)


def network(services, routings, vehicles=(TRUCK, TAXI, TRAIN), **more):
    return Plan(vehicles=vehicles, services=tuple(services), routings=tuple(routings), **more)


def outcome(case, plan, causes="operations,taxis,traffic", replications=1, days=1, **more):
    """By default with the case's own demand, so that quantities can be counted by hand."""
    result = twin.simulate(case, plan, causes=causes, replications=replications, days=days, workers=1, **more)
    return result.outcome


def service(result, name):
    return result.tables.services.set_index("service").loc[name]


def traced(case, plan, causes="operations,taxis,traffic", days=1, warmup=0, **more):
    """A simulation of one replication, and its trace."""
    result = twin.simulate(case, plan, causes=causes, replications=1, days=days, warmup=warmup, workers=1, **more)
    return result, trace(result)


def limit(result, resource, name):
    return result.tables.limits.set_index(["resource", "name"]).loc[resource, name]


def storable(case):
    """The same world as a case of a real model, which the run store needs. A hand-written plan ignores the model."""
    keys = case.settings.model_dump(mode="json", exclude_unset=True)
    keys |= {"format": 1, "model": "hub-median", "parameters": {"hubs": 1}}
    with TemporaryDirectory() as folder:
        Path(folder, "case.toml").write_text("\n".join(f"{key} = {toml(value)}" for key, value in keys.items()))
        case.nodes[["id", "x", "y"]].to_csv(Path(folder, "nodes.csv"), index=False)
        ids = dict(enumerate(case.ids))
        demand = case.tables["demand"].replace({"origin": ids, "destination": ids})
        demand.to_csv(Path(folder, "demand.csv"), index=False)
        return twin.load(folder)
