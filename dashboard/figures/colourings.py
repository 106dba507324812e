"""What the colour of a line on the map can stand for.

Each scale runs from light to dark, or from blue to orange, so that it needs no eye for red and green.
"""

import math
from bisect import bisect_right
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from dashboard.figures.links import Link
from dashboard.text import capital
from dashboard.theme import PALE_GREY, PLANNED, plan_colours
from models.plan import Plan

LOAD = {"Under 25%": "#c2c52b", "25–50%": "#5dbf6b", "50–75%": "#21918c", "75–90%": "#3b528b", "90% or more": "#440154"}
LOAD_EDGES = (0.25, 0.5, 0.75, 0.9)
LATENESS = {"Under 1%": "#f0b429", "1–5%": "#e8702a", "5–20%": "#b5274d", "20% or more": "#4b0c5e"}
LATENESS_EDGES = (0.01, 0.05, 0.2)
AGAINST_PLAN = {
    "Over 25% less": "#1b5a9e",
    "5–25% less": "#6fb0dc",
    "Within 5%": PLANNED,
    "5–25% more": "#f0a53c",
    "Over 25% more": "#c24d00",
}
AGAINST_PLAN_EDGES = (-0.25, -0.05, 0.05, 0.25)
UNPLANNED = "#5b1a4a"
NOT_MEASURED = PALE_GREY


@dataclass(frozen=True)
class Colouring:
    title: str
    colours: Mapping[str, str]
    """By the label of a class, in the key's order. Later classes are drawn over earlier ones of the same width."""
    classify: Callable[[Link], str]
    is_scale: bool = True
    """A scale's key shows its empty classes too."""
    shows_idle: bool = False
    """Whether services that were planned, but carried nothing, are drawn."""


def by_mode(plan: Plan) -> Colouring:
    colours = plan_colours(plan)
    return Colouring("", {capital(mode): its for mode, its in colours.items()}, lambda link: capital(link.mode), False)


def by_load(plan: Plan) -> Colouring:
    """The share of the room on a link's vehicles that was used, each at its fullest."""
    capacity = {vehicle.name: vehicle.capacity or 0.0 for vehicle in plan.vehicles}

    def classify(link: Link) -> str:
        rooms = [(row.trips * capacity[row.vehicle], row.fill) for row in link.services if math.isfinite(row.fill)]
        if not (offered := sum(room for room, _ in rooms)):
            return "No limit"
        return list(LOAD)[bisect_right(LOAD_EDGES, sum(room * fill for room, fill in rooms) / offered)]

    unlimited = {} if all(capacity.values()) else {"No limit": NOT_MEASURED}
    return Colouring("Fill", unlimited | LOAD, classify)


def by_gap() -> Colouring:
    def classify(link: Link) -> str:
        if not link.planned:
            return "Not planned"
        return list(AGAINST_PLAN)[bisect_right(AGAINST_PLAN_EDGES, link.quantity / link.planned - 1)]

    return Colouring("Freight", AGAINST_PLAN | {"Not planned": UNPLANNED}, classify, shows_idle=True)


def by_lateness(outcomes: Mapping[str, tuple[float, float]]) -> Colouring:
    """From each service's quantity that ended late or undelivered, and all that it carried."""

    def classify(link: Link) -> str:
        traced = [outcomes[row.service] for row in link.services if row.service in outcomes]
        if not (late := sum(late for late, _ in traced)):
            return "None"
        return list(LATENESS)[bisect_right(LATENESS_EDGES, late / sum(carried for _, carried in traced))]

    return Colouring("Late", {"None": NOT_MEASURED} | LATENESS, classify)


def pending() -> Colouring:
    """Stands in while the figures for another are worked out."""
    return Colouring("", {"Not yet known": NOT_MEASURED}, lambda _: "Not yet known")
