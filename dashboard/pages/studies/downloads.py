"""The plans that a study keeps, as files to save."""

from urllib.parse import quote

import flask
from dash import html

from dashboard.views import Services
from models.errors import InputError
from twin.study import Study, contents_of, plan_of


def plan_link(result: Study, name: str, words: str) -> html.A:
    return html.A(
        words,
        href=f"/plans/{quote(result.id, safe='')}/{name}.json",
        download=f"{name}.json",
        className="controls",
    )


def serve_plans(server: flask.Flask, services: Services) -> None:
    @server.get("/plans/<run_id>/<name>.json")
    def study_plan(run_id: str, name: str) -> flask.Response:
        """Both words are looked up in the store's own lists, so neither is ever a path."""
        try:
            result = services.shelf.open(run_id)
        except InputError:
            flask.abort(404)
        if not isinstance(result, Study) or name not in (*contents_of(result).plans, *contents_of(result).simulations):
            flask.abort(404)
        return flask.send_file(plan_of(result.folder, name), as_attachment=True)
