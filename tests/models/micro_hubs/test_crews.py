"""The default crew, judged by the simulator rather than by the schedule that chose it."""

import twin
from tests.worlds import CASES, outcome

CASE = CASES / "micro-hubs"


def test_it_keeps_the_deadlines_that_a_large_crew_does_without_overtime():
    plan = twin.plan(CASE, method="search")
    large = tuple(hub.model_copy(update={"crew": 20}) for hub in plan.facilities)
    ours, theirs = (outcome(CASE, its, "operations") for its in (plan, plan.model_copy(update={"facilities": large})))
    assert ours.on_time.mean == theirs.on_time.mean
    assert "overtime" not in set(ours.tables.costs["component"])
    assert ours.cost.mean < theirs.cost.mean
