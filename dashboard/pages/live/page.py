"""The live page's parts. They are still until assets/live.js takes them over, and finds each by its `data-part`."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
from dash import dcc, html

from dashboard import theme
from dashboard.pages.cards import warning_list
from dashboard.pages.live.film import DAYS, modes_of, span
from dashboard.pages.live.films import ROUTE
from dashboard.pages.live.scenery import Scenery
from dashboard.pages.live.shocks import MOST_SHOCKS, STORM_SPEED, Shock, minute_in, shocks_in
from dashboard.text import capital, node_names
from dashboard.traces import caveats, refuse_large_trace
from dashboard.views import Visit
from models.errors import InputError
from models.plan import Plan
from twin.phrases import period_name, quantity_unit
from twin.results import Comparison, Simulation, uses_taxis

CANVASES = {1: np.array([850.0, 430.0]), 2: np.array([410.0, 410.0])}
"""A map's pixels at 1280 by 720, by the number of plans shown."""
SPEEDS = (1, 2, 5, 10, 20, 30, 60, 120)
"""Simulated minutes in a second."""
LENGTHS = (1, 2, 3, 6, 12, 24)
USUAL_LENGTH = 3


def layout(visit: Visit) -> html.Main:
    shown = plans_shown(visit)
    refuse_large_trace(visit.simulation, DAYS)
    case, problems = visit.simulation.case, []
    try:
        shocks = shocks_in(visit.query.get("disrupt", ""), case)
    except InputError as error:
        shocks, problems = (), [*error.problems, "The day is shown without the address's disruptions."]
    colours = theme.mode_colours(mode for its in visit.simulations.values() for mode in modes_of(its.plan))
    title = [html.H1(case.name, title=case.name), html.P(className="note", **_part("day"))]
    levers = _levers([simulation.plan for simulation in shown.values()], node_names(case))
    top = [html.Time("--:--", role="timer", **_part("clock")), html.Div(title, className="live-title"), levers]
    stages = [_stage(visit, list(shown), place, colours) for place in range(len(shown))]
    return html.Main(
        [
            html.Div([html.Div(top, className="live-top"), warning_list(caveats(visit.simulation))]),
            html.Div([*stages, _notice()], className=f"live-stages of-{len(shown)}"),
            _transport(),
            html.Pre(tabIndex=0, title="Prints this day. One click selects it.", **_part("command")),
            dcc.Store(id="live-setting", data=_setting(visit, shown, colours, shocks) | {"problems": problems}),
        ],
        className="live",
    )


def plans_shown(visit: Visit) -> dict[str, Simulation]:
    """A comparison opens with two plans, unless ?beside= names no plan. A plan is never shown beside itself."""
    others = [name for name in visit.simulations if name != visit.plan_name]
    beside = visit.query.get("beside", visit.plan_name if isinstance(visit.result, Comparison) else None)
    if beside == visit.plan_name and others:
        beside = others[0]
    names = [visit.plan_name, *([beside] if beside in others else [])]
    return {name: visit.simulations[name] for name in names}


def _setting(
    visit: Visit, shown: dict[str, Simulation], colours: dict[str, str], shocks: Sequence[Shock]
) -> dict[str, Any]:
    """All that the scripts need besides the films. Times are in seconds."""
    starts, ends = zip(*map(span, shown.values()), strict=True)
    minute = minute_in(visit.query.get("at", ""))
    plans = []
    for name, simulation in shown.items():
        scenery, plan = Scenery(simulation.case, CANVASES[len(shown)]), simulation.plan
        plans.append(
            {
                "name": name,
                "planned": {"cost": plan.cost, "vmt": plan.vmt},
                "colours": [colours[mode] for mode in modes_of(plan)],
                "ground": scenery.ground(),
                "hubs": scenery.hubs(simulation),
                "tracks": scenery.tracks(simulation),
            }
        )
    return {
        "route": ROUTE,
        "run": visit.subject.id,
        "plans": plans,
        "start": min(starts) * 60,
        "end": max(ends) * 60,
        "at": None if minute is None else minute * 60,
        "shocks": [asdict(shock) for shock in shocks],
        "mostShocks": MOST_SHOCKS,
    }


def _levers(plans: Sequence[Plan], names: dict[str, str]) -> html.Div:
    """Only those that can touch a plan on show."""
    hubs = {hub: names[hub] for plan in plans for hub in plan.hubs}
    levers: list[Any] = []
    if hubs:
        choice = _select("hub", "Hub to close", hubs)
        levers += [html.Div([choice, _lever("hub_closed", "Close hub", "Or click a hub")], className="live-pair")]
    if any(map(uses_taxis, plans)):
        levers.append(_lever("taxi_strike", "Taxi strike", "No passing taxi takes freight"))
    if any(vehicle.road for plan in plans for vehicle in plan.vehicles):
        levers.append(_lever("storm", "Storm", f"Road vehicles move at {STORM_SPEED:.0%} of their speed"))
    length = _select("hours", "Length of the disruption", {n: f"for {n} h" for n in LENGTHS}, USUAL_LENGTH)
    undo = html.Button("Undo", disabled=True, **_part("undo"))
    label: dict[str, Any] = {"aria-label": "Disrupt from this minute"}
    return html.Div([*levers, length, undo], className="toolbar", role="group", **label)


def _lever(kind: str, words: str, hint: str) -> html.Button:
    return html.Button(words, value=kind, title=hint, disabled=True, **_part("lever"))


def _stage(visit: Visit, shown: Sequence[str], place: int, colours: dict[str, str]) -> html.Section:
    simulation = visit.simulations[shown[place]]
    case = simulation.case
    picture: dict[str, Any] = {"role": "img", "aria-label": "Map of the vehicles and queues at the time on the clock"}
    scene = [html.Canvas(**_part("map"), **picture), html.Div(className="live-flags", **_part("flags"))]
    unit = quantity_unit(case)
    key = _key(simulation, colours, f"Waiting, {unit}" if len(shown) == 1 else "Waiting")
    left = [_plan_pickers(visit, shown, place), html.Div(scene, className="live-scene"), key]
    counters = [_counter("delivered", f"Delivered, {unit}"), _counter("late", f"Late, {unit}")]
    hint = f"The dashed line is the plan's figure for the whole {period_name(case)}."
    right = [
        _counter("cost", f"Cost so far, {case.settings.units.currency}", hint),
        _counter("vmt", "Vehicle miles so far", hint),
        html.Div(counters, className="live-counters"),
    ]
    parts = [html.Div(left, className="live-left"), html.Div(right, className="live-right")]
    return html.Section(parts, className="card live-stage", **_part("stage"))


def _plan_pickers(visit: Visit, shown: Sequence[str], place: int) -> html.Div | None:
    if len(visit.simulations) < 2:
        return None
    others = {name: name for name in visit.simulations if name != shown[0]}
    pickers = [_select("plan", "Plan", {name: name for name in visit.simulations}, shown[0])] if place == 0 else []
    if place == 1:
        pickers.append(_select("beside", "Plan beside it", others | {"-": "No second plan"}, shown[1]))
    elif len(shown) == 1:
        pickers.append(_select("beside", "Plan beside it", {"-": "Add a second plan…"} | others, "-"))
    return html.Div(pickers, className="live-plans")


def _key(simulation: Simulation, colours: dict[str, str], queue: str) -> html.Ul:
    used = {service.vehicle for service in simulation.plan.services}
    running = {vehicle.mode for vehicle in simulation.plan.vehicles if vehicle.name in used}
    modes = [
        html.Li([html.I(style={"color": colours[mode]}), capital(mode), html.B(**_part(f"count-{number}"))])
        for number, mode in enumerate(modes_of(simulation.plan))
        if mode in running
    ]
    marks = {"loaded": "Loaded", "hollow": "Empty", "queue": queue}
    return html.Ul(
        [*modes, *(html.Li([html.I(className=kind), word]) for kind, word in marks.items())], className="live-key"
    )


def _counter(name: str, title: str, hint: str | None = None) -> html.Div:
    """With a chart, if it has a `hint` on how to read one."""
    figures = html.P([html.Strong("–", **_part("value")), html.Span(**_part("change"))])
    hidden: dict[str, Any] = {"aria-hidden": "true"}
    chart = html.Div(html.Canvas(**_part("chart"), **hidden), title=hint) if hint else None
    return html.Div([html.H2(title), figures, chart], className="live-counter", **_part(name))


def _notice() -> html.Div:
    parts = [html.P(role="status", **_part("message")), html.Progress(), html.Button("OK", **_part("dismiss"))]
    return html.Div(parts, className="live-notice", **_part("notice"))


def _transport() -> html.Div:
    play = html.Button("Play", className="primary", title="Space", disabled=True, **_part("play"))
    speeds = {n: f"{n} min a second" if n < 60 else f"{n // 60} h a second" for n in SPEEDS}
    timeline = html.Div(html.Canvas(), className="live-timeline", **_part("timeline"))
    return html.Div([play, _select("speed", "Speed", speeds), timeline], className="card live-transport")


def _select(name: str, label: str, choices: dict[Any, str], chosen: object = None) -> html.Select:
    options = [html.Option(words, value=str(value), selected=value == chosen) for value, words in choices.items()]
    marks: dict[str, Any] = {**_part(name), "aria-label": label}
    return html.Select(options, title=label, **marks)


def _part(name: str) -> dict[str, Any]:
    return {"data-part": name}
