import pytest

from models.checker import check, reprice
from models.plan import Facility, Timetable, WhenFull
from tests.models.vrptw import towns
from tests.models.vrptw.towns import town
from twin.files.cases import with_overrides

CASE = town({"A": (30, 0, 6, None, 9), "B": (0, 30, 6, None, 12)}, closes=13, fleet=1, per_hour=6.0)
A, B = (1, 6), (2, 6)


def planned(*shifts):
    return towns.planned(CASE, *shifts)


def with_second_load(**changes):
    """The right plan, whose loads leave at 07:30 and 08:30, with the second one changed."""
    plan = planned([[A], [B]])
    return plan.model_copy(update={"services": (plan.services[0], plan.services[1].model_copy(update=changes))})


def leaving(hour):
    return with_second_load(leaves=Timetable(at=(hour,), vehicles=1))


def test_only_decisions_are_read():
    verdict = check(CASE, with_second_load(tariff=(), hours=(0.0, 0.0), distances=(0.0, 0.0), earliest=None))
    assert (verdict.cost, verdict.violations) == (pytest.approx(120 + 2 * 6), ())


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        (planned([[A, B]]), "carries 12: 2 above the capacity of 10"),
        (planned([[A]], [[B]]), "uses 2 trucks, but truck.fleet is 1"),
        (with_second_load(pool=None), "uses 2 trucks"),
        (planned([[A]]), "from D to B has no routing"),
        (leaving(11.75), "serves B at 12:15, after its deadline of 12:00"),
        (leaving(12.5), "back at 13:30, after the depot closes at 13:00"),
        (leaving(8.0), 'not back from "load 1" until 08:30'),
        (leaving(6.0), "before the depot opens at 07:00"),
        (with_second_load(leaves=WhenFull()), "one truck at one time"),
        (with_second_load(stops=("D", "B")), "and come back"),
        (with_second_load(stops=("D", "B", "A", "B", "D")), "calls at B 2 times"),
        (with_second_load().model_copy(update={"facilities": (Facility(node="A"),)}), "opens a hub at A"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_broken_rule_is_named(plan, message):
    assert message in "\n".join(reprice(CASE, plan)[1])


@pytest.mark.parametrize("rule", ["truck.reload", "truck.split"])
def test_reloading_and_splitting_can_be_forbidden(rule):
    plan = planned([[A, (2, 1)], [(2, 5)]])
    assert check(CASE, plan).violations == ()
    (violation,) = check(with_overrides(CASE, {rule: False}), plan).violations
    assert f"{rule} is false" in violation


def test_restating_keeps_the_decisions_and_takes_the_new_facts():
    plan = planned([[A], [B]])
    restated, violations = reprice(with_overrides(CASE, {"truck.speed": 120, "truck.fixed": 5}), plan)
    assert [load.leaves for load in restated.services] == [load.leaves for load in plan.services]
    assert restated.services[0].hours == pytest.approx((0.25, 0.25))
    assert (restated.cost, violations) == (pytest.approx(120 + 2 * 5 + 1.25 * 6), ())  # 15 minutes' wait at A
