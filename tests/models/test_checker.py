import pytest

from models.checker import check
from models.errors import InputError
from models.plan import Chain, Facility, Passing, Routing, Timetable
from tests.worlds import lane, network, route, world

CASE = world({"A": 0, "H": 5, "B": 12}, {"AB": 75})
LANES = [lane("in", "AH"), lane("out", "HB", per="distance", rate=2.0)]
HUB = [Facility(node="H")]


def test_a_hand_written_plan_is_priced_by_its_own_tariffs():
    verdict = check(CASE, network(LANES, [route("AB", "in", "out")], facilities=HUB))
    assert (verdict.cost, verdict.vmt, verdict.violations) == (1.5 * 100 + 1.5 * 7 * 2, 1.5 * 12, ())


@pytest.mark.parametrize(
    ("services", "routings", "hubs", "fault"),
    [
        (LANES, [route("AB", "in", "out")], [], "changes service at H, which is not an open hub"),
        (LANES, [route("AB", "in")], HUB, 'service "in" does not go from A to B'),
        (LANES, [route("AB", "in", "away")], HUB, '"away" is not among the plan\'s services'),
        (LANES, [route("AB")], HUB, "a chain has no services"),
        (LANES, [route("AZ", "in")], HUB, 'no node "Z"'),
        (LANES * 2, [], HUB, "listed twice"),
        ([lane("in", "AH", "mule")], [], HUB, '"mule" is not among the plan\'s vehicles'),
        ([lane("cab", "AH", "taxi", leaves=Passing(trips=1.0, fallback="out")), *LANES], [], HUB, "its fallback"),
        ([lane("tour", "HAB")], [route("AB", "tour")], HUB, "board at its first stop only"),
        (
            LANES,
            [Routing(origin="A", destination="B", chains=(Chain(services=("in", "out"), share=0.9),))],
            HUB,
            "add up to 0.9",
        ),
    ],
)
def test_a_plan_that_cannot_be_followed_is_bad_input(services, routings, hubs, fault):
    with pytest.raises(InputError, match=fault):
        check(CASE, network(services, routings, facilities=hubs))


def test_broken_rules_are_violations():
    one_truck = lane("in", "AH", leaves=Timetable(at=("09:00",), vehicles=1))
    plan = network([one_truck, LANES[1]], [route("AB", "in", "out")], facilities=[Facility(node="H", capacity=70.0)])
    assert check(CASE, plan).violations == (
        "Hub H handles 75, above its capacity of 70.",
        'Service "in" must carry 75 a period, but has room for 50.',
    )
    assert check(CASE, network(LANES, [])).violations == ("The demand of 75 from A to B has no routing.",)
