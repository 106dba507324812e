"""The map in the chosen colours, and the words that explain them."""

from collections.abc import Mapping

import plotly.graph_objects as go

from dashboard.figures.colourings import by_gap, by_lateness, by_load, by_mode, pending
from dashboard.figures.explorer import explorer_map
from dashboard.figures.network import WIDTH_MEANING, daily_note
from dashboard.pages.network.choices import Choices

MEANINGS = {
    "mode": WIDTH_MEANING,
    "load": "How full the vehicles ran in simulation, each at its fullest. Wider lines carry more.",
    "lateness": "The share of a line's freight that ended late or undelivered, over all the simulated days.",
    "gap": "Freight carried in simulation, against the plan. Width is the larger of the two.",
}
TRACED_LATENESS = "The share of a line's freight that ended late or undelivered, in one replication simulated afresh."


def needs_trace(choices: Choices) -> bool:
    """Return whether the colour is lateness, and the run is too old to have stored that."""
    return choices.colour == "lateness" and choices.run.from_earlier_simulator


def meaning_of(choices: Choices) -> str:
    return TRACED_LATENESS if needs_trace(choices) else MEANINGS[choices.colour] + daily_note(choices.run)


def coloured_map(choices: Choices, lateness: Mapping[str, tuple[float, float]] | None = None) -> go.Figure:
    """Where lateness needs a trace, the lines are grey until that has come."""
    plan = choices.run.plan
    if not choices.run.from_earlier_simulator:
        rows = choices.run.outcome.tables.services.query("carried > 0").itertuples()
        lateness = {row.service: (row.late_share * row.carried, row.carried) for row in rows}
    colouring = {
        "mode": by_mode(plan),
        "load": by_load(plan),
        "lateness": pending() if lateness is None else by_lateness(lateness),
        "gap": by_gap(),
    }[choices.colour]
    return explorer_map(choices.run, colouring, choices.tiled, choices.picked)
