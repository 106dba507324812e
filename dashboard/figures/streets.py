"""The case's streets under a map, and the way that each hop takes along them."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dashboard.figures.geography import on_plane
from dashboard.theme import MUTED, SMALL
from models.case import Case, Floats
from models.plan import Plan
from twin.street_map import CREDIT, Hop, street_map

STYLES = {"minor": {"color": "#dce1e8", "width": 1}, "major": {"color": "#c9d0da", "width": 2}}
"""By use, in the order of drawing. They are grey, since colour on a map belongs to the freight."""
MOST_PATHS = 6000
"""On one map. More would make it slow to load and to draw."""


def street_lines(case: Case, tiled: bool = False) -> dict[str, Floats]:
    """Return each class of street as one path, with a gap after each street."""
    if (streets := street_map(case)) is None:
        return {}
    return {use: _projected(case, lines, tiled) for use in STYLES if len(lines := streets.lines(use))}


def add_streets(figure: go.Figure, case: Case) -> None:
    """Draw the streets, if the case has any, and credit their source."""
    for use, path in street_lines(case).items():
        x, y = path.T.astype(np.float32)
        figure.add_scatter(x=x, y=y, mode="lines", line=STYLES[use], name="Streets", hoverinfo="skip", showlegend=False)
    if street_map(case):
        edge = {"xref": "paper", "yref": "paper", "x": 0.5, "y": 0, "xanchor": "center", "yanchor": "bottom"}
        style = {"font": {"size": SMALL, "color": MUTED}, "bgcolor": "rgba(255,255,255,0.7)", "showarrow": False}
        figure.add_annotation(text=CREDIT, **edge, **style)


def street_paths(case: Case, plan: Plan, hops: Iterable[Hop], tiled: bool = False) -> dict[Hop, Floats]:
    """Return the points on the map of each hop that follows the streets, among the first `MOST_PATHS`."""
    streets = street_map(case)
    if not (paths := streets.paths(plan, list(dict.fromkeys(hops))[:MOST_PATHS]) if streets else {}):
        return {}
    ends = np.cumsum([len(path) for path in paths.values()])
    return dict(zip(paths, np.split(_projected(case, np.vstack(list(paths.values())), tiled), ends[:-1]), strict=True))


def length_of(path: Floats) -> float:
    return float(np.hypot(*np.diff(path, axis=0).T).sum())


def along(path: Floats, shares: Floats) -> Floats:
    """Return the points at these shares of a path's length."""
    marks = np.append(0.0, np.hypot(*np.diff(path, axis=0).T).cumsum())
    return np.column_stack([np.interp(shares * marks[-1], marks, axis) for axis in path.T])


def _projected(case: Case, points: Floats, tiled: bool) -> Floats:
    return on_plane(case, pd.DataFrame(points, columns=["lat", "lon"]), tiled)
