"""The manual's pages, taken apart: fenced examples, tables, sections and links."""

import re
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
FENCE = re.compile(r'^```(\w*)(?: title="(.+?)")?\n(.*?)^```$', re.DOTALL | re.MULTILINE)


@dataclass(frozen=True)
class Block:
    language: str
    title: str
    """The file that a reader saves it as, if any."""
    text: str


def read(page):
    return page.read_text(encoding="utf-8")


def blocks(page):
    return [Block(*parts) for parts in FENCE.findall(read(page))]


def prose(page):
    return FENCE.sub("", read(page))


def section(page, heading):
    """From a second-level heading to the next."""
    return prose(page).split(f"\n## {heading}\n")[1].split("\n## ")[0]


def rows(text):
    """The cells of each row of the tables in `text`, less their headers."""
    bodies = re.findall(r"^\|[-:|]+\|\n((?:\|.*\n)+)", text, re.MULTILINE)
    lines = "".join(bodies).splitlines()
    return [[cell.strip() for cell in re.split(r"(?<!\\)\|", line)[1:-1]] for line in lines]


def quoted(text):
    return re.findall(r"`([^`]+)`", text)


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.+)$", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    return re.findall(r"\]\((?!https?:)([^)]+)\)", prose(page))
