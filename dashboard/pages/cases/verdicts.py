"""What the check of an upload found, with each message split into its place and its words."""

import re
from collections.abc import Iterable
from typing import Any, Self

from dashboard.pages.cases.uploads import Upload
from dashboard.text import capital, number
from models.case import Case
from models.schema import Record
from twin.files.atomic import write_text
from twin.phrases import counted, period_name, quantity_unit

FILE = r"[^:,\"]+\.(?i:csv|tsv|txt|toml|xls[xmb]?|ods|parquet|pq)"
WITHIN = (
    r"(?:, sheet (?P<sheet>[^:]+?))??(?:, (?:row|line) (?P<row>\d+))?"
    r"(?:, column (?P<column>.+?)|, (?P<key>[\w.\[\]-]+(?:, entry \d+[^:]*)?))?: (?P<what>.+)"
)


class Finding(Record):
    what: str
    sheet: str = ""
    """Or the file, in a folder."""
    row: str = ""
    column: str = ""
    """Or the key, among the settings."""


class Verdict(Record):
    name: str = ""
    facts: tuple[tuple[str, str], ...] = ()
    errors: tuple[Finding, ...] = ()
    warnings: tuple[Finding, ...] = ()

    def save(self, upload: Upload) -> None:
        write_text(upload.folder / "verdict.json", self.model_dump_json())

    @classmethod
    def of(cls, upload: Upload) -> Self | None:
        """None until it has been checked."""
        try:
            return cls.model_validate_json((upload.folder / "verdict.json").read_bytes())
        except (OSError, ValueError):
            return None


def locate(messages: Iterable[str], file_name: str) -> tuple[Finding, ...]:
    """From "book.xlsx, sheet demand, row 14, column origin: …". A message in another form is kept whole."""
    pattern = re.compile(rf"(?:{re.escape(file_name)}|(?P<file>{FILE})){WITHIN}", re.DOTALL)
    return tuple(_finding(message, pattern.fullmatch(message)) for message in messages)


def _finding(message: str, match: re.Match[str] | None) -> Finding:
    if match is None:
        return Finding(what=message)
    found = match.groupdict("")
    sheet = ", ".join(filter(None, [found["file"], found["sheet"]]))
    # Keys and ids keep their case: only a plain first word becomes the start of a sentence.
    what = capital(found["what"]) if re.match(r"(this|the|there|give|it|an?) ", found["what"]) else found["what"]
    return Finding(what=what, sheet=sheet, row=found["row"], column=found["column"] or found["key"])


def summary(case: Case[Any]) -> tuple[tuple[str, str], ...]:
    units = case.settings.units
    return (
        ("Model", case.model),
        ("Nodes", f"{len(case.ids):,}"),
        (f"Demand a {period_name(case)}", f"{number(case.demand.sum())} {quantity_unit(case)}"),
        ("Units", f"{units.distance}, {units.currency}"),
        ("Tables", ", ".join(f"{name} ({counted(len(table), 'row')})" for name, table in case.tables.items())),
    )
