"""A stored result as GeoJSON features, each with a `kind`: node, hub or flow."""

from collections.abc import Iterator
from typing import Any

from models.errors import InputError
from twin.exports.tables import Stored, hubs_of, plans_of, services_of
from twin.results import Run, records

Feature = dict[str, Any]


def features_of(result: Stored) -> list[Feature]:
    case = result.case
    if not case.geographic:
        raise InputError(
            f'The case "{case.name}" has no lat and lon, and GeoJSON takes no other coordinates. '
            "Add both to its nodes and run it again, or export a workbook or CSV files."
        )
    return list(_features(result))


def _features(result: Stored) -> Iterator[Feature]:
    case = result.case
    place = dict(zip(case.ids, case.nodes[["lon", "lat"]].to_numpy(float).tolist(), strict=True))
    nodes = case.nodes.filter(["id", "name", "role"]).assign(sends=case.demand.sum(1), receives=case.demand.sum(0))
    for node in records(nodes):
        yield _feature("Point", place[node["id"]], {"kind": "node"} | node)
    for name, (plan, simulation) in plans_of(result).items():
        whose = {} if isinstance(result, Run) else {"plan": name}
        for hub in records(hubs_of(case, plan, simulation)):
            yield _feature("Point", place[hub["hub"]], {"kind": "hub"} | whose | hub)
        stops = {service.id: service.stops for service in plan.services}
        for flow in records(services_of(plan, simulation)):
            line = [place[stop] for stop in stops[flow["service"]]]
            yield _feature("LineString", line, {"kind": "flow"} | whose | flow)


def _feature(shape: str, coordinates: list[Any], properties: dict[str, Any]) -> Feature:
    return {"type": "Feature", "geometry": {"type": shape, "coordinates": coordinates}, "properties": properties}
