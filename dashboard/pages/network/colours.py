"""The map in the chosen colours, and the words that explain them."""

from collections.abc import Mapping

import plotly.graph_objects as go

from dashboard.figures.colourings import by_gap, by_lateness, by_load, by_mode, pending
from dashboard.figures.explorer import explorer_map
from dashboard.figures.network import WIDTH_MEANING
from dashboard.pages.network.choices import Choices

MEANINGS = {
    "mode": WIDTH_MEANING,
    "load": "How full the vehicles ran in simulation, each at its fullest. Wider lines carry more.",
    "lateness": "The share of a line's freight that ended late or undelivered, in the first replication.",
    "gap": "Freight carried in simulation, against the plan. Width is the larger of the two.",
}


def coloured_map(choices: Choices, lateness: Mapping[str, tuple[float, float]] | None = None) -> go.Figure:
    """Lateness needs a trace, and the lines are grey until that has come."""
    plan = choices.run.plan
    colouring = {
        "mode": by_mode(plan),
        "load": by_load(plan),
        "lateness": pending() if lateness is None else by_lateness(lateness),
        "gap": by_gap(),
    }[choices.colour]
    return explorer_map(choices.run, colouring, choices.tiled, choices.picked)
