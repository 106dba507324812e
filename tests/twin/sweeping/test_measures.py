"""The further measures, on a network that can be counted by hand."""

import pytest

import twin
from models.plan import Facility, Passing
from tests.worlds import lane, network, route, world
from twin.studies.sweeping.measures import readings, rings_of


def test_routes_and_trucks_by_ring():
    case = world({"A": 0, "B": 1, "C": 3, "D": 6, "E": 20, "F": 40}, {"CA": 100, "EA": 25, "FA": 50, "DA": 25})
    taxi = lane("taxi", "DB", "taxi", "unit", leaves=Passing(trips=100, fallback="DB"))
    plan = network(
        [taxi, *(lane(stops, stops) for stops in ("CA", "EB", "BA", "FC", "CB", "DB"))],
        [route("CA", "CA"), route("EA", "EB", "BA"), route("FA", "FC", "CB", "BA"), route("DA", "taxi", "BA")],
        facilities=(Facility(node="B"), Facility(node="C")),
    )
    rings = rings_of(case)  # everything goes to A
    assert list(rings.items())[::2] == [("A", "centre"), ("C", "middle"), ("E", "outer")]

    result = twin.simulate(case, plan, causes="none", replications=1, days=1, workers=1)
    found = {(its.measure, its.part): its for its in readings(result, rings)}
    assert [found["routes", kind].planned for kind in ("direct", "one hub", "two or more")] == [0.5, 0.25, 0.25]
    # A gets 200 by truck, E and F send 75, the 50 between the hubs count half for each, and the taxi's 25 not at all.
    for key, expected in {
        ("transfers", ""): 0.75,
        ("truck_freight", "centre"): 225,
        ("truck_freight", "middle"): 25,
        ("truck_freight", "outer"): 75,
        ("truck_trips", "outer"): 1.5,
        ("carried", "taxi"): 25,
    }.items():
        assert (found[key].planned, found[key].mean) == pytest.approx((expected, expected)), key
