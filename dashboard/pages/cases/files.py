"""The user's own case: a workbook to start from, and the way to send it back."""

from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from dash import Dash, html
from flask import Response, abort, request, send_file
from werkzeug.exceptions import RequestEntityTooLarge

from dashboard.addresses import view_path
from dashboard.guard import MOST_UPLOAD_BYTES, UPLOAD_LIMIT, refusal
from dashboard.pages.cards import card
from dashboard.pages.cases.uploads import SUFFIXES, TOO_LARGE, TooLargeError, Uploads
from dashboard.views import Services
from models.errors import InputError
from models.registry import MODELS
from twin.demos.catalogue import SOLVES
from twin.exports.starter import write_starter

BYTES = "application/octet-stream"
"""No form can send this type, and no other site's script may, so only our own pages can upload."""


def own_case() -> html.Section:
    starters = [
        html.Li([html.A(model, href=f"/cases/new/{model}.xlsx", download=""), html.Span(SOLVES.get(model))])
        for model in sorted(MODELS)
    ]
    return card(
        "Run your own case",
        "It is checked first, and any errors are listed by row.",
        drop_zone("Upload a case"),
        html.H3("Or download a workbook to start from, with generated data"),
        html.Ul(starters, className="cases-starters"),
        html.Code("twin new MODEL case.xlsx"),
        name="cases-own",
    )


def drop_zone(label: str, primary: bool = True) -> html.Div:
    """assets/cases.js brings it to life."""
    terms: dict[str, Any] = {
        "data-most": MOST_UPLOAD_BYTES,
        "data-too-large": TOO_LARGE,
        "data-accept": ",".join(SUFFIXES),
    }
    hint = f"or drop it here: a workbook (.xlsx, .xls or .ods), or a .zip of a case's folder, up to {UPLOAD_LIMIT}."
    parts = [
        html.Button(label, className="primary" if primary else ""),
        html.P(hint, className="note"),
        html.Progress(hidden=True),
        html.P(className="problems", role="alert"),
    ]
    return html.Div(parts, className="cases-drop", **terms)


def register_files(app: Dash, services: Services) -> None:
    @app.server.get("/cases/new/<model>.xlsx")
    def starter(model: str) -> Response:
        if model not in MODELS:
            abort(404)
        with TemporaryDirectory() as folder:
            try:
                write_starter(model, path := Path(folder, "case.xlsx"))
            except InputError as error:  # a model need not have an example
                return refusal(404, *error.problems)
            return send_file(BytesIO(path.read_bytes()), as_attachment=True, download_name=f"{model}.xlsx")

    @app.server.post("/cases/uploads")
    def receive() -> tuple[dict[str, str], int]:
        if request.mimetype != BYTES:
            return {"problem": f"Send the file itself, as {BYTES}."}, 415
        try:
            upload = Uploads(services.folder).receive(request.args.get("name", ""), request.stream)
        except (TooLargeError, RequestEntityTooLarge):
            return {"problem": TOO_LARGE}, 413
        except InputError as error:
            return {"problem": str(error)}, 400
        return {"address": view_path(None, f"cases/uploads/{upload.token}")}, 201
