"""Entropy-weighted TOPSIS."""

import numpy as np
import pandas as pd
import pytest

from models.screening import screen


def shortlist(size, price, keep=1, forced=()):
    sites = pd.DataFrame({"id": list("ABC")[: len(size)], "name": "", "size": size, "price": price})
    return screen(sites, ("size",), ("price",), keep, np.array(forced, np.int64))


def test_a_worked_example():
    """Merits are (0, ½, 1) and (1, 0, 1), so shares are (0, ⅓, ⅔) and (½, 0, ½).

    Entropies: 0.63651 / ln 3 = 0.57938 and ln 2 / ln 3 = 0.63093. Weights: 0.42062 and 0.36907, over 0.78969.
    A is 0.53264 from the best and 0.46736 from the worst; B is 0.53791 and 0.26632; C is the best.
    """
    found = shortlist([10, 20, 30], [4, 8, 4], keep=2)
    assert found.weights["weight"].tolist() == pytest.approx([0.53264, 0.46736], abs=1e-5)
    assert found.ranking["id"].tolist() == ["C", "A", "B"]
    assert found.ranking["score"].tolist() == pytest.approx([1, 0.46736, 0.33115], abs=1e-5)
    assert found.ranking["kept"].tolist() == [True, True, False]


def test_a_forced_hub_stays_on_top_of_the_best():
    assert shortlist([10, 20, 30], [4, 8, 4], forced=[1]).ranking["kept"].tolist() == [True, False, True]


@pytest.mark.parametrize(
    ("size", "price", "weights", "scores"),
    [
        ([-1e308, 0, 1e308], [0, 0, 0], [1, 0], [1, 0.5, 0]),
        ([7, 7], [0, 0], [0.5, 0.5], [1, 1]),
        ([3], [-2], [0.5, 0.5], [1]),
        ([], [], [0.5, 0.5], []),
    ],
)
@pytest.mark.filterwarnings("error")
def test_awkward_columns(size, price, weights, scores):
    found = shortlist(size, price)
    assert (found.weights["weight"].tolist(), found.ranking["score"].tolist()) == (weights, scores)
