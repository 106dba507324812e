"""Numbers and names as the reader sees them."""

import html
import math

from models.case import Case
from twin.phrases import figure

MISSING = "–"
MINUS = "−"


def escape(name: str) -> str:
    """A name that Plotly shows as it is: it would read tags, entities and %{...} in it."""
    return html.escape(name, quote=False).replace("%", "&#37;")


def shorten(name: str, length: int) -> str:
    return name if len(name) <= length else name[: length - 1].rstrip(" /,-") + "…"


def capital(phrase: str) -> str:
    return phrase[:1].upper() + phrase[1:]


def number(value: float, like: float | None = None) -> str:
    """As the command line prints it; with `like`, to as many decimals as that number gets."""
    return figure(value, like).replace("-", MINUS) if math.isfinite(value) else MISSING


def signed(value: float, like: float) -> str:
    digits = number(value, like)
    return f"+{digits}" if value > 0 and digits.strip("0.") else digits


def whole_percent(share: float) -> str:
    return f"{share:.0%}" if math.isfinite(share) else MISSING


def duration(hours: float) -> str:
    if not math.isfinite(hours):
        return MISSING
    if hours < 48:
        return f"{hours * 60:.0f} min" if hours < 1 else f"{hours:.1f} h"
    days, rest = divmod(round(hours), 24)
    return f"{days:,} days {rest} h" if rest else f"{days:,} days"


def quantity_unit(case: Case) -> str:
    """The case's unit in the plural. Symbols, such as kg, and words that may be plural already stay."""
    unit = case.settings.units.quantity
    if unit == "t":  # One letter is lost in a sentence.
        return "tonnes"
    if unit.endswith("x"):
        return f"{unit}es"
    is_word = unit.isalpha() and unit.islower() and (len(unit) > 3 or unit in ("ton", "bag"))
    return f"{unit}s" if is_word and not unit.endswith("s") else unit


def node_names(case: Case) -> dict[str, str]:
    """Each id's name, or the id itself where it has none."""
    pairs = zip(case.ids, case.nodes["name"], strict=True)
    return {node: name if isinstance(name, str) and name else node for node, name in pairs}
