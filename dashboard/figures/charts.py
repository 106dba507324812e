"""What the charts share: their frame and key, bands for intervals, and axes of shares."""

import math
from collections.abc import Sequence

import pandas as pd
import plotly.graph_objects as go
from plotly.colors import hex_to_rgb

from dashboard.text import escape
from dashboard.theme import MUTED, PLANNED, SMALL, blank_figure

SHARE_STEPS = (0.0001, 0.0002, 0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2)
LEGEND = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "itemclick": False, "itemdoubleclick": False}


def titled_chart(height: int, across: str, up: str) -> go.Figure:
    """Empty, with both axes named and the legend above."""
    font = {"size": SMALL, "color": MUTED}
    figure = blank_figure(height, showlegend=True, legend=LEGEND, margin={"t": 8, "r": 16})
    figure.update_xaxes(title_text=escape(across), title_standoff=6, showgrid=False, showline=True, linecolor=PLANNED)
    return figure.update_yaxes(title={"text": escape(up), "font": font, "standoff": 18}, showgrid=True, tickfont=font)


def up_to_all(figure: go.Figure, shares: pd.Series) -> go.Figure:
    """For an axis of shares that may all be 100%."""
    room = max(0.08 * (1 - shares.min()), 0.002)
    low, high = min(shares.min() - room, 0.99), min(shares.max() + room, 1 + room)
    return figure.update_yaxes(tickformat=".4~%", range=[low, high], tickvals=share_ticks(low, high))


def share_ticks(low: float, high: float) -> list[float]:
    """Round shares, and none above the whole: an axis may need room beyond 100%, but must not name it."""
    step = next((its for its in SHARE_STEPS if (high - low) / its <= 6), 0.25)
    return [n * step for n in range(math.ceil(max(low, 0) / step), math.floor(min(high, 1) / step + 1e-9) + 1)]


def tint(colour: str, opacity: float) -> str:
    return "rgba({},{},{},{})".format(*hex_to_rgb(colour), opacity)


def add_band(figure: go.Figure, x: Sequence[float], low: Sequence[float], high: Sequence[float], colour: str) -> None:
    outline = {"x": [*x, *x[::-1]], "y": [*low, *high[::-1]], "mode": "none"}
    figure.add_scatter(**outline, fill="toself", fillcolor=tint(colour, 0.14), hoverinfo="skip", showlegend=False)
