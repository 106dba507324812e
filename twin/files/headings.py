"""The names that people give to columns and sheets, and which of ours each one means."""

import re
import unicodedata
from collections.abc import Iterator, Sequence

from models.settings import Units

SYNONYMS = {
    "id": "node node_id code node_code zone zone_id site_id location_id stop_id station_id customer_id identifier 编号",
    "name": "label city node_name zone_name site_name location_name stop_name station_name city_name 名称",
    "lat": "latitude 纬度",
    "lon": "longitude lng long 经度",
    "x": "easting x_coord x_coordinate coord_x",
    "y": "northing y_coord y_coordinate coord_y",
    "hub": "is_hub candidate is_candidate hub_candidate candidate_hub hub_id",
    "hub_cost": "fixed_cost fixed_hub_cost hub_fixed_cost",
    "origin": "from source src orig o origin_id from_id from_node from_zone origin_zone source_id 起点",
    "destination": "to target dest dst d destination_id dest_id to_id to_node to_zone destination_zone target_id 终点",
    "quantity": "qty demand flow volume amount parcels 数量 需求量",
    "distance": "dist length 距离",
    "trips": "taxi_trips trip_count count",
    "minutes": "mins min travel_minutes ride_minutes",
    "service_minutes": "service_min service_mins",
    "deadline": "due due_time latest",
    "earliest": "ready ready_time",
    "line": "route line_id route_id line_name",
    "node": "stop station node_id stop_id station_id",
}
"""A synonym counts only in a table that has the column, and has no column of the synonym's own name."""
SHEETS = {
    "nodes": "node cities locations sites places",
    "demand": "demands flow flows od od_matrix",
    "distances": "distance distance_matrix",
}
LENGTHS = {"km": "km", "kilometres": "km", "kilometers": "km", "mi": "mi", "miles": "mi", "m": "m", "metres": "m"}
LENGTHS |= {"meters": "m", "ft": "ft", "feet": "ft"}
WEIGHTS = {"kg": "kg", "t": "t", "tonne": "t", "tonnes": "t", "ton": "t", "tons": "t", "lb": "lb", "lbs": "lb"}
MONEY = {"usd": "usd", "eur": "eur", "€": "eur", "gbp": "gbp", "£": "gbp", "cny": "cny", "rmb": "cny"}
LABELS = ("deg", "degrees", "°", "wgs84", "parcels", "pcs", "units", "yes/no", "y/n", "hh:mm", "$", "¥")
UNIT = re.compile(rf"(.+?)[\s_(\[]+({'|'.join(map(re.escape, [*LENGTHS, *WEIGHTS, *MONEY, *LABELS]))})[)\]]?")


def plain_name(heading: str) -> str:
    """A heading or a file's stem as the schema spells it: "Hub cost" is hub_cost."""
    return re.sub(r"[\s-]+", "_", heading.strip().casefold())


def squeezed(heading: str) -> str:
    """Its letters and digits alone: "Pick-up time" is pickuptime."""
    return re.sub(r"[\W_]+", "", heading.casefold())


def words_of(heading: str) -> list[str]:
    """Return its words in small letters: "tripMiles" has trip and miles."""
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).casefold())


def names_of(headings: Sequence[str], known: Sequence[str], synonyms: dict[str, str] = SYNONYMS) -> list[str | None]:
    """Which of the `known` names each heading stands for. A name's own spelling outranks its synonyms."""
    own = {_letters(name): name for name in known}
    names = [own.get(plain_name(heading).replace("_", "")) for heading in headings]
    for spellings in (own, {_letters(word): name for name in known for word in synonyms.get(name, "").split()}):
        free = {letters: name for letters, name in spellings.items() if name not in names}
        names = [name or free.get(_letters(_split(text)[0])) for name, text in zip(names, headings, strict=True)]
    return names


def meaning(heading: str) -> str | None:
    """The column that a heading most likely is, when its table is not known."""
    return _MEANINGS.get(_letters(_split(heading)[0])) if len(heading) < 40 else None


def unit_faults(heading: str, units: Units) -> Iterator[str]:
    """Where a heading such as "Distance (mi)" names another unit than the case's."""
    unit = _split(heading)[1]
    for key, spellings in (("distance", LENGTHS), ("quantity", WEIGHTS), ("currency", MONEY)):
        ours = getattr(units, key)
        if unit in spellings and spellings[unit] != spellings.get(ours.casefold()):
            yield f'"{heading}" is in {unit}, but units.{key} is "{ours}". Change that, or convert the figures.'


def without_unit(heading: str) -> str:
    return _split(heading)[0]


def is_unit(cell: str) -> bool:
    return _split(f"x {cell}")[0] == "x" and bool(cell)


def _split(heading: str) -> tuple[str, str]:
    """A heading's name, and its unit if it ends in one."""
    heading = unicodedata.normalize("NFKC", heading).strip().casefold()
    return (match[1], match[2]) if (match := UNIT.fullmatch(heading)) else (heading, "")


def _letters(text: str) -> str:
    return re.sub(r"[\s_.?*:#\u200b\ufeff-]", "", text)


_MEANINGS = {_letters(word): name for name, words in reversed(SYNONYMS.items()) for word in (*words.split(), name)} | {
    "key": "key",
    "value": "value",
    "slot": "slot",
    "cost": "cost",
    "role": "role",
}
