"""The streets of an OpenStreetMap file, as arrays. Nothing here knows who may use them."""

from array import array
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import osmium
from osmium.filter import KeyFilter, TagFilter

from models.case import Floats, Ints
from models.errors import InputError
from twin.files.limits import refuse_large

MOST_STREET_NODES = 4_000_000
UNITS_PER_DEGREE = 10**7
WAY_KEYS = (
    *("highway", "route", "duration", "area", "junction", "oneway", "service", "motorroad", "impassable"),
    *("access", "vehicle", "motor_vehicle", "motorcar", "bicycle", "foot", "cycleway", "sidewalk", "ramp"),
    *("maxspeed", "source:maxspeed", "zone:maxspeed", "zone:traffic", "maxheight", "maxweight", "maxwidth"),
    *("width", "lanes", "surface", "smoothness", "tracktype", "tunnel"),
)
"""A tag is kept if its key starts with one of these."""
NODE_KEYS = ("barrier", "highway", "access", "vehicle", "motor_vehicle", "motorcar", "bicycle", "foot")
NODE_DETAILS = ("bollard", "kerb", "maxheight", "maxwidth", "locked")

Tags = Mapping[str, str]


@dataclass(frozen=True)
class Restriction:
    """A turn restriction, with its members by their ids in the file."""

    tags: Tags
    from_ways: tuple[int, ...]
    via_nodes: tuple[int, ...]
    via_ways: tuple[int, ...]
    to_ways: tuple[int, ...]


@dataclass(frozen=True)
class Extract:
    """Street nodes in the order of their ids, and the segments between them in the order of their ways."""

    node_ids: Ints
    lat: Floats
    lon: Floats
    starts: Ints
    ends: Ints
    ways: Ints
    """The way of each segment, as a position in `way_ids`."""
    way_ids: Ints
    kinds: Ints
    """The tags of each way, as a position in `tag_sets`. Most ways share theirs with many others."""
    tag_sets: list[Tags]
    node_tags: dict[int, Tags]
    """By position, for barriers, signals and the like."""
    restrictions: list[Restriction]
    missing_nodes: int
    """How many of the ways' nodes the file lacks. A way is cut at each."""


def read_extract(path: Path) -> Extract:
    """Read a PBF or XML file. It is read twice, so its ways may come before their nodes."""
    file = osmium.io.File(str(path.resolve()), _format(path))
    try:
        return _read(path, file)
    except InputError:
        raise
    except (RuntimeError, ValueError, IndexError, OverflowError, osmium.InvalidLocationError) as error:
        raise InputError(
            f"{path}: this cannot be read as OpenStreetMap data ({error}). If it was cut short, download it again."
        ) from None


def _format(path: Path) -> str:
    """Return osmium's name for the file's format, which is told from its first bytes, whatever its name."""
    refuse_large(path)
    if path.is_dir():
        raise InputError(f"{path}: this is a folder. Name the .osm.pbf or .osm file.")
    try:
        with path.open("rb") as file:
            start = file.read(64)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None
    if not start:
        raise InputError(f"{path}: the file is empty.")
    if b"OSMHeader" in start:
        return "pbf"
    if start.startswith((b"\x1f\x8b", b"BZh")):
        return "osm.bz2" if start.startswith(b"BZh") else "osm.gz"
    if start.startswith((b"PK", b"\xfd7zXZ", b"7z", b"\x28\xb5\x2f\xfd")):
        raise InputError(f"{path}: only gzip and bzip2 are unpacked here. Unpack it, and name the .osm or .pbf file.")
    if start.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<"):
        return "osm"
    raise InputError(f"{path}: this is not an OpenStreetMap extract. Give a .osm.pbf, .osm, .osm.gz or .osm.bz2 file.")


def _objects(file: osmium.io.File, kinds: Any, *steps: Any) -> Iterator[Any]:
    with osmium.io.Reader(file, kinds) as reader:
        if reader.header().has_multiple_object_versions:
            raise ValueError("it holds changes or a history, and not one state of the map")
        yield from osmium.OsmFileIterator(reader, *steps)


def _read(path: Path, file: osmium.io.File) -> Extract:
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    marked = {
        node.id: {key: node.tags[key] for key in (*NODE_KEYS, *NODE_DETAILS) if key in node.tags}
        for node in _objects(file, osmium.osm.NODE, locations, KeyFilter(*NODE_KEYS))
    }
    streets, turns = KeyFilter("highway", "route"), TagFilter(("type", "restriction"), ("type", "restriction:motorcar"))
    streets.enable_for(osmium.osm.WAY)
    turns.enable_for(osmium.osm.RELATION)
    points, way_ids, sizes, kinds = (array("q") for _ in range(4))
    tag_sets: dict[tuple[tuple[str, str], ...], int] = {}
    restrictions = []
    for found in _objects(file, osmium.osm.WAY | osmium.osm.RELATION, streets, turns, locations):
        if found.deleted:
            continue
        if found.is_relation():
            restrictions.append(_restriction(found))
        elif "highway" in found.tags or found.tags["route"] == "ferry":
            tags = tuple((key, value) for key, value in found.tags if key.startswith(WAY_KEYS))
            kinds.append(tag_sets.setdefault(tags, len(tag_sets)))
            way_ids.append(found.id)
            sizes.append(len(found.nodes))
            for node in found.nodes:
                place = node.location
                points.extend((node.ref, place.x, place.y))
            _refuse_many(path, len(points) // 3 // 3)  # few nodes are in more than two ways
    if not points:
        raise InputError(f"{path}: there are no streets in this extract: no way has a highway tag.")

    refs, x, y = np.frombuffer(points, np.int64).reshape(-1, 3).T
    node_ids, first, nodes = np.unique(refs, return_index=True, return_inverse=True)
    _refuse_many(path, len(node_ids))
    lon, lat = x[first] / UNITS_PER_DEGREE, y[first] / UNITS_PER_DEGREE
    if node_ids[0] < 0:
        _place_drafts(file, node_ids, lat, lon)
    placed, way = (np.abs(lat) <= 90) & (np.abs(lon) <= 180), np.repeat(np.arange(len(sizes)), sizes)
    joined = (way[:-1] == way[1:]) & placed[nodes[:-1]] & placed[nodes[1:]] & (nodes[:-1] != nodes[1:])
    if not joined.any():
        raise InputError(f"{path}: this extract has streets but not their nodes. Export it again with the nodes.")
    on_streets = np.intersect1d(node_ids, np.fromiter(marked, np.int64), assume_unique=True, return_indices=True)[1]
    return Extract(
        node_ids=node_ids,
        lat=np.where(placed, lat, np.nan),
        lon=np.where(placed, lon, np.nan),
        starts=nodes[:-1][joined],
        ends=nodes[1:][joined],
        ways=way[1:][joined],
        way_ids=np.array(way_ids),
        kinds=np.array(kinds),
        tag_sets=[{key: value.strip().lower() for key, value in tags} for tags in tag_sets],
        node_tags={node: marked[int(node_ids[node])] for node in on_streets.tolist()},
        restrictions=restrictions,
        missing_nodes=int((~placed).sum()),
    )


def _refuse_many(path: Path, street_nodes: int) -> None:
    if street_nodes > MOST_STREET_NODES:
        raise InputError(
            f"{path}: this extract has over {MOST_STREET_NODES:,} street nodes, which is the limit. "
            "Cut it down to the case's area, as `osmium extract --bbox` does."
        )


def _place_drafts(file: osmium.io.File, node_ids: Ints, lat: Floats, lon: Floats) -> None:
    """Fill in the nodes that were drawn in an editor. Their ids are negative, and osmium's index skips those."""
    drafts = {node: at for at, node in enumerate(node_ids[node_ids < 0].tolist())}
    for node in _objects(file, osmium.osm.NODE):
        if node.id in drafts and node.location.valid():
            lat[drafts[node.id]], lon[drafts[node.id]] = node.location.lat, node.location.lon


def _restriction(relation: Any) -> Restriction:
    members = [(member.role, member.type, member.ref) for member in relation.members]
    wanted = (("from", "w"), ("via", "n"), ("via", "w"), ("to", "w"))
    ids = (tuple(ref for role, kind, ref in members if (role, kind) == its) for its in wanted)
    return Restriction(dict(relation.tags), *ids)
