"""The main plan minus each other plan, with the interval of that difference against zero."""

import math
from collections.abc import Callable, Mapping, Sequence

import plotly.graph_objects as go

from dashboard.text import escape, interval, shorten
from dashboard.theme import BETTER, INK, MUTED, PLANNED, RULE, WORSE, blank_figure
from twin.differences import Differences
from twin.phrases import plus_minus

ROW_PIXELS = 58
COLOURS = {1: BETTER, 0: PLANNED, -1: WORSE}


def difference_plot(
    rivals: Mapping[str, Differences], measure: str, show: Callable[[float], str], ends: Sequence[str]
) -> go.Figure:
    """`ends` says what a difference below zero and one above it mean for the main plan.

    Each row has its own scale: one plan that is far behind would press a close rival's interval onto the zero.
    """
    gaps = {name: getattr(differences, measure) for name, differences in rivals.items()}
    good = 1 if measure == "on_time" else -1
    figure = blank_figure(
        24 + ROW_PIXELS * len(gaps),
        xaxis={"range": [-1, 1], "visible": False},
        yaxis={"range": [len(gaps), 0], "visible": False},
        margin={"b": 20},
    )
    words = {"xref": "paper", "showarrow": False, "borderpad": 0}
    for x, anchor, text in ((0, "left", f"← {ends[0]}"), (0.5, "center", "0"), (1, "right", f"{ends[1]} →")):
        figure.add_annotation(words, x=x, xanchor=anchor, yref="paper", y=0, yanchor="top", text=text, font_color=MUTED)
    for row, (name, gap) in enumerate(gaps.items()):
        colour, y = COLOURS[good * gap.sign], row + 0.72
        is_nil = show(gap.low) == show(gap.high) == show(0.0) and not gap.sign
        reach = math.inf if is_nil else 1.15 * max(-gap.low, gap.high)
        figure.add_annotation(words, x=0, xanchor="left", y=row + 0.3, text=f"vs {escape(shorten(name, 16))}")
        value = f"<b style='font-size:16px'>{show(gap.mean)}</b>{plus_minus(gap.high - gap.mean, show)}"
        figure.add_annotation(words, x=1, xanchor="right", y=row + 0.3, text=value)
        for x0, x1, y0, y1, ink in ((-1, 1, y, y, RULE), (0, 0, y - 0.2, y + 0.2, INK)):
            figure.add_shape(type="line", x0=x0, x1=x1, y0=y0, y1=y1, line={"color": ink, "width": 1}, layer="below")
        figure.add_scatter(
            x=[gap.mean / reach],
            y=[y],
            mode="markers",
            marker={"color": colour, "size": 11},
            error_x={"array": [(gap.high - gap.mean) / reach], "color": colour, "thickness": 3, "width": 4},
            hovertext=interval(gap.low, gap.high, show),
            hoverinfo="text",
        )
    return figure
