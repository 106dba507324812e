"""The words in dates and times, in the languages whose exports are commonly met."""

import re
import unicodedata

MONTHS = (
    "jan|ene|gen",
    "feb|fev",
    "mar(?!ras)|maer|maa|mrz|mrt",
    "apr|avr|abr",
    "may|mai|mei|mag|maj",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|aou|ago",
    "sep|set",
    "oct|okt|ott|out",
    "nov|marras",
    "dec|dez|dic|des",
)
"""How each month's name may begin, without accents. Finnish for November begins as March does elsewhere."""
MORNING = r"(?<![a-z])a\.?\s?m\.?|上午|凌晨|清晨|早上|午前|오전|π\.?μ\.?|öö|ص"
AFTERNOON = r"(?<![a-z])p\.?\s?m\.?|下午|中午|傍晚|晚上|午後|오후|μ\.?μ\.?|ös|م"

_NO_WORDS = re.compile(r"[0-9 :./tz+-]*")
"""As nearly every cell is, which then needs no search."""
_MONTH = re.compile("|".join(f"({names})" for names in MONTHS))
_HALF = rf"(?:(?P<morning>{MORNING})|{AFTERNOON})"
_CLOCK = r"(?P<clock>\d{1,2}(?::\d\d){1,2}(?:[.,]\d+)?)"
_HALVES = (re.compile(rf"{_HALF}\s*{_CLOCK}"), re.compile(rf"{_CLOCK}\s*{_HALF}"))


def month_named(word: str) -> int | None:
    return match.lastindex if (match := _MONTH.match(word)) else None


def without_accents(text: str) -> str:
    return "".join(letter for letter in unicodedata.normalize("NFD", text) if not unicodedata.combining(letter))


def with_am_or_pm(text: str) -> str:
    """Return a text in small letters with its word for the half of the day as "am" or "pm", after the time."""
    for half in () if _NO_WORDS.fullmatch(text) else _HALVES:
        if match := half.search(text):
            time = f"{match['clock']} {'am' if match['morning'] else 'pm'}"
            return f"{text[: match.start()].rstrip()} {time}{text[match.end() :]}".lstrip()
    return text
