"""The colours and type of every figure. assets/style.css holds the same for the page."""

from collections.abc import Iterable
from itertools import cycle
from typing import Any

import plotly.graph_objects as go

from models.plan import Plan

INK = "#17212e"
MUTED = "#5a6675"
RULE = "#e3e7ec"
GROUND = "#f8f9fb"
PALE_GREY = "#b4bcc7"
PLANNED = "#9aa5b3"
SIMULATED = "#27406b"
DAYS = "#a9bde0"
"""Darker than the page's, since it fills thin bars."""
WORSE = "#d55e00"
BETTER = "#3f93a3"

FONT = "Inter, system-ui, -apple-system, 'Segoe UI', Roboto, sans-serif"
SMALL = 12

# After Okabe and Ito's and Paul Tol's palettes for colour-blind readers. The red is darker than theirs,
# since a thin truck lane must not pass for a taxi's.
BLUE, ORANGE, GREEN, PINK, SKY, RED = "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#a8324a"
INDIGO, OLIVE, TEAL, GREY = "#332288", "#999933", "#44aa99", "#666666"
MODE_COLOURS = {
    **dict.fromkeys(["truck", "road"], RED),
    **dict.fromkeys(["metro", "rail"], BLUE),
    **dict.fromkeys(["ship", "sea"], INDIGO),
    **dict.fromkeys(["air", "plane"], SKY),
    "taxi": ORANGE,
    "cart": GREEN,
    "bike": BLUE,
    "locker": ORANGE,
    "van": GREEN,
}
SPARE_COLOURS = (GREEN, PINK, SKY, INDIGO, OLIVE, BLUE, ORANGE, RED, GREY, TEAL)
COMPONENT_COLOURS = ("#27406b", "#5f86b8", "#a9c1e0", "#8a6f4d", "#cdb38b", "#5a6675", "#b4bcc7", "#6b4c7a", "#b79bc4")
"""For costs that are not named after a mode."""


def mode_colours(modes: Iterable[str]) -> dict[str, str]:
    """A familiar mode has its colour in every run; any other takes one that this run leaves free."""
    names = list(dict.fromkeys(modes))
    colours: dict[str, str] = {}
    for mode in names:
        if (usual := MODE_COLOURS.get(mode.lower())) and usual not in colours.values():
            colours[mode] = usual
    spare = cycle([colour for colour in SPARE_COLOURS if colour not in colours.values()] or SPARE_COLOURS)
    return {mode: colours.get(mode) or next(spare) for mode in names}


def plan_colours(plan: Plan) -> dict[str, str]:
    """By mode."""
    return mode_colours(vehicle.mode for vehicle in plan.vehicles)


def blank_figure(height: int, **layout: Any) -> go.Figure:
    axis = {"gridcolor": RULE, "zeroline": False, "automargin": True, "fixedrange": True}
    axis |= {"exponentformat": "none", "separatethousands": True}
    figure = go.Figure(
        layout={
            "template": "none",
            "height": height,
            "font": {"family": FONT, "size": SMALL, "color": INK},
            "margin": {"l": 0, "r": 0, "t": 0, "b": 0},
            "showlegend": False,
            "hovermode": "closest",
            "hoverlabel": {
                "bgcolor": "white",
                "bordercolor": PLANNED,
                "align": "left",
                "font": {"family": FONT, "size": SMALL, "color": INK},
            },
            "xaxis": axis | {"tickfont": {"color": MUTED}, "title": {"font": {"size": SMALL, "color": MUTED}}},
            "yaxis": axis | {"showgrid": False, "ticklabelstandoff": 8},
        }
    )
    return figure.update_layout(**layout)
