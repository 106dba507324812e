import json

import pytest

from models.errors import InputError
from models.plan import Chain, Facility, OnDemand, Passing, Plan, Routing, Service, Timetable, Vehicle
from twin.files.plans import read_plan, write_plan

PLAN = Plan(
    cost=0.1 + 0.2,
    release=(8.0, 8 + 1 / 7),  # the second is no whole number of seconds
    vehicles=(Vehicle(name="van", mode="truck", speed=30),),
    facilities=(Facility(node='Zü "007"', open=(6.5, 25.0)),),
    services=(
        Service(id="full", vehicle="van", stops=("A", "B")),
        Service(id="now", vehicle="van", stops=("A", "B"), leaves=OnDemand()),
        Service(id="timed", vehicle="van", stops=("A", "B"), leaves=Timetable(at=(9.25,))),
        Service(id="cab", vehicle="van", stops=("A", "B"), leaves=Passing(trips=3, fallback="full")),
    ),
    routings=(Routing(origin="A", destination="B", chains=(Chain(services=("cab",)),), by=17.5),),
)


@pytest.fixture
def file(tmp_path):
    write_plan(PLAN, tmp_path / "plan.json")
    return tmp_path / "plan.json"


@pytest.mark.parametrize("plan", [PLAN, Plan(vehicles=(), services=(), routings=())], ids=["full", "empty"])
def test_a_written_plan_reads_back_the_same(file, plan):
    write_plan(plan, file)
    assert read_plan(file) == plan


def test_the_file_is_a_summary_and_then_a_line_for_each_entry(file):
    text = file.read_text(encoding="utf-8")
    assert list(json.loads(text))[:3] == ["format", "status", "hubs"]
    routing = '{"origin": "A", "destination": "B", "chains": [{"services": ["cab"]}], "by": "17:30"}'
    assert f"    {routing}" in text.splitlines()


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda text: text[:-40], "cut short"),
        (lambda text: "", "the file is empty"),
        (lambda text: "id,x,y", "not a plan"),
        (lambda text: "[1, 2]", "not a plan"),
        (lambda text: '{"cost": 1}', "not a plan"),
        (lambda text: text.replace('"format": 1,', '"format": 1'), "line 3, column 3: this is not valid"),
        (lambda text: text.replace('"format": 1', '"format": 2'), "this is format 2"),
        (lambda text: '{"format": 2, "lanes": []}', "this is format 2"),
        (lambda text: text.replace('"format": 1,', ""), "format: this is missing"),
        (lambda text: text.replace('"format": 1', '"format": true'), "must be the whole number 1, not true"),
        (lambda text: text.replace('"trips": 3', '"trips": 1, "trips": 3'), '"trips" is given twice'),
        (lambda text: text.replace('"trips"', '"trps"'), 'Did you mean "trips"?'),
        (lambda text: text.replace('"on_demand"', '"soon"'), "services, entry 2, leaves: must have as its"),
        (lambda text: text.replace("30.0", "NaN"), "vehicles, entry 1, speed: must be a finite number"),
    ],
)
def test_a_bad_file_is_refused_with_its_name_and_the_place(file, edit, message):
    file.write_text(edit(file.read_text(encoding="utf-8")), encoding="utf-8")
    with pytest.raises(InputError) as raised:
        read_plan(file)
    (problem,) = raised.value.problems
    assert problem.startswith(str(file)) and message in problem
