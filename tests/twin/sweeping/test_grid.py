"""What `--vary` accepts, and the points that it makes."""

import itertools

import numpy as np
import pytest

from models.errors import InputError
from twin.studies.sweeping.grid import parse_axes, plain_axes, points_of, written


@pytest.mark.parametrize(
    ("given", "values"),
    [
        ("1, 2.5,true", [1, 2.5, True]),
        ("2:10:4,15", [2, 6, 10, 15]),
        ("0.1:0.3:0.1", [0.1, 0.2, 0.3]),
        ("9:4:-2", [9, 7, 5]),
        ("single,St John's,O'Hare", ["single", "St John's", "O'Hare"]),
        ('"a,b",08:00,007', ["a,b", "08:00", "007"]),
        ("[08:00,18:00],[]", [["08:00", "18:00"], []]),
        ("[[0,24],[400,36]],[[0,36]]", [[[0, 24], [400, 36]], [[0, 36]]]),
        ('{air=1,road=2},[{name="x]"}]', [{"air": 1, "road": 2}, [{"name": "x]"}]]),
    ],
)
def test_values_are_read_and_written_back(given, values):
    (read,) = parse_axes([f"key={given}"]).values()
    assert (read, [type(value) for value in read]) == (values, [type(value) for value in values])
    assert parse_axes([f"key={','.join(map(written, values))}"]) == {"key": values}


def test_every_faulty_list_is_reported_at_once():
    with pytest.raises(InputError) as error:
        parse_axes(["a", "b=1,,2", "c=1:5:0", "d=5:1:1", "e=0:1000000000000:1", "f=1", "f=2"])
    assert [problem.split()[1][0] for problem in error.value.problems] == list("abcdef")


def test_a_grid_has_every_combination_and_together_goes_in_step():
    axes = plain_axes({"a": np.arange(2), "b": "x,y"})
    assert [tuple(point.values()) for point in points_of(axes, False)] == [(0, "x"), (0, "y"), (1, "x"), (1, "y")]
    assert points_of(axes, True) == [{"a": 0, "b": "x"}, {"a": 1, "b": "y"}]


@pytest.mark.parametrize(
    ("vary", "together", "message"),
    [
        ({}, False, "Say what to vary"),
        ({"a": []}, False, "one value or more"),
        ({"a": 3}, False, "one value or more"),
        ({"a": itertools.count()}, False, "at most 500"),
        (dict.fromkeys("abcdef", range(100)), False, "1,000,000,000,000 points"),
        ({"a": [1, 2], "b": [1]}, True, "a has 2, b has 1"),
    ],
)
def test_grids_that_are_refused(vary, together, message):
    with pytest.raises(InputError, match=message):
        points_of(plain_axes(vary), together)
