"""The pieces that pages are built from."""

from collections.abc import Iterable, Sequence
from typing import Any

import plotly.graph_objects as go
from dash import dcc, html


def card(title: str, note: str, *content: Any, name: str) -> html.Section:
    return html.Section([html.H2(title), html.P(note, className="note"), *content], className="card", id=name)


def graph(figure: go.Figure, zoomable: bool = False) -> dcc.Graph:
    config: Any = {
        "showSendToCloud": False,
        "displaylogo": False,
        "displayModeBar": zoomable,
        "modeBarButtons": [["zoomIn2d", "zoomOut2d", "resetScale2d"]],
        "doubleClick": "reset",
        "showTips": False,
    }
    return dcc.Graph(figure=figure, config=config, responsive=True, style={"height": figure.layout.height})


def table(headings: Sequence[str], rows: Iterable[Sequence[Any]], words: int = 1) -> html.Div:
    """The first `words` columns are text, and the rest are figures."""
    kinds = ["" if column < words else "figure" for column in range(len(headings))]
    head = html.Tr([html.Th(text, scope="col", className=kind) for text, kind in zip(headings, kinds, strict=True)])
    body = [html.Tr([html.Td(cell, className=kind) for cell, kind in zip(row, kinds, strict=True)]) for row in rows]
    return html.Div(html.Table([html.Thead(head), html.Tbody(body)]), className="table", tabIndex=0)
