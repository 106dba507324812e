"""The tables below the map."""

import math
from collections.abc import Sequence

from dash import html

from dashboard.figures.costs import cost_components
from dashboard.figures.hubs import SHORTEST_WAIT, WAITS, busiest_hubs
from dashboard.pages.cards import card, graph, meter, onward, swatch, table
from dashboard.pages.screening import screening
from dashboard.pages.usage import late_lanes, utilisation
from dashboard.text import MISSING, capital, duration, node_names, number, opening_hours, whole_percent
from dashboard.theme import plan_colours
from models.plan import Facility
from twin.phrases import counted, one_period, period_name, quantity_unit
from twin.results import Run


def details(run: Run) -> html.Div:
    """A card that would have nothing to say is left out."""
    whiskers = "Whiskers show the 95% interval." if run.outcome.has_interval else one_period(run.case)
    costs = card("Cost by component", whiskers, graph(cost_components(run)), name="costs")
    cards = [costs, _delivery(run), _hubs(run), _vehicles(run), _reasons(run)]
    cards += [utilisation(run), late_lanes(run), screening(run.case, run.plan)]
    return html.Div(cards, className="details")


def _vehicles(run: Run) -> html.Section:
    colours, units = plan_colours(run.plan), run.case.settings.units
    vehicles = run.outcome.tables.vehicles.query("trips > 0")
    headings = ["Vehicle", f"Carried, {quantity_unit(run.case)}", "Trips", f"Distance, {units.distance}"]
    miles = {"vmt": "VMT, miles"} | ({"empty_vmt": "Empty, miles"} if run.empty_vmt else {})
    rows = [
        [
            [swatch(colours[row.mode]), capital(row.vehicle)],
            *(number(getattr(row, name), vehicles[name].max()) for name in ("carried", "trips", "distance")),
            *(number(getattr(row, name), vehicles["vmt"].max()) for name in miles),
            whole_percent(row.fill),
            number(row.co2_kg, vehicles["co2_kg"].max()) if row.co2_kg else MISSING,
        ]
        for row in vehicles.itertuples()
    ]
    note = f"Simulated mean for a {period_name(run.case)}. Distance is what is driven on the freight's account."
    links = None if run.outcome.tables.stops.empty else onward(run.id, {"drivers": "Each driver's stops"})
    return card("Vehicles", note, links, table([*headings, *miles.values(), "Fill", "CO₂, kg"], rows), name="vehicles")


def _hubs(run: Run) -> html.Section | None:
    hubs, names = busiest_hubs(run), node_names(run.case)
    if hubs.empty:
        return None
    busiest = hubs["transferred"].max()
    waits = {column: title for column, title in WAITS.items() if hubs[column].max() >= SHORTEST_WAIT}
    terms = _terms(run.plan.facilities)
    rows = [
        [
            names[hub["hub"]],
            *(cells.get(hub["hub"], MISSING) for cells in terms.values()),
            number(hub["transferred"], busiest),
            number(hub["peak"], busiest),
            *(duration(hub[w]) for w in waits),
        ]
        for hub in hubs.to_dict("records")
    ]
    note = f"Transferred in a {period_name(run.case)}, and the most on hand at once, in {quantity_unit(run.case)}."
    headings = ["Hub", *terms, "Transferred", "Peak", *waits.values()]
    return card(counted(len(hubs), "hub"), note, table(headings, rows), name="hubs")


def _terms(hubs: Sequence[Facility]) -> dict[str, dict[str, str]]:
    """By heading and hub, the lease hours and the crew, if any hub has them."""
    columns = {
        "Open": {hub.node: opening_hours(hub.open) for hub in hubs if hub.open},
        "Crew": {hub.node: str(hub.crew) for hub in hubs if hub.crew},
    }
    return {heading: cells for heading, cells in columns.items() if cells}


def _delivery(run: Run) -> html.Section | None:
    delivery = run.outcome.tables.delivery
    if delivery.empty or not run.outcome.delivered:
        return None
    longest = delivery["hours"].max() or 1
    rows = [
        [
            f"{row.percentile:g}%",
            *(["", "never"] if math.isnan(row.hours) else [meter(row.hours / longest), duration(row.hours)]),
        ]
        for row in delivery.itertuples()
    ]
    note = "From release to delivery, of all the freight released."
    return card("Delivery times", note, table(["Freight", "", "Arrives within"], rows, words=2), name="delivery")


def _reasons(run: Run) -> html.Section | None:
    title, names = "Why shipments were late", node_names(run.case)
    reasons = run.outcome.tables.reasons.sort_values("quantity", ascending=False)
    if reasons.empty:
        return None
    kinds = reasons.groupby(["status", "reason"], as_index=False).agg({"quantity": "sum", "place": "first"})
    rows = [
        [
            capital(row.reason if row.status == "late" else f"{row.status}: {row.reason}"),
            names[row.place],
            number(row.quantity, like=run.outcome.released),
        ]
        for row in kinds.sort_values("quantity", ascending=False).itertuples()
    ]
    unit, periods = quantity_unit(run.case), counted(len(run.outcome.tables.days), period_name(run.case))
    note = f"Totals over all {periods} simulated, of {number(run.outcome.released)} {unit} released."
    links = onward(run.id, {"shipments": "Follow a late shipment"})
    return card(title, note, links, table(["Reason", "Most at", f"Freight, {unit}"], rows, words=2), name="reasons")
