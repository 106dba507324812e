"""Numbers as each country writes them. Only one shape needs its context: 1,234 or 1.234."""

import re
import unicodedata
from collections.abc import Iterable

# Stricter than float(), which also takes "nan", "inf" and "1_000".
PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
NOT_PLAIN = re.compile(r"[^0-9.eE+-]")
"""Finds, in many cells at once, a sign that one of them is not `PLAIN`."""
DOUBTFUL = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
MAY_BE_DOUBTFUL = re.compile(r"[.,]\d{3}(?!\d)")
MONEY = re.compile(r"^([+-]?)(?:US|R)?[$€£¥₹₺₩] ?| ?[$€£¥₹₺₩元°]$")
OWED = re.compile(r"\(([^()]+)\)|([\d.,]+)-")
"""An accountant's negative numbers: (6.5) and 6.5-."""
MINUS = str.maketrans("\u2212\u2013\u2019", "--'")


def _shape(decimal: str, groups: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<group>[{groups}])(?:\d{{3}}(?P=group))*\d{{3}}"
    indian = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if decimal == "." else ""
    return re.compile(rf"[+-]?(?:{grouped}{indian}|\d+|(?=[{decimal}]))(?:[{decimal}]\d+)?(?:[eE][+-]?\d+)?")


SHAPES = {".": _shape(".", ", '"), ",": _shape(",", ". '")}
"""By decimal mark."""


def bare(text: str) -> str:
    """Without a currency's sign, and with the keyboard's minus, spaces and digits."""
    if not text.isascii() and not any(unicodedata.category(letter) == "No" for letter in text):  # ² is no 2
        text = unicodedata.normalize("NFKC", text).translate(MINUS)
    text = text.strip()
    if text.endswith((")", "-")) and (owed := OWED.fullmatch(text)):
        text = f"-{owed[1] or owed[2]}"
    return MONEY.sub(r"\1", text)


def readings(text: str) -> dict[str, str]:
    """What the text is as 1234.5, under each decimal mark that it allows."""
    text = bare(text)
    return {
        mark: re.sub(rf"[^\d{mark}eE+-]", "", text).replace(",", ".")
        for mark, shape in SHAPES.items()
        if shape.fullmatch(text) and re.match(r"[+-]?[.,]?\d", text)
    }


def marks_shown(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some of these distinct cells prove, if they are mostly numbers."""
    filled = [readings(cell) for cell in cells if cell]
    if sum(map(bool, filled)) <= len(filled) / 2:
        return set()
    return {mark for found in filled if len(found) == 1 for mark in found}
