"""The three kinds of file of Transportation Networks for Research, told apart by what they hold."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from models.case import Floats
from models.errors import InputError
from twin.files.limits import refuse_many_nodes
from twin.files.text import read_text

CUT_SHORT = "The file may be cut short."
LINK = "a link: tail, head, capacity, length and free-flow time"
TOTAL_TOLERANCE = 1e-4
"""Published totals were often summed before the trips were rounded."""


@dataclass(frozen=True)
class Source:
    path: Path
    metadata: dict[str, str]
    comments: str
    lines: list[tuple[int, str]]
    """The lines of data, each with its number."""

    @property
    def kind(self) -> str:
        first = self.lines[0][1].lower().split() if self.lines else [""]
        if "NUMBER OF LINKS" in self.metadata:
            return "net"
        if "TOTAL OD FLOW" in self.metadata or first[0] == "origin":
            return "trips"
        if not self.metadata and len(first) == 3 and (first[0].startswith("node") or first[0].isdecimal()):
            return "node"
        raise InputError(
            f"{self.path}: this is not a TNTP net file (with <NUMBER OF LINKS>), trips file (with Origin blocks) "
            "or node file (node, x, y)."
        )

    def stated(self, key: str, default: int | None = None) -> int:
        if not (value := self.metadata.get(key, str(default))).isdecimal():
            raise InputError(f"{self.path}: <{key}> must be there, and give a whole number.")
        return int(value)

    def zones(self) -> int:
        if (zones := self.stated("NUMBER OF ZONES")) < 2:
            raise InputError(f"{self.path}: <NUMBER OF ZONES> is {zones}, and a case needs two or more.")
        refuse_many_nodes(zones, str(self.path))
        return zones

    def numbers(self, line: int, words: list[str], count: int, what: str, least: float = 0.0) -> list[float]:
        try:
            numbers = [float(word) for word in words[:count]]
        except ValueError:
            numbers = []
        if len(numbers) < count or not all(map(math.isfinite, numbers)):
            raise InputError(f"{self.path}, line {line}: expected {what}. {CUT_SHORT}")
        if min(numbers) < least:
            raise InputError(f"{self.path}, line {line}: {min(numbers):g} is below {least:g}.")
        return numbers


def read_source(path: Path) -> Source:
    metadata, comments, lines = {}, [], []
    for number, line in enumerate(read_text(path, str(path)).splitlines(), 1):
        data, _, comment = line.partition("~")
        comments.append(comment)
        if tag := re.match(r"\s*<([^>]+)>(.*)", data):
            metadata[tag[1].strip().upper()] = tag[2].strip()
        elif data := data.replace(";", " ").strip():
            lines.append((number, data))
    return Source(path, metadata, " ".join(comments).lower(), lines)


def links(net: Source) -> Floats:
    """[link, 5]: tail, head, capacity, length and free-flow time."""
    if len(net.lines) != (stated := net.stated("NUMBER OF LINKS")) or not stated:
        advice = CUT_SHORT if len(net.lines) <= stated else "Correct one or the other."
        raise InputError(f"{net.path}: <NUMBER OF LINKS> is {stated:,}, but there are {len(net.lines):,}. {advice}")
    return np.array([net.numbers(number, line.split(), 5, LINK) for number, line in net.lines])


def trips(source: Source) -> Floats:
    """Origins down the side."""
    zones = source.zones()
    flows, origin = np.zeros((zones, zones)), None

    def zone(line: int, number: float) -> int:
        if not (number.is_integer() and 1 <= number <= zones):
            raise InputError(f"{source.path}, line {line}: there is no zone {number:g} among the {zones:,} stated.")
        return int(number) - 1

    for number, line in source.lines:
        words = line.replace(":", " ").split() or [line]
        if words[0].lower() == "origin":
            origin = zone(number, *source.numbers(number, words[1:], 1, "the origin's number"))
            continue
        if origin is None or len(words) != 2 * line.count(":"):
            raise InputError(f'{source.path}, line {number}: expected "zone : trips;" under an Origin. {CUT_SHORT}')
        cells = source.numbers(number, words, len(words), '"zone : trips;"')
        for destination, quantity in zip(cells[::2], cells[1::2], strict=True):
            flows[origin, zone(number, destination)] += quantity
    total = source.metadata.get("TOTAL OD FLOW", "")
    if re.fullmatch(r"\d+\.?\d*([eE][+-]?\d+)?", total) and flows.sum() < float(total) * (1 - TOTAL_TOLERANCE) - 0.5:
        raise InputError(
            f"{source.path}: <TOTAL OD FLOW> is {float(total):,.10g}, but the trips add up to {flows.sum():,.10g}. "
            f"{CUT_SHORT} If it is whole, correct the total."
        )
    if not flows.any():
        raise InputError(f"{source.path}: there are no trips. {CUT_SHORT}")
    return flows


def coordinates(source: Source, zones: int) -> Floats:
    """[zone, 2]: x and y, in whatever unit the file has."""
    rows = source.lines[1:] if source.lines[0][1].lower().startswith("node") else source.lines
    parsed = (source.numbers(number, line.split(), 3, "node, x and y", least=-math.inf) for number, line in rows)
    places = {node: (x, y) for node, x, y in parsed}
    if absent := next((zone for zone in range(1, zones + 1) if zone not in places), None):
        raise InputError(f"{source.path}: zone {absent} is not here. {CUT_SHORT}")
    return np.array([places[zone] for zone in range(1, zones + 1)])
