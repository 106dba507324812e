"""Signs of money in cells, and whether they fit the currency that the figures are taken to be in."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import Self

from twin.files.findings import quoted

NAMES = {
    "€": "eur euro euros",
    "£": "gbp pound pounds sterling egp",
    "¥": "jpy yen cny rmb yuan 元",
    "元": "cny rmb yuan twd ¥",
    "₹": "inr rupee rupees rs",
    "₺": "try tl lira",
    "₩": "krw won",
    "R$": "brl real reais",
    "US$": "usd dollar dollars $",
    "$": "usd cad aud nzd sgd hkd twd mxn ars clp cop uyu dop brl dollar dollars peso pesos",
}
"""For each sign, the currencies that are written with it."""
SIGN = re.compile("|".join(map(re.escape, NAMES)))


class Priced(str):
    """A workbook's number, with the sign of money that its format shows."""

    sign: str

    def __new__(cls, text: str, sign: str = "") -> Self:
        cell = super().__new__(cls, text)
        cell.sign = sign
        return cell


@lru_cache(maxsize=256)
def sign_in(shown: str) -> str:
    """Return the sign of money in a cell or a number format, or "". In [$€-407], the $ is a part of the brackets."""
    found = SIGN.search(unicodedata.normalize("NFKC", shown).replace("[$", "["))
    return found[0] if found else ""


def other_currencies(cells: Sequence[str], currency: str, place: Callable[[int], str]) -> Iterator[str]:
    """Yield a warning for the first cell with each sign that is not the currency's."""
    if set(map(type, cells)) <= {str} and not SIGN.search(unicodedata.normalize("NFKC", "".join(cells))):
        return
    words = set(re.findall(r"\w+|\S", currency.casefold()))
    fitting = {sign for sign, names in NAMES.items() if sign in currency or words & set(names.split())}
    for position, cell in enumerate(cells):
        written = cell.sign + cell if isinstance(cell, Priced) else getattr(cell, "written", cell)
        if (sign := sign_in(written)) and sign not in fitting:
            fitting.add(sign)
            yield (
                f"{place(position)}: {quoted(written)} is in {sign}, but is taken for {currency}. "
                "Nothing is converted: change the currency, or the figures."
            )
