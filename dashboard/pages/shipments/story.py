"""One shipment: why it was late, in a sentence, on a timeline, on the map and as a table."""

from collections.abc import Mapping
from typing import Any

from dash import html

from dashboard.figures.geography import LAID_OUT, has_coordinates
from dashboard.figures.journey_map import journey_map
from dashboard.figures.journey_timeline import journey_timeline
from dashboard.figures.journeys import INSTANT, Journey
from dashboard.figures.network import is_routed_daily
from dashboard.pages.cards import graph, swatch, table
from dashboard.text import MISSING, capital, duration, node_names, number
from dashboard.theme import plan_colours
from twin.phrases import counted, moment, quantity_unit
from twin.results import Simulation
from twin.street_map import street_map

MINUTE = 1 / 60


def story(simulation: Simulation, journey: Journey) -> list[Any]:
    case, names = simulation.case, node_names(simulation.case)
    colours = plan_colours(simulation.plan)
    title = html.H2(f"Shipment {journey.shipment}: {names[journey.origin]} to {names[journey.destination]}")
    amount = f"{journey.quantity:,.0f}" if journey.quantity.is_integer() else number(journey.quantity)
    unit = case.settings.units.quantity if journey.quantity == 1 else quantity_unit(case)
    due = f"due {moment(journey.due)}" if journey.has_deadline else "no deadline"
    facts = html.P(f"{amount} {unit} · released {moment(journey.released)} · {due}", className="note")
    note = "Hatched bars are waits."
    if not street_map(case):
        note += " On the map, lines join the stops, and are not roads."
    if not has_coordinates(case):
        note += f" {LAID_OUT}"
    return [
        html.Div([title, facts], className="title"),
        html.P(why(journey, names), className="verdict", id="shipments-why"),
        html.Div(graph(journey_timeline(journey, names, colours)), id="shipments-timeline"),
        html.Div(graph(journey_map(case, simulation.plan, journey, colours), zoomable=True), id="shipments-map"),
        html.P(note, className="note"),
        _legs(journey, names, colours, is_routed_daily(simulation)),
    ]


def why(journey: Journey, names: Mapping[str, str]) -> str:
    if not journey.is_delivered:
        return f"It was never delivered, and got no further than {names[journey.last_seen[0]]}: {journey.reason}."
    if journey.status == "late":
        late = lapse(journey.delivered - journey.due)
        outcome = f"It arrived {late} late. The main reason, at {names[journey.place]}: {journey.reason}."
    elif journey.has_deadline:
        outcome = f"It arrived on time, with {lapse(journey.due - journey.delivered)} to spare."
    else:
        outcome = f"It had no deadline, and arrived in {lapse(journey.delivered - journey.released)}."
    longest = max(journey.legs, key=lambda leg: leg.wait_hours, default=None)
    if longest is None or longest.wait_hours < MINUTE:
        return outcome
    return f"{outcome} Its longest wait was {duration(longest.wait_hours)}, at {names[longest.stops[0]]}."


def lapse(hours: float) -> str:
    """Never "0 min": a shipment can be late by seconds."""
    return f"{max(hours, 0) * 3600:.0f} s" if hours < MINUTE else duration(hours)


def _legs(journey: Journey, names: Mapping[str, str], colours: Mapping[str, str], daily: bool) -> html.Div:
    """A `daily` route is none of the plan's services, so its leg is named by its vehicle."""
    rows: list[list[Any]] = [
        [
            [
                swatch(colours[leg.mode]),
                capital(leg.mode),
                html.Span(leg.vehicle if daily else leg.service, className="note"),
            ],
            names[leg.stops[0]],
            [names[leg.stops[-1]], _calls(len(leg.stops) - 2)],
            lapse(leg.wait_hours) if leg.wait_hours > INSTANT else MISSING,
            moment(leg.depart),
            lapse(leg.arrive - leg.depart),
            moment(leg.arrive),
        ]
        for leg in journey.legs
    ]
    place = names[journey.last_seen[0]]
    if not journey.is_delivered:
        rows.append(["Not delivered", place, names[journey.destination], "to the end", "never", "", ""])
    elif journey.handover_hours > INSTANT or not rows:
        rows.append(["Handover", "", place, lapse(journey.handover_hours), "", "", moment(journey.delivered)])
    return table(["By", "From", "To", "Waited", "Left", "Under way", "Arrived"], rows, words=3)


def _calls(count: int) -> html.Span | None:
    return html.Span(f"after {counted(count, 'other stop')}", className="note") if count else None
