"""Numbers and names as the reader sees and types them."""

import html
import math
from collections.abc import Callable
from datetime import datetime

from models.case import Case
from models.plan import Facility
from models.schema import format_clock
from twin.phrases import counted, figure, period_name, points, quantity_unit

MISSING = "–"
MINUS = "−"
KIND_NAMES = {"compare": "Comparison", "sweep": "Sweep", "stress": "Stress test", "harden": "Hardening"}
"""The studies, by their commands."""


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


def interval(low: float, high: float, show: Callable[[float], str]) -> str:
    """Return a 95% interval in words, or nothing if it has no width, as that of a single day has none."""
    return f"95% interval {show(low)} to {show(high)}" if low < high else ""


def signed(value: float, like: float) -> str:
    digits = number(value, like)
    return f"+{digits}" if value > 0 and digits.strip("0.") else digits


def signed_points(change: float) -> str:
    """A change in a share, in percentage points. One that rounds to nothing has no sign."""
    return points(change, signed=bool(round(change, 4))).replace("-", MINUS)


def whole_percent(share: float) -> str:
    return f"{share:.0%}" if math.isfinite(share) else MISSING


def duration(hours: float) -> str:
    if not math.isfinite(hours):
        return MISSING
    if hours < 48:
        return f"{hours * 60:.0f} min" if hours < 1 else f"{hours:.1f} h"
    days, rest = divmod(round(hours), 24)
    return f"{days:,} days {rest} h" if rest else f"{days:,} days"


def date(created: str) -> str:
    return f"{datetime.fromisoformat(created):%d %b %Y, %H:%M}"


def opening_hours(hours: tuple[float, float]) -> str:
    """A night's lease closes at 02:00, which a plan writes as 26:00."""
    opens, closes = hours
    return f"{format_clock(opens)}–{format_clock(closes - 24 if opens < 24 < closes < opens + 24 else closes)}"


def hub_terms(hub: Facility) -> list[str]:
    """Its lease hours and its crew, if it has them."""
    hours = [f"open {opening_hours(hub.open)}"] if hub.open else []
    return [*hours, f"crew of {hub.crew}"] if hub.crew else hours


def effort(case: Case, replications: int, days: int) -> str:
    return f"{counted(replications, 'replication')} of {counted(days, period_name(case))}"


def kind_name(kind: str) -> str:
    return KIND_NAMES.get(kind, capital(kind))


def cost_unit(case: Case) -> str:
    return f"{case.settings.units.currency} a {period_name(case)}"


def miles_unit(case: Case) -> str:
    return f"miles a {period_name(case)}"


def freight_unit(case: Case) -> str:
    return f"{quantity_unit(case)} a {period_name(case)}"


def node_names(case: Case) -> dict[str, str]:
    """Each id's name, or the id itself where it has none."""
    pairs = zip(case.ids, case.nodes["name"], strict=True)
    return {node: name if isinstance(name, str) and name else node for node, name in pairs}


def whole_number(text: str | None) -> int | None:
    """From a query or a form, where it may be anything."""
    return int(text) if text and text.isdecimal() and len(text) < 16 else None
