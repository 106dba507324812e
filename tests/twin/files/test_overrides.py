import numpy as np
import pytest

from models.errors import InputError
from twin.files.cases import read_case, with_overrides
from twin.files.findings import Findings
from twin.files.overrides import apply_overrides, parse_assignments


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("8", 8),
        (" 0.25", 0.25),
        ("vrptw", "vrptw"),
        ("a=b", "a=b"),
        ('"8"', "8"),
        ("[08:00, 18:00]", ["08:00", "18:00"]),
        ("{base = 2}", {"base": 2}),
    ],
)
def test_a_value_is_toml_or_else_text(text, value):
    assert parse_assignments([f"key={text}"]) == {"key": value}


def test_an_assignment_needs_a_key_and_a_value():
    with pytest.raises(InputError) as raised:
        parse_assignments(["hubs", "=3", "hubs=", "hubs=3"])
    assert len(raised.value.problems) == 3


def test_overriding_a_case_equals_reading_it_so(folder):
    overrides = {"hubs": np.int64(2), "taxi.fare.base": 1, "penalties.late": 3, "parameters.detour": 2}
    case = read_case(folder)
    changed = with_overrides(case, overrides)
    assert changed.settings == read_case(folder, overrides).settings
    assert (changed.parameters.hubs, changed.settings.penalties.late, changed.distance[0, 2]) == (2, 3, 10)
    assert changed.parameters.taxi.fare.steps == case.parameters.taxi.fare.steps
    assert np.shares_memory(*(its.tables["demand"]["quantity"].to_numpy() for its in (changed, case)))
    assert changed.tables["demand"].equals(case.tables["demand"])
    changed.tables["demand"].loc[0, "quantity"] = 99
    assert case.tables["demand"].loc[0, "quantity"] == 10
    assert changed.nodes.equals(case.nodes)


def test_a_lists_entry_is_reached_by_its_name():
    data, findings = {"parameters": {"vehicles": [{"name": "truck"}, {"name": "plane"}]}}, Findings()
    document = apply_overrides(data, {"vehicles.plane.fixed": 40, "vehicles.plan.fixed": 1}, findings)
    assert document.data["parameters"]["vehicles"][1] == {"name": "plane", "fixed": 40}
    assert document.place(("parameters", "vehicles", 1, "fixed")) == "--set vehicles.plane.fixed=40"
    assert findings.errors[0].endswith('no entry named "plan". Did you mean "plane"?')
    assert "fixed" not in data["parameters"]["vehicles"][1]


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("hubs", 9, "only 3 candidates"),
        ("hubs", "many", "must be a whole number"),
        ("hubs.most", 1, 'has no part "most"'),
        ("taxy.willing", 1, 'Did you mean "taxi"?'),
        ("uncertanty.demand_cv", 1, 'Did you mean "uncertainty"?'),
        ("demand_scale", 2, "Did you mean uncertainty.demand_scale?"),
        ("model", "metro", 'Did you mean "metro-taxi"?'),
    ],
)
def test_an_error_names_the_override_and_not_the_file(refusal, key, value, message):
    (problem,) = refusal({key: value})
    assert problem.startswith(f"--set {key}={value}: ") and message in problem


def test_a_parameter_that_looks_like_a_top_level_key_is_still_a_parameter():
    data = {"model": "hub-tours", "parameters": {"modes": [{"name": "ship"}]}}
    document = apply_overrides(data, {"modes.ship.cost_factor": 0.15}, Findings())
    assert document.data == data | {"parameters": {"modes": [{"name": "ship", "cost_factor": 0.15}]}}
