"""The pieces that pages are built from."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import plotly.graph_objects as go
from dash import dcc, html

from dashboard.addresses import view_path

COMMAND = re.compile(r"`([^`]+)`")


def card(title: str, note: str, *content: Any, name: str) -> html.Section:
    return html.Section([html.H2(title), html.P(note, className="note"), *content], className="card", id=name)


def items(lines: Iterable[str]) -> list[html.Li]:
    """Messages are worded for a terminal, with commands between backticks."""
    return [
        html.Li([html.Code(part) if n % 2 else part for n, part in enumerate(COMMAND.split(line))]) for line in lines
    ]


def bullets(lines: Iterable[str], kind: str, **properties: Any) -> html.Ul:
    return html.Ul(items(lines), className=kind, **properties)


def problem_list(lines: Iterable[str] = (), **properties: Any) -> html.Ul:
    """It takes no room while it is empty."""
    return bullets(lines, "problems", role="alert", **properties)


def warning_list(lines: Sequence[str]) -> html.Ul | None:
    return bullets(dict.fromkeys(lines), "warnings") if lines else None


def swatch(colour: str, title: str | None = None) -> html.I:
    return html.I(className="swatch", style={"background": colour}, title=title)


def meter(share: float, faint: bool = False) -> html.I:
    return html.I(className="meter faint" if faint else "meter", style={"width": f"{share:.1%}"})


def onward(run_id: str, views: Mapping[str, str]) -> html.P:
    """For a card's corner: a link to each of these views, with these words."""
    return html.P([dcc.Link(words, href=view_path(run_id, slug)) for slug, words in views.items()], className="onward")


def graph(figure: go.Figure, zoomable: bool = False, **properties: Any) -> dcc.Graph:
    config: Any = {
        "showSendToCloud": False,
        "displaylogo": False,
        "displayModeBar": zoomable,
        "modeBarButtons": [["zoomIn2d", "zoomOut2d", "resetScale2d"]],
        "doubleClick": "reset",
        "showTips": False,
    }
    return dcc.Graph(
        figure=figure, config=config, responsive=True, style={"height": figure.layout.height or "100%"}, **properties
    )


def table(headings: Sequence[str], rows: Iterable[Sequence[Any]], words: int = 1) -> html.Div:
    """The first `words` columns are text, and the rest are figures."""
    kinds = ["" if column < words else "figure" for column in range(len(headings))]
    head = html.Tr([html.Th(text, scope="col", className=kind) for text, kind in zip(headings, kinds, strict=True)])
    body = [html.Tr([html.Td(cell, className=kind) for cell, kind in zip(row, kinds, strict=True)]) for row in rows]
    return html.Div(html.Table([html.Thead(head), html.Tbody(body)]), className="table", tabIndex=0)
