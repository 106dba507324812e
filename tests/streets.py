"""Small maps for tests, on the equator. A point is in hundreds of metres east and north."""

import numpy as np
import pandas as pd

from benchmarks.streets import write_case
from models.case import EARTH_RADIUS_KM
from twin.imports.osm.importer import import_osm
from twin.imports.revision import case_in

DEGREES = 0.1 / (EARTH_RADIUS_KM * np.pi / 180)
SQUARE = {1: (0, 0), 2: (4, 0), 3: (4, 3), 4: (0, 3)}
ROUND_THE_BLOCK = {2: ([2, 3], {}), 3: ([3, 4], {}), 4: ([4, 1], {})}


def osm_xml(nodes, ways, restrictions=(), node_tags=None):
    """A way is its nodes and its tags, and is residential by default. A via is a node, or a list of ways."""

    def tags(its):
        return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in its.items() if value)

    lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">']
    for node, (x, y) in nodes.items():
        place = f'lat="{y * DEGREES:.7f}" lon="{x * DEGREES:.7f}"'
        lines.append(f'<node id="{node}" {place}>{tags((node_tags or {}).get(node, {}))}</node>')
    for way, (refs, its) in ways.items():
        members = "".join(f'<nd ref="{ref}"/>' for ref in refs)
        lines.append(f'<way id="{way}">{members}{tags({"highway": "residential"} | its)}</way>')
    for number, (came, via, goes, its) in enumerate(restrictions, 1):
        vias = [("way", way, "via") for way in via] if isinstance(via, list) else [("node", via, "via")]
        parts = [("way", came, "from"), *vias, ("way", goes, "to")]
        members = "".join(f'<member type="{kind}" ref="{ref}" role="{role}"/>' for kind, ref, role in parts)
        lines.append(f'<relation id="{number}">{members}{tags({"type": "restriction"} | its)}</relation>')
    return "\n".join([*lines, "</osm>"])


def town(folder, xml, places, model="micro-hubs"):
    """Write a map and a case with places P0, P1 and so on, and return their paths."""
    x, y = DEGREES * np.array(places, float).T
    write_case(folder / "case", pd.DataFrame({"id": [f"P{n}" for n in range(len(x))], "lat": y, "lon": x}), model)
    (folder / "town.osm").write_text(xml, encoding="utf-8")
    return folder / "town.osm", folder / "case"


def imported(folder, xml, places, model="micro-hubs", **travellers):
    extract, case = town(folder, xml, places, model)
    return import_osm(extract, case_in(case), **travellers).save(case)


def one_way_block(folder, model="vrptw"):
    """Traffic goes anticlockwise round the square. P0 and P1 are on its south side, and P2 on its north."""
    xml = osm_xml(SQUARE, {1: ([1, 2, 3, 4, 1], {"oneway": "yes"})})
    return imported(folder, xml, [(1, 0), (3, 0), (2, 3)], model).case
