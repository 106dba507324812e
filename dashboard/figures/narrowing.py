"""A paired difference and its interval, as replications are added."""

from collections.abc import Callable, Mapping

import plotly.graph_objects as go

from dashboard.figures.charts import add_band
from dashboard.text import escape
from dashboard.theme import BETTER, INK, MUTED, RULE, SIMULATED, SMALL, WORSE, blank_figure
from twin.differences import Difference
from twin.phrases import in_brackets

HEIGHT = 220
COLOURS = {1: BETTER, 0: SIMULATED, -1: WORSE}


def narrowing(
    steps: Mapping[int, Difference], total: int, unit: str, show: Callable[[float], str], good: int, scale: float = 1.0
) -> go.Figure:
    """`steps` are by count of replications, of `total` to come. `good` is the sign of a change for the better."""
    figure = blank_figure(
        HEIGHT,
        margin={"t": 26, "r": 4, "l": 44, "b": 38},
        xaxis={"range": [0.5, total + 0.5], "showgrid": False, "title_text": "Replications"},
        yaxis={"showgrid": True, "gridcolor": RULE, "nticks": 6, "tickfont_color": MUTED, "ticklabelstandoff": 4},
    )
    figure.update_xaxes(tickformat="d", dtick=1 if total <= 10 else None)
    figure.update_layout(title={"text": f"Change, {escape(unit)}", "x": 0, "y": 0.97, "yanchor": "top"})
    figure.update_layout(title_font={"size": SMALL, "color": MUTED})
    figure.add_shape(type="line", xref="paper", x0=0, x1=1, y0=0, y1=0, line={"color": INK, "width": 1})
    low, high = _reach(steps)
    if show(low).lstrip("+") == show(high).lstrip("+"):
        figure.update_yaxes(range=[-1, 1], tickvals=[0])
    else:
        room = 0.1 * (high - low)
        figure.update_yaxes(range=[scale * (low - room), scale * (high + room)])
    if not steps:
        return figure

    counts, each = list(steps), list(steps.values())
    colour = COLOURS[good * each[-1].sign]
    # One replication's interval rests on its days, and is of another kind than the rest.
    band = {count: its for count, its in steps.items() if count > 1}
    lows, highs = [scale * its.low for its in band.values()], [scale * its.high for its in band.values()]
    add_band(figure, list(band), lows, highs, colour)
    figure.add_scatter(
        x=counts,
        y=[scale * its.mean for its in each],
        mode="lines+markers",
        line={"color": colour, "width": 2},
        marker={"size": [5] * (len(each) - 1) + [10], "opacity": 1, "line_width": 0},
        hovertext=[f"After {n}: {show(its.mean)}{in_brackets(its.low, its.high, show)}" for n, its in steps.items()],
        hoverinfo="text",
    )
    latest = each[-1]
    bar = {"array": [scale * (latest.high - latest.mean)], "color": colour, "thickness": 2, "width": 4}
    figure.add_scatter(x=counts[-1:], y=[scale * latest.mean], mode="none", error_y=bar, hoverinfo="skip")
    return figure


def _reach(steps: Mapping[int, Difference]) -> tuple[float, float]:
    """Two replications give an interval so wide that it would flatten the rest: later it may run off the chart."""
    settled = [its for count, its in steps.items() if count > 2] or list(steps.values())
    ends = [0.0, *(its.mean for its in steps.values()), *(end for its in settled for end in (its.low, its.high))]
    return min(ends), max(ends)
