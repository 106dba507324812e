"""What the maps share: the empty sheet, the names of places, and the scale bar."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from dashboard.figures.viewport import Viewport
from dashboard.text import escape
from dashboard.theme import GROUND, INK, MUTED, SMALL, blank_figure
from models.case import Case, Floats

CALLOUT = {
    "arrowhead": 0,
    "arrowwidth": 1,
    "arrowcolor": INK,
    "standoff": 5,
    "bgcolor": "rgba(255,255,255,0.88)",
    "font": {"weight": 600},
}


def blank_map(view: Viewport, height: int, **layout: Any) -> go.Figure:
    (low, high), axis = view.corners, {"visible": False, "fixedrange": False, "automargin": False}
    return blank_figure(
        height,
        xaxis=axis | {"range": [low[0], high[0]]},
        yaxis=axis | {"range": [low[1], high[1]], "scaleanchor": "x"},
        plot_bgcolor=GROUND,
        dragmode="pan",
        showlegend=True,
        **layout,
    )


def callout(point: Floats, offset: Floats, text: str) -> dict[str, Any]:
    """A name that is `offset` pixels east and north of its point."""
    return CALLOUT | {"x": point[0], "y": point[1], "ax": offset[0], "ay": -offset[1], "text": escape(text)}


def add_scale_bar(figure: go.Figure, view: Viewport, case: Case, on_the_right: bool) -> None:
    """In the map's own coordinates, so that it stays true under zoom."""
    (low, high), longest, inset = view.corners, 130 * view.per_pixel, 15 * view.per_pixel
    decade = 10 ** np.floor(np.log10(longest))
    length = max(step * decade for step in (1, 2, 5) if step * decade <= longest)
    x, y = high[0] - inset - length if on_the_right else low[0] + inset, low[1] + inset
    figure.add_shape(type="line", x0=x, x1=x + length, y0=y, y1=y, line={"color": MUTED, "width": 2})
    text, font = f"{length:,.10g} {case.settings.units.distance}", {"size": SMALL, "color": MUTED}
    figure.add_annotation(x=x + length / 2, y=y, yanchor="bottom", text=text, font=font, showarrow=False)
