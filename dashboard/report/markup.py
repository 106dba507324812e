"""Dash components as static HTML. Whatever needs a server is left out."""

import re
from html import escape
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component
from plotly.io.json import to_json_plotly

CONTROL_TAGS = {"button", "form", "fieldset", "label", "select", "textarea", "progress", "script", "iframe"}
CONTROL_CLASSES = {"toolbar", "segmented", "field", "onward", "button", "controls"}
VOID_TAGS = {"br", "hr", "img", "col", "wbr"}
ATTRIBUTES = {"id", "className", "title", "role", "scope", "colSpan", "rowSpan", "alt", "hidden"}
UNITLESS = {"opacity"}


def markup(part: Any) -> str:
    if part is None or isinstance(part, bool):
        return ""
    if isinstance(part, list | tuple):
        return "".join(map(markup, part))
    if not isinstance(part, Component):
        return escape(str(part))
    described = part.to_plotly_json()
    tag, props = described["type"].lower(), described["props"]
    if tag in CONTROL_TAGS or CONTROL_CLASSES.intersection((props.get("className") or "").split()):
        return ""
    if isinstance(part, dcc.Graph):
        return _graph(props)
    if isinstance(part, dcc.Link | html.A):
        return markup(props.get("children"))
    if described["namespace"] != "dash_html_components":
        return ""
    opening = f"<{tag}{_attributes(props)}{' open' * (tag == 'details')}>"
    return opening if tag in VOID_TAGS else f"{opening}{markup(props.get('children'))}</{tag}>"


def _graph(props: dict[str, Any]) -> str:
    config = {"showSendToCloud": False, "displayModeBar": False, "showTips": False}
    drawing = to_json_plotly(props["figure"].to_dict() | {"config": config})
    return f'<div{_attributes(props)} data-figure="{escape(drawing)}"></div>'


def _attributes(props: dict[str, Any]) -> str:
    kept = {
        "class" if name == "className" else name.lower(): value
        for name, value in props.items()
        if (name in ATTRIBUTES or name.startswith(("aria-", "data-"))) and value and not isinstance(value, dict)
    }
    if style := props.get("style"):
        kept["style"] = ";".join(_declaration(*pair) for pair in style.items() if pair[1] is not None)
    return "".join(f' {name}="{escape(str(value))}"' for name, value in kept.items())


def _declaration(name: str, value: object) -> str:
    """As React reads a style: camel case, and a bare number is pixels."""
    unit = "px" if isinstance(value, int | float) and name not in UNITLESS and not name.startswith("--") else ""
    return f"{re.sub('[A-Z]', lambda capital: '-' + capital[0].lower(), name)}:{value}{unit}"
