"""A stored result as GeoJSON features, each with a `kind`: node, hub or flow."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from models.case import Case
from models.errors import InputError
from models.plan import Plan
from twin.depots import sent_by_node
from twin.exports.tables import Stored, hubs_of, plans_of, services_of
from twin.results import Run, records
from twin.street_map import CREDIT, street_map

Feature = dict[str, Any]
Point = list[float]
"""Longitude, then latitude."""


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
    first, _ = next(iter(plans_of(result).values()), (None, None))
    sends = sent_by_node(case, first) if first else case.demand.sum(1)
    nodes = case.nodes.filter(["id", "name", "role"]).assign(sends=sends, receives=case.demand.sum(0))
    for node in records(nodes):
        yield _feature("Point", place[node["id"]], {"kind": "node"} | node)
    for name, (plan, simulation) in plans_of(result).items():
        whose = {} if isinstance(result, Run) else {"plan": name}
        for hub in records(hubs_of(case, plan, simulation)):
            yield _feature("Point", place[hub["hub"]], {"kind": "hub"} | whose | hub)
        lines = _lines(case, plan)
        for flow in records(services_of(plan, simulation)):
            points, credit = lines[flow["service"]]
            parts = cut_at_antimeridian(points)
            shape, line = ("LineString", parts[0]) if len(parts) == 1 else ("MultiLineString", parts)
            yield _feature(shape, line, {"kind": "flow"} | whose | flow | credit)


def _lines(case: Case[Any], plan: Plan) -> dict[str, tuple[list[Point], dict[str, str]]]:
    """Return each service's points, which follow the case's streets if it has any, and the credit that is then due."""
    places, modes = case.nodes[["lon", "lat"]].to_numpy(float).tolist(), {its.name: its.mode for its in plan.vehicles}
    hops = {
        service.id: [(modes[service.vehicle], case.index[a], case.index[b]) for a, b in pairwise(service.stops)]
        for service in plan.services
    }
    streets, lines = street_map(case), {}
    paths = streets.paths(plan, (hop for its in hops.values() for hop in its)) if streets else {}
    for service in plan.services:
        points = [places[case.index[service.stops[0]]]]
        for hop in hops[service.id]:
            points += paths[hop][1:, ::-1].tolist() if hop in paths else [places[hop[2]]]
        lines[service.id] = points, {"credit": CREDIT} if paths.keys() & set(hops[service.id]) else {}
    return lines


def cut_at_antimeridian(points: list[Point]) -> list[list[Point]]:
    """Return the line in parts that do not cross 180°, as RFC 7946 asks. Each leg goes the short way round."""
    parts = [[points[0]]]
    for lon, lat in points[1:]:
        last_lon, last_lat = parts[-1][-1]
        if abs(lon - last_lon) <= 180:
            parts[-1].append([lon, lat])
            continue
        edge = math.copysign(180.0, last_lon)
        if lon == -edge:  # a stop on the meridian itself belongs to both sides
            parts[-1].append([edge, lat])
        elif last_lon == edge:
            parts.append([[-edge, last_lat], [lon, lat]])
        else:
            crossing = last_lat + (lat - last_lat) * (edge - last_lon) / (lon + 2 * edge - last_lon)
            parts[-1].append([edge, crossing])
            parts.append([[-edge, crossing], [lon, lat]])
    return [part for part in parts if len(part) > 1] or parts


def _feature(shape: str, coordinates: list[Any], properties: dict[str, Any]) -> Feature:
    return {"type": "Feature", "geometry": {"type": shape, "coordinates": coordinates}, "properties": properties}
