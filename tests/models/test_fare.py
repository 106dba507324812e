import numpy as np
import pytest
from pydantic import ValidationError

from models.fare import Fare


def test_each_step_prices_the_distance_within_it():
    fare = Fare(base=14, steps=[[3, 2.5], [15, 3.8]])
    assert fare.at(np.array([0, 3, 5, 20])) == pytest.approx([14, 14, 14 + 2 * 2.5, 14 + 12 * 2.5 + 5 * 3.8])


def test_rounding_comes_before_the_cap():
    fare = Fare(base=3, steps=[[6, 0.1]], round_up=1, max=4.5)
    assert fare.at(np.array([6, 6.1, 16, 17])).tolist() == [3, 4, 4, 4.5]


def test_float_error_does_not_round_up():
    assert Fare(base=0, steps=[[0, 0.1]], round_up=0.1).at(np.array([3.0])) == pytest.approx([0.3])


def test_steps_must_ascend():
    with pytest.raises(ValidationError, match="3 comes after 15"):
        Fare(base=1, steps=[[15, 1], [3, 2]])
