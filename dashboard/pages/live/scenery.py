"""What stands still on the live map: places, zones, streets, lines, and each plan's hubs with their names."""

from itertools import pairwise
from typing import Any

import numpy as np
from scipy.sparse import dok_array
from scipy.sparse.csgraph import shortest_path

from dashboard.figures.geography import positions, transit_lines, with_role
from dashboard.figures.hubs import busiest_hubs
from dashboard.figures.labels import place_labels
from dashboard.figures.network import depot_label
from dashboard.figures.streets import STYLES, street_lines
from dashboard.figures.viewport import Viewport
from dashboard.figures.zones import outlines
from dashboard.pages.live.film import modes_of
from dashboard.text import node_names, shorten
from models.case import Case, Floats
from models.plan import Timetable
from twin.results import Simulation
from twin.street_map import CREDIT, street_map

PIXELS_FOR_A_LETTER = 32
"""Of the map's width, for each letter that a hub's name may have."""
ROOM_FOR_A_QUEUE = " 00,000"
LARGER_TYPE = 1.2
"""These labels over the network map's, for whose size `place_labels` reckons."""


class Scenery:
    """For a map of about `canvas` pixels. The browser fits the same frame to the room that it really has."""

    def __init__(self, case: Case[Any], canvas: Floats) -> None:
        self.case, self.points = case, positions(case)
        self.view = Viewport.around(self.points, with_role(case, "depot"), canvas)
        self.names = list(node_names(case).values())
        self.lines = transit_lines(case)

    def ground(self) -> dict[str, Any]:
        """The same under every plan."""
        outside = self.view.outside(self.points)
        framed = np.delete(self.points, outside, axis=0)
        return {
            "ids": list(self.case.ids),
            "names": self.names,
            "points": self.points.tolist(),
            "centre": self.view.centre.tolist(),
            "extent": np.ptp(framed, axis=0).tolist(),
            "depots": with_role(self.case, "depot").tolist(),
            "depotLabels": [depot_label(self.case, node) for node in with_role(self.case, "depot")],
            "lines": self.lines,
            "zones": [ring for path in outlines(self.case).values() for ring in _parts(path)],
            "streets": [STYLES[use] | {"lines": _parts(path)} for use, path in street_lines(self.case).items()],
            "credit": CREDIT if street_map(self.case) else None,
            "unit": self.case.settings.units.distance,
        }

    def hubs(self, simulation: Simulation) -> list[dict[str, Any]]:
        """The busiest first. One whose name finds no room has no `offset`."""
        ranked = busiest_hubs(simulation)["hub"]
        nodes = [self.case.index[hub] for hub in dict.fromkeys([*ranked, *simulation.plan.hubs])]
        labels = [shorten(self.names[node], int(self.view.canvas[0] / PIXELS_FOR_A_LETTER)) for node in nodes]
        pixels = self.view.pixels(self.points) / LARGER_TYPE
        texts = [label + ROOM_FOR_A_QUEUE for label in labels]
        offsets = place_labels(pixels[nodes], texts, self.view.canvas / LARGER_TYPE, pixels)
        return [
            {"node": node, "label": label, "offset": None if offset is None else (offset * LARGER_TYPE).tolist()}
            for node, label, offset in zip(nodes, labels, offsets, strict=True)
        ]

    def tracks(self, simulation: Simulation) -> dict[str, list[int]]:
        """By "mode,origin,destination", the stops that a public service passes along the case's lines."""
        plan, index = simulation.plan, self.case.index
        modes = {vehicle.name: modes_of(plan).index(vehicle.mode) for vehicle in plan.vehicles if not vehicle.road}
        rides = {
            (modes[service.vehicle], index[origin], index[destination])
            for service in plan.services
            if service.vehicle in modes and isinstance(service.leaves, Timetable) and not service.leaves.vehicles
            for origin, destination in pairwise(service.stops)
        }
        if not rides or not self.lines:
            return {}
        links = dok_array((len(self.points),) * 2)
        for here, there in (pair for line in self.lines for pair in pairwise(line)):
            links[here, there] = np.hypot(*(self.points[here] - self.points[there])) + 1e-9
        ends = sorted({destination for *_, destination in rides})
        _, towards = shortest_path(links.tocsr(), directed=False, indices=ends, return_predecessors=True)
        tracks = {}
        for mode, origin, destination in rides:
            stops = [origin]
            while (following := int(towards[ends.index(destination), stops[-1]])) >= 0:
                stops.append(following)
            if len(stops) > 2:
                tracks[f"{mode},{origin},{destination}"] = stops
        return tracks


def _parts(path: Floats) -> list[list[list[float]]]:
    """Return the parts of a path that has a gap after each."""
    ends = np.flatnonzero(np.isnan(path[:, 0])) + 1
    return [ring[:-1].round(4).tolist() for ring in np.split(path, ends[:-1])]
