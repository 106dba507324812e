"""What tags mean to a driver, a walker and a cyclist."""

from math import inf

import pytest

from twin.imports.osm import values
from twin.imports.osm.travellers import DIRECTIONS, Cyclist, Driver, Walker

EVERYONE = (Driver(), Walker(), Cyclist())
SIGNS = {(True, True): "=", (True, False): ">", (False, True): "<", (False, False): "x"}


def tags(text):
    return dict(pair.split("=") for pair in text.split())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("", "==="),
        ("oneway=yes", ">=>"),
        ("oneway=-1", "<=<"),
        ("oneway=yes oneway:bicycle=no", ">=="),
        ("oneway=yes cycleway:left=opposite_lane", ">=="),
        ("oneway:foot=yes", "=>="),
        ("oneway=reversible", "x=x"),
        ("junction=roundabout", ">=>"),
        ("highway=motorway", ">xx"),
        ("highway=motorway oneway=no", "=xx"),
        ("highway=trunk sidewalk=both", "==x"),
        ("highway=steps", "x=x"),
        ("highway=cycleway", "xx="),
        ("highway=footway access=yes", "x=="),
        ("highway=pedestrian motor_vehicle=delivery", "==="),
        ("highway=construction foot=yes", "xxx"),
        ("access=no", "xxx"),
        ("access=no foot=yes", "x=x"),
        ("vehicle=no motorcar=yes", "==x"),
        ("motor_vehicle:backward=no", ">=="),
        ("motor_vehicle=agricultural;forestry", "x=="),
        ("motor_vehicle=agricultural;delivery", "==="),
        ("maxheight=1.8", "x=="),
        ("maxweight=3.5", "==="),
    ],
)
def test_who_may_go_which_way(text, expected):
    way = tags(f"highway=residential {text}")
    assert "".join(SIGNS[tuple(who.passage(way, d).kmh > 0 for d in DIRECTIONS)] for who in EVERYONE) == expected


def test_the_options_close_streets():
    assert not Driver(weight_tonnes=7.5).passage(tags("highway=primary maxweight=3.5"), "forward").kmh
    assert not Walker(takes_steps=False).passage(tags("highway=steps"), "forward").kmh
    assert Walker(takes_steps=False).passage(tags("highway=steps ramp=yes"), "forward").kmh


def test_a_driver_keeps_to_four_fifths_of_each_directions_limit():
    way = tags("highway=primary maxspeed=50 maxspeed:backward=de:zone30")
    assert [Driver().passage(way, direction).kmh for direction in DIRECTIONS] == [40, 24]
    assert Driver().passage(tags("highway=primary maxspeed=signals"), "forward").kmh == 65


def test_figures_in_any_unit():
    limits = {"30 mph": 48.28, "de:rural": 100, "xx:urban": 50, "gb:zone20": 32.19, "de:30": 30, "70;50": 50}
    assert {text: values.speed_limit(text) for text in limits} == pytest.approx(limits, abs=0.01)
    assert [values.speed_limit(text) for text in ("0", "", "fast", "-5", "nan")] == [None] * 5
    assert [values.metres(text) for text in ("3,5 m", "6'6\"", "default")] == pytest.approx([3.5, 1.9812, inf])
    assert [values.tonnes(text) for text in ("7.5", "1500 kg", "none")] == [7.5, 1.5, inf]
    assert [values.seconds(text) for text in ("20", "1:30", "0:01:30", "soon")] == [1200, 5400, 90, 0]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("barrier=bollard", [inf, 0, 0]),
        ("barrier=bollard motor_vehicle=yes", [0, 0, 0]),
        ("barrier=gate", [60, 0, 0]),
        ("barrier=gate access=no foot=yes", [inf, 0, inf]),
        ("barrier=stile", [inf, 0, inf]),
        ("barrier=wall", [inf, inf, inf]),
        ("highway=traffic_signals", [2, 2, 2]),
    ],
)
def test_what_a_node_costs(text, expected):
    assert [who.delay_seconds(tags(text)) for who in EVERYONE] == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("restriction=no_left_turn", ["no", "", "no"]),
        ("restriction=only_straight_on except=psv;bicycle", ["only", "", ""]),
        ("restriction=no_u_turn except=motorcar", ["", "", "no"]),
        ("restriction:hgv=no_left_turn", ["", "", ""]),
        ("restriction:motorcar=no_left_turn", ["no", "", ""]),
        ("restriction=no_right_turn_on_red", ["", "", ""]),
    ],
)
def test_whom_a_restriction_binds(text, expected):
    assert [who.turn_rule(tags(text)) for who in EVERYONE] == expected
