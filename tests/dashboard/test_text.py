import pytest

from dashboard.text import duration


@pytest.mark.parametrize(("hours", "shown"), [(0.5, "30 min"), (30, "30.0 h"), (71.8, "3 days"), (101, "4 days 5 h")])
def test_a_duration_takes_the_unit_that_suits_it(hours, shown):
    assert duration(hours) == shown
