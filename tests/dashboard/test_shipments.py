import math
from dataclasses import replace

import numpy as np
import pytest

import twin
from dashboard.figures.geography import positions
from dashboard.figures.journey_map import journey_map
from dashboard.figures.journey_timeline import journey_timeline
from dashboard.figures.journeys import Journey, Leg
from dashboard.pages.shipments import listing
from dashboard.pages.shipments.choices import Choices
from dashboard.pages.shipments.reasons import verdict
from dashboard.pages.shipments.search import search
from dashboard.pages.shipments.story import story, why
from dashboard.theme import mode_colours
from tests.dashboard.troubled import troubled
from twin.exports.examples import example
from twin.phrases import percent
from twin.studies.tracing import trace

NAMES = {"Z1": "Dock", "Z2": "Hub", "Z3": "Shop"}
LEGS = (Leg("a", "truck", ("Z1", "Z2"), 8, 8.5, 9), Leg("b", "cart", ("Z2", "Z3"), 9, 11, 11.5))
LATE = Journey(7, "Z1", "Z3", 1.0, 8, 11.25, 11.75, "late", "waited for the crew", "Z2", LEGS)
LOST = replace(LATE, delivered=math.nan, status="undelivered", reason="waited for a disruption to end", legs=LEGS[:1])
UNROUTED = replace(LOST, reason="the plan has no route for it", place="Z1", legs=(), due=math.inf)
COLOURS = mode_colours(["truck", "cart"])


@pytest.fixture(scope="module")
def bad(run, tmp_path_factory):
    return troubled(run, tmp_path_factory.mktemp("troubled"))


@pytest.fixture(scope="module")
def traced(bad):
    return trace(bad)


def test_the_worst_come_first_and_agree_with_the_stored_tables(bad, traced):
    stored, found = bad.outcome.tables.shipments, search(traced, Choices())
    assert found.journey.status == "undelivered" and found.journey.shipment == found.rows["shipment"].iloc[0]
    assert {status: found.counts[status] for status in ("late", "undelivered")} == dict(stored["status"].value_counts())
    late = search(traced, Choices(status="late")).rows
    assert list(late["delivered"] - late["due"]) == pytest.approx(
        list((stored["delivered"] - stored["due"]).nlargest(10))
    )
    assert verdict(bad).startswith(f"{percent(1 - bad.outcome.on_time.mean)} of the freight was late or undelivered")


def test_filters_combine_and_pages_leave_none_out(bad, traced):
    slow = bad.outcome.tables.shipments.query("reason.str.contains('too slow')")
    origin, destination = slow.groupby(["origin", "destination"]).size().idxmax()
    stored = slow[(slow["origin"] == origin) & (slow["destination"] == destination)]
    choices = Choices(reason="tight", origin=origin, destination=destination)
    pages = math.ceil(search(traced, choices).page.total / 10)
    rows = [search(traced, replace(choices, page=page + 1)).rows for page in range(pages)]
    assert pages > 1 and sorted(np.concatenate([its["released"] for its in rows])) == pytest.approx(
        sorted(stored["released"])
    )


def test_with_none_late_the_closest_calls_are_listed_and_twins_share_a_row(traced):
    timely = traced.shipments.query("status == 'on time' and day >= 0")
    closest = (timely["due"] - timely["delivered"]).idxmin()
    shipments = traced.shipments.assign(
        day=np.where(traced.shipments["status"] == "on time", traced.shipments["day"], -1)
    )
    twin_ = timely.index[-1]
    shipments.loc[twin_] = shipments.loc[closest].replace({closest: twin_})
    found = search(replace(traced, shipments=shipments), Choices())
    assert found.journey.shipment == closest and list(found.rows["alike"][:2]) == [1, 0]
    assert listing.tally(found, late_elsewhere=False).endswith("shipments was late. Closest calls first.")


def test_values_that_mean_nothing_are_dropped(bad, traced):
    query = {"status": "lost", "reason": "x", "origin": "Z1", "destination": "Mars", "page": "-1", "shipment": "²"}
    assert Choices.read(query, bad) == Choices(origin="Z1")
    assert search(traced, Choices(shipment=10**12)).journey is None


@pytest.mark.parametrize(
    ("journey", "sentence"),
    [
        (
            LATE,
            "It arrived 30 min late. The main reason, at Hub: waited for the crew. Its longest wait was 2.0 h, at Hub.",
        ),
        (LOST, "It was never delivered, and got no further than Hub: waited for a disruption to end."),
        (UNROUTED, "It was never delivered, and got no further than Dock: the plan has no route for it."),
        (replace(LATE, status="on time", due=12, legs=()), "It arrived on time, with 15 min to spare."),
        (replace(LATE, status="on time", due=math.inf, legs=()), "It had no deadline, and arrived in 3.8 h."),
    ],
)
def test_each_kind_of_ending_is_told_and_drawn(run, journey, sentence):
    assert why(journey, NAMES) == sentence
    drawn = replace(journey, legs=tuple(replace(leg, mode="truck") for leg in journey.legs))
    assert "<b>%{x}" not in "".join(part.children.figure.to_json() for part in story(run, drawn)[2:4]).replace(
        "\\u003c", "<"
    ).replace("\\u003e", ">")


def test_the_timeline_accounts_for_every_hour_from_release_to_delivery():
    figure = journey_timeline(LATE, NAMES, COLOURS)
    bars = sorted((bar.base[0], bar.base[0] + bar.x[0], bar.marker.color) for bar in figure.data)
    assert [bar[:2] for bar in bars] == [(8, 8.5), (8.5, 9), (9, 11), (11, 11.5), (11.5, 11.75)]
    assert (bars[1][2], bars[3][2]) == (COLOURS["truck"], COLOURS["cart"])
    assert [shape.x0 for shape in figure.layout.shapes if shape.type == "line"] == [8, 11.25]


def test_a_ride_on_a_tour_is_drawn_through_the_tours_stops():
    _, case = example("vrptw")
    plan = twin.plan(case, time_limit=0.1)
    traced = trace(twin.simulate(case, plan, replications=1, days=1, workers=1, causes="none"))
    tour = max(plan.services, key=lambda service: len(service.stops))
    last = tour.stops[-2]
    journey = search(traced, Choices(destination=last)).journey
    assert len(tour.stops) > 3 and [leg.stops for leg in journey.legs] == [tuple(tour.stops[:-1])]
    (line,) = (its for its in journey_map(case, plan, journey, mode_colours(["truck"])).data if its.mode == "lines")
    assert np.column_stack([line.x, line.y]) == pytest.approx(positions(case)[[case.index[n] for n in tour.stops[:-1]]])
