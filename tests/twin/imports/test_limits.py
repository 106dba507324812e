import pytest

from twin.imports.limits import with_limits

SETTINGS = {"model": "hub-median", "parameters.hubs": 6, "parameters.truck.capacity": 500}


def test_limits_follow_the_demand_and_are_named_as_placeholders():
    """The busiest of six hubs is taken to handle half of all freight."""
    settings, note = with_limits(SETTINGS, 8000, 20)
    assert (settings["operations.sort_rate"], settings["operations.storage"]) == (4000 / 4, 4000 * 1.5)
    more = with_limits(SETTINGS, 800_000, 20)[0]
    assert more["operations.spot_limit"]["truck"] > 5 * settings["operations.spot_limit"]["truck"]
    named = [key.removeprefix("operations.") for key in settings.keys() - SETTINGS.keys()]
    assert "placeholders" in note and len(named) == 7 and all(key in note for key in named)


@pytest.mark.parametrize(("unit", "size"), [("kg", 25), ("t", None), ("parcel", None)])
def test_a_shipment_is_made_smaller_only_where_it_is_coarse(unit, size):
    settings, _ = with_limits(SETTINGS | {"units.quantity": unit}, 8000, 20)
    assert settings.get("operations.shipment_size") == size
