"""A card for each demo, which runs it."""

from functools import cache
from typing import Any

from dash import ALL, Dash, Input, Output, ctx, html, no_update
from flask import Response, abort

from dashboard.addresses import job_path
from dashboard.figures.thumbnail import thumbnail
from dashboard.pages.cards import card, items, problem_list
from dashboard.pages.cases.work import run_demo
from dashboard.text import capital
from dashboard.views import Services
from models.errors import InputError
from twin.demos import DEMOS, demo_case
from twin.demos.catalogue import SHOWS


def demo_cards() -> html.Section:
    problems = problem_list(id="cases-demo-problems")
    cards = html.Ul([_card(name) for name in DEMOS], className="cases-demos")
    return card("Run a demo", "Each is planned, simulated and stored as a run.", problems, cards, name="cases-demos")


def _card(name: str) -> html.Li:
    title, model, _ = _facts(name)
    label: dict[str, Any] = {"aria-label": f"Run {name}"}
    run = html.Button("Run", id={"type": "cases-demo", "name": name}, **label)
    return html.Li(
        [
            html.Img(src=f"/cases/demos/{name}.svg", alt=""),
            html.Div([html.H3(title), html.P(f"{model} · generated data", className="note")]),
            html.P(SHOWS[name], className="shows"),
            html.Div([html.Code(f"twin demo {name}"), run], className="act"),
        ]
    )


@cache
def _facts(name: str) -> tuple[str, str, str]:
    """Its title, its model and its picture."""
    case = demo_case(name)
    return capital(case.name.partition(",")[0]), case.model, thumbnail(case)


def register_demos(app: Dash, services: Services) -> None:
    @app.server.get("/cases/demos/<name>.svg")
    def demo_picture(name: str) -> Response:
        return Response(_facts(name)[2], mimetype="image/svg+xml") if name in DEMOS else abort(404)

    @app.callback(
        Output("address", "href", allow_duplicate=True),
        Output("cases-demo-problems", "children"),
        Input({"type": "cases-demo", "name": ALL}, "n_clicks"),
        prevent_initial_call=True,
    )
    def start(clicks: list[int | None]) -> tuple[Any, Any]:
        if not any(clicks) or (name := ctx.triggered_id["name"]) not in DEMOS:
            return no_update, no_update
        try:
            job = services.pool.start(f"Running the {name} demo", run_demo, name, services.folder)
        except InputError as error:
            return no_update, items(error.problems)
        return job_path(job), None
