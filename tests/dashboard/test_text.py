import pytest

import twin
from dashboard.text import duration, signed_points
from twin.phrases import quantity_unit


@pytest.mark.parametrize(("hours", "shown"), [(0.5, "30 min"), (30, "30.0 h"), (71.8, "3 days"), (101, "4 days 5 h")])
def test_a_duration_takes_the_unit_that_suits_it(hours, shown):
    assert duration(hours) == shown


@pytest.mark.parametrize(
    ("unit", "plural"),
    [("parcel", "parcels"), ("box", "boxes"), ("batch", "batches"), ("delivery", "deliveries"), ("tray", "trays")],
)
def test_a_unit_that_is_a_word_takes_its_plural(run, unit, plural):
    assert quantity_unit(twin.load(run.case, {"units.quantity": unit})) == plural


def test_no_change_in_a_share_has_no_sign():
    assert [signed_points(change) for change in (0.0, -1e-7, 0.012, -0.012)] == ["0.00", "0.00", "+1.20", "−1.20"]
