"""The figures in OpenStreetMap's tags, which come in several units and as the names of zones."""

import re
from math import inf

from models.settings import KM_PER_UNIT

NUMBER = r"(\d+(?:[.,]\d+)?)"
KM_PER_MILE = KM_PER_UNIT["mi"]
SPEED_UNITS = {"mph": KM_PER_MILE, "knots": 1.852}
TONNES = {"kg": 0.001, "lbs": 0.00045359, "st": 0.90718}
NAMED_LIMITS = {
    **{"walk": 7.0, "none": 140.0, "living_street": 15.0, "bicycle_road": 30.0, "urban": 50.0, "rural": 90.0},
    **{"trunk": 110.0, "motorway": 130.0, "nsl_restricted": 30 * KM_PER_MILE},
    **{"nsl_single": 60 * KM_PER_MILE, "nsl_dual": 70 * KM_PER_MILE},
}
"""In km/h, wherever `NATIONAL_LIMITS` has no other."""
NATIONAL_LIMITS = {
    "urban": {"ar": 40, "be-bru": 30, "by": 60, "ph": 40, "ru": 60, "za": 60},
    "rural": {
        **dict.fromkeys(("at", "de", "za"), 100),
        **dict.fromkeys(("ch", "dk", "fr", "li", "nl", "no", "ph"), 80),
        **dict.fromkeys(("be-bru", "be-vlg"), 70),
    },
    "trunk": dict.fromkeys(("at", "ch", "nl", "ro"), 100) | {"es": 90},
    "motorway": {"be": 120, "bg": 140, "by": 110, "ch": 120, "gb": 113, "no": 110, "pl": 140, "ru": 110, "uk": 113},
    "living_street": {"de": 7, "ru": 20},
}


def speed_limit(text: str) -> float | None:
    """Return km/h for "50", "30 mph", "de:urban" or "de:zone30"; the lowest of a list; None for any other text."""
    limits = [limit for part in re.split(r"[;|]", text) if (limit := _one_limit(part.strip()))]
    return min(limits, default=None)


def _one_limit(text: str) -> float | None:
    if figure := re.fullmatch(rf"{NUMBER} ?(mph|knots|km/?h|kph)?", text):
        return _number(figure[1]) * SPEED_UNITS.get(figure[2], 1.0)
    country, _, zone = text.partition(":") if ":" in text else ("", "", text)
    if figure := re.fullmatch(r"(?:zone:?)?(\d+)", zone):
        return int(figure[1]) * (KM_PER_MILE if country in ("gb", "uk", "us") else 1.0)
    return NATIONAL_LIMITS.get(zone, {}).get(country) or NAMED_LIMITS.get(zone)


def metres(text: str) -> float:
    """Return the length for "3.5", "3.5 m" or 11'6"; infinity for any other text."""
    if feet := re.fullmatch(rf"{NUMBER} ?(?:'|ft) ?(?:{NUMBER} ?(?:\"|in))?", text):
        return 0.3048 * _number(feet[1]) + 0.0254 * _number(feet[2] or "0")
    figure = re.fullmatch(rf"{NUMBER} ?m?", text)
    return (_number(figure[1]) or inf) if figure else inf


def tonnes(text: str) -> float:
    """Return the weight for "7.5", "7.5 t" or "6000 lbs"; infinity for any other text."""
    figure = re.fullmatch(rf"{NUMBER} ?(t|kg|lbs|st)?", text)
    return (_number(figure[1]) * TONNES.get(figure[2], 1.0) or inf) if figure else inf


def seconds(text: str) -> float:
    """Return the duration for "20", in minutes, or for "1:30" or "1:30:00"; 0 for any other text."""
    if not re.fullmatch(r"\d{1,3}(:\d\d){0,2}", text):
        return 0.0
    parts = [int(part) for part in text.split(":")]
    return float(sum(part * unit for part, unit in zip(parts, (3600, 60, 1) if parts[1:] else (60,), strict=False)))


def _number(text: str) -> float:
    return float(text.replace(",", "."))
