"""A stored result's first page as one HTML file, which needs no server and no internet."""

import base64
import hashlib
import re
from html import escape
from pathlib import Path

from plotly.offline import get_plotlyjs

from dashboard.report.markup import markup
from dashboard.routing import first_page
from dashboard.shelf import Result
from dashboard.text import date
from dashboard.views import Services, Visit
from models.errors import InputError
from twin.files.atomic import write_text
from twin.files.destinations import require_place_for_file
from twin.files.kinds import REPORT

HERE = Path(__file__).parent
ASSETS = HERE.with_name("assets")
DRAW = """
for (const place of document.querySelectorAll("[data-figure]")) Plotly.newPlot(place, JSON.parse(place.dataset.figure));
"""


def write_report(services: Services, run_id: str, out: Path | None) -> Path:
    result = services.shelf.open(run_id)
    out = out or Path(f"{result.id}.html")
    if out.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{out}: a report is HTML. Name a file that ends in .html; a browser can print it as PDF.")
    require_place_for_file(out, REPORT, result.folder.parent)
    write_text(out, report(services, result))
    return out


def report(services: Services, result: Result) -> str:
    scripts = [get_plotlyjs(), DRAW]
    policy = f"default-src 'none'; script-src {' '.join(map(_hash, scripts))}; style-src 'unsafe-inline'; img-src data:"
    icon = "data:image/svg+xml;base64," + base64.b64encode((ASSETS / "icon.svg").read_bytes()).decode()
    version = result.versions.get("freight-twin", "")
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=1280">
<title>{escape(result.case.name)} · Freight Twin</title>
<link rel="icon" href="{icon}">
<style>{_styles()}</style>
</head>
<body id="page">
<header class="masthead">
<span class="brand"><img src="{icon}" alt="">Freight Twin</span>
<span class="note">{escape(result.id)} · {date(result.created)} · version {escape(version)}</span>
</header>
<noscript><p class="problems">The charts need JavaScript. The figures and tables do not.</p></noscript>
{markup(first_page(Visit(services, result)))}
{"".join(f"<script>{script}</script>" for script in scripts)}
</body>
</html>
"""


def _styles() -> str:
    """The dashboard's own, less the rules for narrow windows: paper is narrow, and charts are not redrawn for it."""
    sheets = [*sorted(ASSETS.glob("*.css")), HERE / "paper.css"]
    styles = "\n".join(sheet.read_text(encoding="utf-8") for sheet in sheets)
    styles = re.sub(r"@media \(max-width: \d+px\)", "@media not all", styles)
    return re.sub(r"@media \(min-width: \d+px\)", "@media all", styles)


def _hash(script: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"
