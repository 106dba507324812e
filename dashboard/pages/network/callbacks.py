"""How the page answers its controls."""

from collections.abc import Callable
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, Patch, State, ctx, no_update

from dashboard.figures.explorer import marks
from dashboard.jobs import Status
from dashboard.pages.network import panel, work
from dashboard.pages.network.choices import Choices
from dashboard.pages.network.colours import coloured_map, meaning_of, needs_trace
from dashboard.pages.network.traced_day import charts, unfinished
from dashboard.traces import refuse_large_trace
from dashboard.views import Services
from models.errors import InputError

PAGE = State("network-page", "data")
COLOUR, PICK, DAY = (("network-colour", "value"), ("network-pick", "value"), ("network-day", "value"))


def register(app: Dash, services: Services) -> None:
    for add in (_colour_the_map, _show_the_picked, _trace_its_day, _keep_the_address):
        add(app, services)
    app.clientside_callback(
        ClientsideFunction("network", "watch"), Output("network-scale", "title"), Input("network-page", "data")
    )
    app.clientside_callback(
        ClientsideFunction("network", "pick"),
        Output(*PICK),
        Input("network-map", "clickData"),
        prevent_initial_call=True,
    )


def _colour_the_map(app: Dash, services: Services) -> None:
    @app.callback(
        Output("network-map", "figure"),
        Output("network-meaning", "children"),
        Output("network-map-status", "children"),
        Output("network-map-job", "data"),
        Output("network-map-poll", "max_intervals"),
        Input(*COLOUR),
        Input("network-map-poll", "n_intervals"),
        State("network-map-job", "data"),
        State(*PICK),
        PAGE,
    )
    def colour_the_map(colour: str, polls: int, job: str | None, picked: str | None, page: Any) -> Any:
        choices, chosen = Choices.sent(services, page, picked, colour=colour), _changed(COLOUR)
        meaning = meaning_of(choices) if chosen else no_update
        if not needs_trace(choices):
            return coloured_map(choices) if chosen else no_update, meaning, None, None, no_update
        job, status = _follow(services, choices, job, chosen, work.lateness)
        if status.state == "done":
            return coloured_map(choices, status.result), meaning_of(choices), None, job, no_update
        again = no_update if status.ended else polls + 1
        return coloured_map(choices) if chosen else no_update, meaning, unfinished(status), job, again


def _show_the_picked(app: Dash, services: Services) -> None:
    @app.callback(
        Output("network-facts", "children"),
        Output("network-onward", "children"),
        Output("network-traced", "hidden"),
        Input(*PICK),
        PAGE,
        prevent_initial_call=True,
    )
    def describe(picked: str | None, page: Any) -> Any:
        choices = Choices.sent(services, page, picked)
        return panel.facts(choices), panel.onward(choices), not choices.kind

    # Also after each new map, which may have been asked for before the last click.
    @app.callback(
        Output("network-map", "figure", allow_duplicate=True),
        Input(*PICK),
        Input("network-meaning", "children"),
        State(*COLOUR),
        PAGE,
        prevent_initial_call=True,
    )
    def mark(picked: str | None, _: str, colour: str, page: Any) -> Patch:
        choices, figure = Choices.sent(services, page, picked, colour=colour), Patch()
        for place, trace in marks(choices.run, choices.colour == "gap", choices.tiled, choices.picked).items():
            figure["data"][place] = trace.to_plotly_json()
        return figure


def _trace_its_day(app: Dash, services: Services) -> None:
    @app.callback(
        Output("network-charts", "children"),
        Output("network-day-job", "data"),
        Output("network-day-poll", "max_intervals"),
        Input(*PICK),
        Input(*DAY),
        Input("network-day-poll", "n_intervals"),
        State("network-day-job", "data"),
        PAGE,
    )
    def trace_its_day(picked: str | None, day: int, polls: int, job: str | None, page: Any) -> Any:
        choices, chosen = Choices.sent(services, page, picked, day=day), _changed(PICK, DAY)
        if not choices.kind:
            return None, None, no_update
        job, status = _follow(services, choices, job, chosen, work.day_of, choices.kind, choices.name, choices.day)
        if status.state == "done":
            return charts(choices.run, status.result), job, no_update
        return unfinished(status), job, no_update if status.ended else polls + 1


def _keep_the_address(app: Dash, services: Services) -> None:
    @app.callback(
        Output("network-address", "data"),
        Output("network-command", "children"),
        Input(*COLOUR),
        Input(*PICK),
        Input(*DAY),
        PAGE,
        prevent_initial_call=True,
    )
    def address(colour: str, picked: str | None, day: int, page: Any) -> Any:
        choices = Choices.sent(services, page, picked, colour=colour, day=day)
        links = {"here": choices.address(choices.tiled), "tiles": choices.address(not choices.tiled)}
        return links, choices.command(services.folder)

    app.clientside_callback(
        ClientsideFunction("network", "remember"), Input("network-address", "data"), prevent_initial_call=True
    )


def _changed(*controls: tuple[str, str]) -> bool:
    return any(".".join(control) in ctx.triggered_prop_ids for control in controls)


def _follow(
    services: Services, choices: Choices, job: str | None, afresh: bool, function: Callable[..., Any], *arguments: Any
) -> tuple[str | None, Status]:
    """The job in hand and its status; a new one if there is none, or if the reader has chosen `afresh`."""
    pool = services.pool
    if job and not afresh:
        return job, pool.status(job)
    # One that is running goes on, since the next needs the very trace that it is making.
    if job and pool.status(job).state == "waiting":
        pool.cancel(job)
    try:
        refuse_large_trace(choices.run)
        job = pool.start("Tracing the network", function, services.folder, choices.run_id, choices.plan, *arguments)
    except InputError as error:
        return None, Status("failed", problems=tuple(error.problems))
    return job, pool.status(job)
