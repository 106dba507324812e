"""What the forms do: follow the typing with the command and the address, and start the work."""

from collections.abc import Sequence
from typing import Any

from dash import ALL, ClientsideFunction, Dash, Input, Output, State, ctx, no_update
from dash.exceptions import PreventUpdate

from dashboard.addresses import job_path
from dashboard.pages.cards import bullets
from dashboard.pages.studies.forms import FIELDS, part_id, preview
from dashboard.pages.studies.keys import about, keys_of, suggested
from dashboard.pages.studies.orders import Filled, Order, carry_out, order_of, ready_order, vet
from dashboard.text import KIND_NAMES
from dashboard.views import Services, Visit
from models.errors import InputError

SUBJECT = State("studies-subject", "data")


def register(app: Dash, services: Services) -> None:
    for kind in FIELDS:
        _form(app, services, kind)
    _suggestions(app, services, "key", "values", [Output(part_id("sweep", "about"), "children")])
    _suggestions(app, services, "key2", "values2", [])

    @app.callback(
        Output("address", "href", allow_duplicate=True),
        Output("studies-ready-problems", "children"),
        Input({"studies-ready": ALL}, "n_clicks"),
        prevent_initial_call=True,
    )
    def start_ready(clicks: list[int | None]) -> tuple[Any, Any]:
        if not any(clicks):
            raise PreventUpdate
        try:
            study = str(ctx.triggered_id["studies-ready"])
            return _start(services, ready_order(study), f"Sweep: {study}"), None
        except InputError as error:
            return no_update, bullets(error.problems, "problems")


def _form(app: Dash, services: Services, kind: str) -> None:
    fields = [part_id(kind, name) for name in FIELDS[kind]]
    typing, problems = [Input(field, "value") for field in fields], part_id(kind, "problems")
    app.clientside_callback(
        ClientsideFunction("studies", "remember"),
        Output(problems, "children", allow_duplicate=True),
        *typing,
        prevent_initial_call=True,
    )

    @app.callback(Output(part_id(kind, "command"), "children"), *typing, SUBJECT, prevent_initial_call=True)
    def follow(*values: Any) -> Any:
        try:
            return preview(kind, _visit(services, values[-1]), _filled(kind, values[:-1]))
        except InputError:  # the run has gone; starting will say so
            raise PreventUpdate from None

    @app.callback(
        Output("address", "href", allow_duplicate=True),
        Output(problems, "children"),
        Input(part_id(kind, "start"), "n_clicks"),
        SUBJECT,
        *(State(field, "value") for field in fields),
        running=[(Output(part_id(kind, "start"), "disabled"), True, False)],
        prevent_initial_call=True,
    )
    def start(clicks: int | None, subject: dict[str, str], *values: Any) -> tuple[Any, Any]:
        if not clicks:
            raise PreventUpdate
        try:
            visit = _visit(services, subject)
            vet(order := order_of(kind, visit, _filled(kind, values)), visit.subject.case)
            return _start(services, order, f"{KIND_NAMES[kind]}: {visit.subject.case.name}"), None
        except InputError as error:
            return no_update, bullets(error.problems, "problems")


def _suggestions(app: Dash, services: Services, field: str, values: str, note: list[Output]) -> None:
    outputs = [Output(part_id("sweep", values), "value"), *note]

    @app.callback(outputs, Input(part_id("sweep", field), "value"), SUBJECT, prevent_initial_call=True)
    def suggest(name: str | None, subject: dict[str, str]) -> list[str]:
        try:
            case = services.shelf.open(str(subject["run"])).case
        except InputError:
            raise PreventUpdate from None
        key = keys_of(case).get(str(name))
        return ([suggested(case, key), about(key)] if key else ["", ""])[: len(outputs)]


def _visit(services: Services, subject: dict[str, str]) -> Visit:
    return services.visit(str(subject["run"]), {"plan": str(subject["plan"])})


def _filled(kind: str, values: Sequence[Any]) -> Filled:
    texts = (",".join(map(str, value)) if isinstance(value, list) else str(value or "") for value in values)
    return dict(zip(FIELDS[kind], texts, strict=True))


def _start(services: Services, order: Order, title: str) -> str:
    """The address of the job."""
    return job_path(services.pool.start(title, carry_out, order, services.folder))
