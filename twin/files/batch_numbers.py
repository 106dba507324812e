"""A stream's columns of numbers. Plain cells are converted in bulk, and all others as in a table read whole."""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from models.case import Floats
from models.errors import InputError
from twin.files.batches import Batch, Stream
from twin.files.cells import ABSENT, DOUBT, TOO_LARGE, CellError, number
from twin.files.currencies import other_currencies, sign_in
from twin.files.decimals import settle
from twin.files.findings import quoted
from twin.files.grids import Sheet
from twin.files.numerals import DOUBTFUL, readings

LARGEST = 1e30
"""Figures that come in batches may be kept in single precision."""
SIMPLE = r"^[+-]?\d+([.,]\d+)?$"
SHAPES = (r"^[+-]?\d+\.\d+$", r"^[+-]?\d+,\d+$", r"^\d{1,3}$", r"^\d{4,}$")
"""One sure number of each shape says as much of the decimal mark as all of them."""
MOST_REMEMBERED = 200_000


class Numbers:
    """Reads some columns of a stream, each of which is evidence of the decimal mark in the others."""

    def __init__(
        self, stream: Stream, columns: Sequence[int], degrees: Collection[int] = (), decimal: str | None = None
    ) -> None:
        self._stream, self._degrees, self._decimal = stream, degrees, decimal
        self._exact = pa.array(list(stream.exact), pa.string())
        self._evidence: dict[int, dict[str, str]] = {at: {} for at in columns}
        self._known: dict[int, dict[str, float]] = {at: {} for at in columns}
        self._priced: dict[int, dict[str, str]] = {at: {} for at in columns}
        self.unread: Counter[int] = Counter()
        """For each column, how many cells are neither empty nor a number."""
        self.first_unread: dict[int, str] = {}
        """The place and the text of the first."""

    def read(self, batch: Batch) -> dict[int, Floats]:
        """Return each column's values, with NaN where a cell is not a number."""
        values = {at: self._plain(batch.columns[at]) for at in self._evidence}
        if any(its is None for its in values.values()):
            for at in self._evidence:
                self._note_evidence(at, batch.columns[at])
        if any(map(_shows_comma, self._evidence.values())):  # then even between commas, 1.200 may be over a thousand
            values |= {at: None for at in values if self._has_doubtful(batch.columns[at])}
        numbers = {at: self._mixed(batch, at) if its is None else its for at, its in values.items()}
        for at, its in numbers.items():
            if (large := np.abs(its) > LARGEST).any():
                position = int(large.argmax())
                cell = quoted(str(batch.columns[at][position]))
                raise InputError(f"{self._stream.place(batch, position, at)}: {cell} {TOO_LARGE}")
        return numbers

    def other_currencies(self, column: int, currency: str) -> Iterator[str]:
        cells = list(self._priced[column])
        return other_currencies(cells, currency, lambda at: self._priced[column][cells[at]])

    def _plain(self, cells: pa.Array) -> Floats | None:
        if pa.types.is_string(cells.type):
            if self._stream.separator != "," and self._has_doubtful(cells):
                return None
            cells = pc.if_else(pc.equal(cells, ""), None, cells)
        try:
            return cells.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
        except pa.ArrowInvalid:
            return None

    def _has_doubtful(self, cells: pa.Array) -> bool:
        if not pa.types.is_string(cells.type):
            return False
        return len(self._typed(cells.filter(_matching(cells, rf"^{DOUBTFUL.pattern}$")))) > 0

    def _typed(self, cells: pa.Array) -> pa.Array:
        """Return the cells that are text in the file, and not a workbook's own numbers."""
        return cells.filter(pc.invert(pc.is_in(cells, self._exact))) if len(self._exact) else cells

    def _note_evidence(self, at: int, cells: pa.Array) -> None:
        if pa.types.is_string(cells.type) and (lacking := [each for each in SHAPES if each not in self._evidence[at]]):
            sure = (distinct := self._typed(cells.unique())).filter(~_matching(distinct, rf"^{DOUBTFUL.pattern}$"))
            for shape in lacking:
                if (found := _matching(sure, shape)).any():
                    self._evidence[at][shape] = sure[int(found.argmax())].as_py()

    def _mixed(self, batch: Batch, at: int) -> Floats:
        coded = batch.columns[at].dictionary_encode()
        cells, codes = coded.dictionary, coded.indices.to_numpy()
        simple = _matching(cells, SIMPLE) & ~_matching(cells, rf"^{DOUBTFUL.pattern}$")
        values = np.full(len(cells), math.nan)
        values[simple] = pc.replace_substring(cells.filter(simple), ",", ".").cast(pa.float64()).to_numpy()
        others, firsts = cells.filter(~simple).to_pylist(), np.unique(codes, return_index=True)[1][~simple]
        place = partial(self._stream.place, batch, column=at)

        known = self._known[at]
        if len(known) > MOST_REMEMBERED:
            known.clear()
        new = {cell: int(first) for cell, first in zip(others, firsts, strict=True) if cell not in known}
        for (written, first), cell in zip(new.items(), self._settled(at, list(new)), strict=True):
            try:
                known[written] = number(cell)
            except CellError as error:
                if error.fault in (DOUBT, TOO_LARGE):
                    raise InputError(f"{place(first)}: {error}") from None
                known[written] = math.nan
                if written not in ("", *ABSENT):
                    self.first_unread.setdefault(at, f"{place(first)}: {quoted(written)}")
            else:
                if (sign := sign_in(written)) and sign not in map(sign_in, self._priced[at]):
                    self._priced[at][written] = place(first)
        values[~simple] = [known[cell] for cell in others]
        unread = np.isnan(values) & ~pc.is_in(cells, pa.array(["", *ABSENT])).to_numpy(zero_copy_only=False)
        self.unread[at] += int(unread[codes].sum())
        return values[codes]

    def _settled(self, column: int, cells: list[str]) -> list[str]:
        """Return the cells as `settle` leaves them among the evidence from every column."""
        numbers = [cell for cell in cells if readings(cell)]
        evidence = self._evidence[column]
        for cell in numbers:
            if len(marks := readings(cell)) == 1 and cell not in self._stream.exact:
                evidence.setdefault(min(marks), cell)
        header = ["lat" if at in self._degrees else "" for at in self._evidence]
        columns = [[*(numbers if at == column else ()), *its.values()] for at, its in self._evidence.items()]
        stream = self._stream
        (sheet,) = settle([Sheet(stream.name, header, columns, (), 1, stream.separator, stream.exact)], self._decimal)
        settled = dict(zip(numbers, sheet.columns[list(self._evidence).index(column)], strict=False))
        return [settled.get(cell, cell) for cell in cells]


def _shows_comma(evidence: dict[str, str]) -> bool:
    return any(set(readings(cell)) == {","} for cell in evidence.values())


def _matching(cells: pa.Array, pattern: str) -> np.ndarray:
    return pc.match_substring_regex(cells, pattern).to_numpy(zero_copy_only=False)
