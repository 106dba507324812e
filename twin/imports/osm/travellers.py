"""Who may use a street, in which direction and how fast: a driver, a courier on foot and a cyclist.

The speeds and delays of driving and walking are those of OSRM's standard profiles.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from math import inf
from typing import ClassVar, NamedTuple

import numpy as np

from models.case import Floats
from twin.imports.osm import values
from twin.imports.osm.extract import Tags

DIRECTIONS = ("forward", "backward")
ALLOWED = {"yes", "permissive", "designated"}
LOCAL = {"destination", "delivery", "customers", "private", "permit", "residents"}
"""A street with such access serves the places on it, and is no short cut."""
FORBIDDEN = {"no", "agricultural", "forestry", "emergency", "military", "psv", "bus", "taxi", "restricted"}
UNBUILT = {"construction", "proposed", "planned", "abandoned", "razed", "disused"}
ONE_WAY = {"yes": "forward", "true": "forward", "1": "forward", "-1": "backward", "reverse": "backward"}
SIGNAL_SECONDS = 2.0
FERRY_KMH = 5.0

DRIVING_KMH = {
    **{"motorway": 90, "trunk": 85, "primary": 65, "secondary": 55, "tertiary": 40},
    **{"motorway_link": 45, "trunk_link": 40, "primary_link": 30, "secondary_link": 25, "tertiary_link": 20},
    **{"unclassified": 25, "residential": 25, "road": 25, "service": 15, "living_street": 10},
}
OTHER_WAY_KMH = 10
"""On a track or in a pedestrian street whose tags let vehicles in."""
SHARE_OF_LIMIT = 0.8
LIMIT_KEYS = ("maxspeed:advisory", "maxspeed", "maxspeed:type", "source:maxspeed", "zone:maxspeed", "zone:traffic")
TOP_KMH = {
    "surface": {
        **dict.fromkeys(("compacted", "fine_gravel"), 80),
        **dict.fromkeys(("paving_stones", "metal", "bricks"), 60),
        **dict.fromkeys(("sett", "gravel", "unpaved", "ground", "dirt", "grass", "pebblestone", "wood"), 40),
        **{"cobblestone": 30, "clay": 30, "earth": 20, "stone": 20, "sand": 20, "mud": 10},
    },
    "tracktype": {"grade1": 60, "grade2": 40, "grade3": 30, "grade4": 25, "grade5": 20},
    "smoothness": {"intermediate": 80, "bad": 40, "very_bad": 20, "horrible": 10, "very_horrible": 5, "impassable": 0},
}
VEHICLE_WIDTH_METRES = 1.9
TURN_SECONDS = {-180: 7.5, -135: 7.4, -110: 6.9, -90: 5.4, -70: 2.6, -45: 0.5, 0: 0.0}
TURN_SECONDS |= {45: 0.1, 70: 0.7, 90: 2.1, 110: 4.5, 135: 6.7, 180: 7.5}
"""At a junction, by degrees to the right. Where traffic keeps right, a left turn crosses it and takes longer."""
GATE_SECONDS = 60.0
OPEN_BARRIERS = {"no", "entrance", "cattle_grid", "toll_booth", "border_control", "sally_port", "arch"}
GATES = {"gate", "lift_gate", "swing_gate", "sliding_gate"}
WALLS = {"yes", "wall", "fence"}

STREETS = DRIVING_KMH.keys() - {"motorway", "motorway_link", "trunk", "trunk_link"}
FOOTWAYS = {"footway", "pedestrian", "path", "track", "steps", "platform"}
PACE = {"gravel": 0.75, "fine_gravel": 0.75, "pebblestone": 0.75, "sand": 0.5, "mud": 0.5}
"""The share of their speed that walkers and cyclists keep on a loose surface."""
PUSHING_KMH = 4.0


class Passage(NamedTuple):
    """One direction of a way."""

    kmh: float = 0.0
    """0 where it is closed."""
    reluctance: float = 1.0
    """In the choice of a route, its time counts this many times over."""
    local: bool = False


class Traveller(ABC):
    """The rules of one way of getting about."""

    use: ClassVar[str]
    """Its name in the street map."""
    table: ClassVar[str]
    manner: ClassVar[str]
    access_keys: ClassVar[tuple[str, ...]]
    """The classes of traffic that it belongs to, from the narrowest."""
    heeds_turns: ClassVar[bool] = True

    def passage(self, tags: Tags, direction: str) -> Passage:
        """Return how a way is travelled in one of `DIRECTIONS`."""
        access = self._access(tags, direction)
        if access in FORBIDDEN or tags.get("highway") in UNBUILT or tags.get("impassable") == "yes":
            return Passage()
        if "highway" not in tags:
            boards = isinstance(self, Walker | Cyclist) or access in ALLOWED
            return Passage(FERRY_KMH if boards and ONE_WAY.get(tags.get("oneway", ""), direction) == direction else 0)
        return self._on_street(tags, direction, access)

    @abstractmethod
    def _on_street(self, tags: Tags, direction: str, access: str) -> Passage: ...

    @abstractmethod
    def delay_seconds(self, tags: Tags) -> float:
        """Return the time lost at a node with these tags, which is infinite where it cannot be passed."""

    def stops_on(self, tags: Tags) -> bool:
        """Return whether a place can be served from a way."""
        return "highway" in tags

    def turn_seconds(self) -> Floats | None:
        """Return the delay of each whole turn from -180 to 180 degrees, or None if turning takes no time."""
        return None

    def turn_rule(self, tags: Tags) -> str:
        """Return "no" or "only" for a turn restriction that binds this traveller at all hours, and else ""."""
        classes = self.access_keys[:-1]
        if not self.heeds_turns or {name.strip() for name in tags.get("except", "").split(";")} & set(classes):
            return ""
        if tags.get("type", "").partition(":")[2] not in ("", *classes) or "hour_on" in tags or "day_on" in tags:
            return ""
        rule = _first(tags, *(f"restriction:{name}" for name in classes), "restriction")
        kind = rule.partition("_")[0]
        return kind if kind in ("no", "only") and not rule.endswith("_on_red") else ""

    def _access(self, tags: Tags, direction: str = "") -> str:
        """Return the value of the narrowest access tag. Of a list, the most generous entry holds."""
        stated = _first(tags, *(key for name in self.access_keys for key in (f"{name}:{direction}", name)))
        entries = (entry.strip() for entry in stated.split(";"))
        return min(entries, key=lambda entry: (entry in FORBIDDEN, entry in LOCAL))

    def _with_the_flow(self, tags: Tags, direction: str) -> bool:
        stated = _first(tags, *(f"oneway:{name}" for name in self.access_keys[:-1]), "oneway")
        if not stated and (tags.get("junction") in ("roundabout", "circular") or tags["highway"] == "motorway"):
            stated = "yes"
        return stated != "reversible" and ONE_WAY.get(stated, direction) == direction


@dataclass(frozen=True)
class Driver(Traveller):
    height_metres: float = 2.0
    weight_tonnes: float = 2.0
    keeps_left: bool = False

    use, table, manner = "road", "distances", "by road"
    access_keys = ("motorcar", "motor_vehicle", "vehicle", "access")

    def _on_street(self, tags: Tags, direction: str, access: str) -> Passage:
        highway, service = tags["highway"], tags.get("service")
        if highway == "steps" or tags.get("area") == "yes" or service == "emergency_access":
            return Passage()
        if not self._with_the_flow(tags, direction) or not self._fits(tags):
            return Passage()
        # A general access tag opens a footway to those for whom it is meant, and not to vans.
        invited = any(key.startswith(self.access_keys[:-1]) for key in tags) or highway == "track"
        if highway not in DRIVING_KMH and not (invited and access in ALLOWED | {"delivery", "destination"}):
            return Passage()
        limits = (values.speed_limit(_first(tags, f"{key}:{direction}", key)) for key in LIMIT_KEYS)
        limit = next(filter(None, limits), None)
        kmh = SHARE_OF_LIMIT * limit if limit else DRIVING_KMH.get(highway, OTHER_WAY_KMH)
        kmh = min(kmh, *(tops.get(tags.get(key, ""), inf) for key, tops in TOP_KMH.items()))
        two_way = all(self._with_the_flow(tags, each) for each in DIRECTIONS)
        narrow = values.metres(tags.get("width", "")) <= 3 or (two_way and tags.get("lanes") == "1")
        awkward = narrow or service in ("alley", "driveway", "parking_aisle", "drive-through")
        return Passage(kmh, 2.0 if awkward or tags.get("oneway") == "alternating" else 1.0, access in LOCAL)

    def _fits(self, tags: Tags) -> bool:
        return (
            values.metres(_first(tags, "maxheight:physical", "maxheight")) >= self.height_metres
            and values.metres(_first(tags, "maxwidth:physical", "maxwidth", "width")) >= VEHICLE_WIDTH_METRES
            and values.tonnes(tags.get("maxweight", "")) >= self.weight_tonnes
        )

    def delay_seconds(self, tags: Tags) -> float:
        access, barrier = self._access(tags), tags.get("barrier", "no")
        if access in FORBIDDEN or tags.get("locked") == "yes" or not self._fits(tags):
            return inf
        if barrier in GATES and access not in ALLOWED:
            return GATE_SECONDS
        low_kerb = barrier == "kerb" and (tags.get("kerb") in ("lowered", "flush") or tags.get("highway") == "crossing")
        opens = barrier in OPEN_BARRIERS or barrier == "height_restrictor" or tags.get("bollard") == "rising"
        return _signal_seconds(tags) if access or opens or low_kerb else inf

    def stops_on(self, tags: Tags) -> bool:
        driveway = tags.get("highway") == "service" and self._access(tags) == "private"
        return super().stops_on(tags) and tags["highway"] != "motorway" and not driveway

    def turn_seconds(self) -> Floats:
        delays = np.interp(np.arange(-180, 181), list(TURN_SECONDS), list(TURN_SECONDS.values()))
        return delays[::-1] if self.keeps_left else delays


@dataclass(frozen=True)
class Walker(Traveller):
    kmh: float = 5.0
    takes_steps: bool = True

    use, table, manner = "walk", "walks", "on foot"
    access_keys = ("foot", "access")
    heeds_turns = False

    def _on_street(self, tags: Tags, direction: str, access: str) -> Passage:
        highway = tags["highway"]
        has_sidewalk = tags.get("sidewalk") in ("both", "left", "right", "yes")
        usual = (highway in STREETS | FOOTWAYS or has_sidewalk) and tags.get("motorroad") != "yes"
        if not (usual or tags.get("foot") in ALLOWED):
            return Passage()
        if highway == "steps" and not self.takes_steps and tags.get("ramp") != "yes":
            return Passage()
        if ONE_WAY.get(tags.get("oneway:foot", ""), direction) != direction or access == "private":
            return Passage()
        return Passage(self.kmh * PACE.get(tags.get("surface", ""), 1.0))

    def delay_seconds(self, tags: Tags) -> float:
        access = self._access(tags)
        closed = access in FORBIDDEN or access == "private" or (not access and tags.get("barrier") in WALLS)
        return inf if closed else _signal_seconds(tags)


@dataclass(frozen=True)
class Cyclist(Traveller):
    """A cargo bike, which is pushed along footways and cannot take steps or stiles."""

    kmh: float = 15.0

    use, table, manner = "ride", "rides", "by bike"
    access_keys = ("bicycle", "vehicle", "access")

    def _on_street(self, tags: Tags, direction: str, access: str) -> Passage:
        highway = tags["highway"]
        lanes = [value for key, value in tags.items() if key.startswith("cycleway")]
        against = any(value.startswith("opposite") or value == "-1" for value in lanes)
        if highway == "steps" or access == "private" or not (against or self._with_the_flow(tags, direction)):
            return Passage()
        usual = highway in STREETS | {"cycleway", "path", "track"} and tags.get("motorroad") != "yes"
        if access != "dismount" and (usual or tags.get("bicycle") in ALLOWED):
            return Passage(self.kmh * PACE.get(tags.get("surface", ""), 1.0), 2.0 if access == "use_sidepath" else 1.0)
        return Passage(min(PUSHING_KMH, self.kmh) if usual or highway in FOOTWAYS else 0.0)

    def delay_seconds(self, tags: Tags) -> float:
        access, too_tight = self._access(tags), WALLS | {"stile", "turnstile", "kissing_gate", "full-height_turnstile"}
        closed = access in FORBIDDEN or access == "private" or (not access and tags.get("barrier") in too_tight)
        return inf if closed else _signal_seconds(tags)


def _first(tags: Tags, *keys: str) -> str:
    return next((tags[key] for key in keys if key in tags), "")


def _signal_seconds(tags: Tags) -> float:
    return SIGNAL_SECONDS if tags.get("highway") == "traffic_signals" else 0.0
