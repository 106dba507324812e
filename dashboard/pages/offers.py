"""Links to the files that dashboard/downloads.py serves."""

from typing import Any, NamedTuple

from dash import html

from dashboard.addresses import view_path


class Offer(NamedTuple):
    file: str
    title: str
    about: str


def offers(geographic: bool) -> list[Offer]:
    always = [
        Offer("report.html", "Report", "One HTML file, to send or to print"),
        Offer("export.xlsx", "Excel", "A workbook of every table"),
        Offer("export.zip", "CSV", "The same tables, zipped"),
    ]
    return [*always, Offer("export.geojson", "GeoJSON", "Places and flows, for a GIS")] if geographic else always


def file_link(run_id: str, file: str, content: Any, **properties: Any) -> html.A:
    return html.A(content, href=view_path(run_id, file), download="", **properties)


def plan_link(run_id: str, name: str, words: str) -> html.A:
    """To one of the plans that a study keeps."""
    return file_link(run_id, f"plans/{name}.json", words, className="controls")
