"""The files that a browser can take away."""

import io

from dash import Dash
from flask import Response, send_file

from dashboard.guard import refusal
from dashboard.report import report
from dashboard.views import Services
from models.errors import InputError
from twin.exports.formats import SUFFIXES, export_bytes
from twin.files.findings import quoted
from twin.study import Study, contents_of, plan_of

FORMATS = {f"export{suffix}": format for format, suffix in SUFFIXES.items()}
REPORT = "report.html"


def offer_downloads(app: Dash, services: Services) -> None:
    names = ", ".join(f'"{name}"' for name in (*FORMATS, REPORT))

    @app.server.get(f"/runs/<run_id>/<any({names}):name>")
    def download(run_id: str, name: str) -> Response:
        try:
            result = services.shelf.open(run_id)
            data = report(services, result).encode() if name == REPORT else export_bytes(result, FORMATS[name])
        except InputError as error:
            return refusal(404, *error.problems)
        return send_file(io.BytesIO(data), as_attachment=True, download_name=f"{result.id}.{name.partition('.')[2]}")

    @app.server.get("/runs/<run_id>/plans/<name>.json")
    def study_plan(run_id: str, name: str) -> Response:
        """Both words are looked up in the store's own lists, so neither is ever a path."""
        try:
            result = services.shelf.open(run_id)
        except InputError as error:
            return refusal(404, *error.problems)
        if not isinstance(result, Study) or name not in (*contents_of(result).plans, *contents_of(result).simulations):
            return refusal(404, f"{result.id} is no study with a plan {quoted(name)}.")
        return send_file(plan_of(result.folder, name), as_attachment=True)
