from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models.errors import InputError
from models.registry import MODELS, model_named
from models.schema import DEMAND, Column, nodes_table
from models.settings import Settings
from twin.demos import demo_case
from twin.files.cases import build_case, read_case, with_overrides, write_case

ROOT = Path(__file__).parents[3]
EXAMPLE = ROOT / "tests" / "cases" / "metro-taxi"
PAIRS = "origin,destination,quantity\n"
DISTANCES = "origin,destination,distance\n"

OTHER_MODEL = replace(
    model_named("metro-taxi"),
    name="other",
    tables=(nodes_table(Column("role", "text", choices=("depot", "shop")), Column("due", "clock")), DEMAND),
    problems=lambda case: (),
)


@pytest.fixture
def other_model(monkeypatch):
    monkeypatch.setitem(MODELS, "other", "")
    known = {"other": OTHER_MODEL, "metro-taxi": model_named("metro-taxi")}
    monkeypatch.setattr("twin.files.cases.model_named", known.get)


def assert_same(one, other):
    assert one.settings == other.settings
    assert one.tables.keys() == other.tables.keys()
    for name, table in one.tables.items():
        pd.testing.assert_frame_equal(table, other.tables[name], check_exact=True)


def test_a_case_is_named_by_its_folder_or_its_settings(folder):
    case = read_case(folder)
    assert_same(case, read_case(str(folder / "case.toml")))
    assert case.ids == ("Z1", "Z13", "007")
    assert case.demand.tolist() == [[0, 10, 0], [0, 0, 0], [2.5, 0, 0]]
    assert case.distance[0, 2] == 5
    assert case.warnings == ()


def test_columns_that_a_file_lacks_are_there_and_empty(folder):
    (folder / "nodes.csv").write_text("id,x,y\nZ1,0,0\nZ13,3,0\n007,3,4\n")
    nodes = read_case(folder).nodes
    assert nodes["hub"].all() and nodes["hub_cost"].isna().all() and (nodes["name"] == "").all()


def test_a_square_table_equals_its_long_form(folder):
    long = read_case(folder)
    (folder / "demand.csv").write_text("from,007,Z1,Z13\nZ1,,,10\n007,,2.5,\n")
    assert_same(read_case(folder), long)


def test_a_line_may_come_back_to_its_first_stop(folder):
    (folder / "lines.csv").write_text("line,node\n1,Z1\n1,007\n1,Z1\n")
    assert read_case(folder).tables["lines"].to_dict("list") == {"line": ["1"] * 3, "node": [0, 2, 0]}


@pytest.mark.parametrize(
    ("file", "text", "message"),
    [
        ("demand.csv", PAIRS + "\nZ31,Z1,1", 'row 3, column origin: "Z31" is not in nodes.csv. Did you mean "Z13"?'),
        ("demand.csv", PAIRS + "7,Z1,1", 'Did you mean "007"?'),
        ("demand.csv", PAIRS + "Z1,007,-1", 'row 2, column quantity: "-1" is too low; it must be 0 or more.'),
        ("demand.csv", PAIRS + "Z1,007,NaN", '"NaN" is not a number'),
        ("demand.csv", PAIRS + "Z1,007,inf", '"inf" is too large'),
        ("demand.csv", PAIRS + "Z1,007,1e999", "too large"),
        ("demand.csv", PAIRS + "Z1,007,", "the cell is empty"),
        ("demand.csv", PAIRS + "Z1,007,1\nZ1,007,2", "row 3: row 2 has the same origin and destination"),
        ("demand.csv", PAIRS + "Z1,007,0", "there is no demand"),
        ("demand.csv", PAIRS, "there is no demand"),
        ("demand.csv", "origin,destination,quantty\nZ1,007,1", 'Did you mean "quantity"?'),
        ("demand.csv", "origin,destination\nZ1,007", "no column quantity"),
        ("demand.csv", "Z1,Z13,10\n007,Z1,2", "The first row must name the columns"),
        ("demand.csv", ",Z1,Z31\nZ1,0,1\n007,1,0", 'row 1, column 3: "Z31" is not in nodes.csv'),
        ("demand.csv", ",Z1,007\nZ1,0,1\n007,x,0", 'row 3, column Z1: "x" is not a number'),
        ("demand.csv", ",Z1,Z1\nZ13,1,1", 'two columns "Z1"'),
        ("demand.csv", ",Z1,007\nZ13,1,1\nZ13,1,1", "row 2 has the same origin"),
        ("nodes.csv", "id,x,y\n", "there are no nodes"),
        ("nodes.csv", "id,x,y\nZ1,0,0\nZ13,1,1\n007,2,2\nZ1,3,3", "row 5: row 2 has the same id"),
        ("nodes.csv", "id,x,y\nZ1,0,0\nZ13,1,\n007,2,2", "row 3, column y: the cell is empty"),
        ("nodes.csv", "id,x,y\nZ1,0,0\nZ13,1,1\n007,2,2\nTotal,9,9", "looks like a row of totals"),
        ("nodes.csv", "id,lat\nZ1,0\nZ13,1\n007,2", "there is no column lon"),
        ("nodes.csv", "id,lat,lon\nZ1,0,0\nZ13,121,31\n007,2,2", "it must be 90 or less"),
        ("nodes.csv", "id\nZ1\nZ13\n007", "no way to know distances"),
        ("nodes.csv", "id,hbu\nZ1,y\nZ13,y\n007,n", 'Did you mean "hub"?'),
        ("nodes.csv", "id,hub,Hub\nZ1,y,y\nZ13,y,y\n007,y,n", 'two columns "hub"'),
        ("nodes.csv", "id,hub\nZ1,y\nZ13,y\n007,maybe", "neither yes nor no"),
        ("distance.csv", DISTANCES, 'Did you mean "distances.csv"?'),
        ("distances.numbers", "", "Save it as distances.csv"),
        ("case.toml", "model = metro-taxi", "line 1, column 9"),
        ("case.toml", "format = 2\nnovelty = 1", "this is format 2"),
        ("case.toml", 'format = "2"\nnovelty = 1', 'format: must be the whole number 1, not "2"'),
        ("case.toml", "format = 0", "format: must be the whole number 1, not 0"),
        ("case.toml", 'model = "metro_taxi"', 'Did you mean "metro-taxi"?'),
        ("case.toml", "format = 1", "model: this is missing"),
    ],
)  # fmt: skip
def test_one_mistake_gives_one_message_that_names_its_file(folder, refusal, file, text, message):
    (folder / file).write_text(text)
    (problem,) = refusal()
    assert problem.startswith(file) and message in problem


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("hubs = 3", "hub = 3", 'parameters.hub: "hub" is not a known key. Did you mean "hubs"?'),
        ("hubs = 3", "", "parameters.hubs: this is missing"),
        ("hubs = 3", "hubs = 2.5", "must be a whole number, not 2.5."),
        ("hubs = 3", "hubs = 4", "only 3 candidates"),
        ("willing = 0.5", "willing = 50", "parameters.taxi.willing: must be 1 or less, not 50."),
        ("speed = 35", 'speed = "35"', 'must be a number, not "35".'),
        ("speed = 35", "speed = nan", "must be a finite number"),
        ("format = 1", "late = 1", "Did you mean penalties.late?"),
        ("0.6, 0.5,", "0.6, 0,", "traffic.speed_factor, entry 9: must be above 0, not 0."),
        ("0.6, 0.5,", "0.6,", "it has 23 and needs 24"),
        ("[uncertainty]", '[operations]\nrelease = ["25:00"]\n[uncertainty]', "does not fit a period"),
    ],
)
def test_a_bad_setting_is_put_in_plain_words(folder, refusal, old, new, message):
    file = folder / "case.toml"
    file.write_text(file.read_text().replace(old, new))
    (problem,) = refusal()
    assert problem.startswith("case.toml, ") and message in problem


def test_problems_of_every_file_come_together(folder, refusal):
    (folder / "demand.csv").unlink()
    (folder / "taxi_trips.csv").write_text("origin,destination,trips\nZ1,Z9,-4\n")
    places = [problem.partition(":")[0] for problem in refusal({"hubs": 0})]
    assert places == [
        "--set hubs=0",
        "demand.csv",
        "taxi_trips.csv, row 2, column destination",
        "taxi_trips.csv, row 2, column trips",
    ]


def test_repeats_of_one_kind_are_counted(folder, refusal):
    (folder / "demand.csv").write_text(PAIRS + "".join(f"Q{n},Z1,1\n" for n in range(217)))
    assert refusal()[5:] == ("… and 212 more like it.",)


def test_a_missing_folder_suggests_its_neighbour(folder):
    with pytest.raises(InputError, match=r'no such file or folder\. Did you mean "case"'):
        read_case(folder.with_name("caes"))


def test_without_coordinates_each_pair_needs_a_distance_one_way(folder, refusal):
    (folder / "nodes.csv").write_text("id\nZ1\nZ13\n007\n")
    (folder / "distances.csv").write_text(DISTANCES + "Z1,Z13,3\n007,Z1,5\n")
    assert 'no distance between "Z13" and "007"' in refusal()[0]


@pytest.mark.parametrize(
    ("file", "text", "message"),
    [
        ("demand.csv", "origin,destination,quantity,note\nZ1,007,1,x", 'column "note" is ignored'),
        ("costs.csv", "a,b", "this file is ignored"),
        ("distances.csv", DISTANCES + "Z1,Z13,3", '"Z1" and "007" (and 1 more pair), so coordinates give it'),
        ("nodes.csv", "id,x,y\nZ1,0,0\nZ13,0,0\n007,1,1", 'distance is 0 between "Z1" and "Z13"'),
    ],
)
def test_what_is_odd_but_usable_is_a_warning(folder, file, text, message):
    (folder / file).write_text(text)
    case = read_case(folder)
    (warning,) = case.warnings
    assert warning.startswith(file) and message in warning
    assert with_overrides(case, {"hubs": 2}).warnings == case.warnings


def test_the_reader_follows_any_models_schema(folder, other_model, refusal, tmp_path):
    (folder / "nodes.csv").write_text("id,x,y,role,due\nZ1,0,0,Depot,\nZ13,3,0,shop,9:30\n007,3,4,,\n")
    case = read_case(folder, {"model": "other"})
    assert list(case.nodes["role"]) == ["depot", "shop", ""]
    np.testing.assert_array_equal(case.nodes["due"], [np.nan, 9.5, np.nan])
    write_case(case, tmp_path / "copy")
    assert_same(read_case(tmp_path / "copy"), case)

    (folder / "nodes.csv").write_text("id,x,y,role,due\nZ1,0,0,depo,\nZ13,3,0,shop,9.5\n007,3,4,,\n")
    role, due = refusal({"model": "other"})
    assert 'Did you mean "depot"?' in role and "is not a time" in due


def test_a_change_of_model_brings_that_models_columns(folder, other_model):
    changed = with_overrides(read_case(folder), {"model": "other"})
    assert_same(changed, read_case(folder, {"model": "other"}))


ids = st.sampled_from(["007", "7", "NA", "=x", 'a,"b"', "a;b", "quantity", "两\n行"]) | st.text(
    st.characters(codec="utf-8", exclude_characters="\0\r"), min_size=1
).filter(lambda text: text == text.strip())


@settings(derandomize=True, max_examples=40, deadline=None, database=None)
@given(
    ids=st.lists(ids, min_size=3, max_size=3, unique=True),
    figures=st.lists(st.floats(1e-300, 1e15), min_size=3, max_size=3),
    cut_off=st.floats(0, 23.9),
)
def test_a_written_case_reads_back_the_same(tmp_path_factory, ids, figures, cut_off):
    keys = read_case(EXAMPLE).settings.model_dump(mode="json", exclude_unset=True)
    pairs = {"origin": [2, 0, 1], "destination": [0, 1, 1]}
    case = build_case(
        keys | {"name": ids[0], "operations": {"release": [cut_off]}},
        {
            "nodes": {"id": ids, "name": ["", *ids[1:]], "x": figures, "y": [-1.5, 0.1 + 0.2, 1 / 3]},
            "demand": pairs | {"quantity": figures},
            "taxi_trips": pairs | {"trips": figures, "willing": [0.1, np.nan, 1]},
        },
    )
    folder = tmp_path_factory.mktemp("case")
    write_case(case, folder)
    assert_same(read_case(folder), case)


def test_the_demo_reads_back_the_same(tmp_path):
    write_case(demo_case("city"), tmp_path)
    assert_same(read_case(tmp_path), demo_case("city"))


def test_a_table_left_from_another_case_is_not_adopted(folder):
    case = read_case(folder)
    (folder / "distances.csv").write_text(DISTANCES)
    with pytest.raises(InputError, match="would become part of the case"):
        write_case(case, folder)


def test_the_manual_lists_every_shared_key():
    keys = set()
    for name, field in Settings.model_fields.items():
        section = getattr(field.annotation, "__bound__", field.annotation)
        keys |= {f"{name}.{key}" for key in getattr(section, "model_fields", ())} or {name}
    page = (ROOT / "docs" / "case-format.md").read_text(encoding="utf-8").split("## case.toml")[1].split("\n## ")[0]
    assert {line.split("`")[1] for line in page.splitlines() if line.startswith("| `")} == keys


@pytest.mark.parametrize("name", ["metro-taxi-127", "new-york"])
def test_the_reference_cases_open_as_they_are(name):
    folder = ROOT.parent / "shared" / "cases" / name
    if not folder.exists():
        pytest.skip("the reference cases are not beside this checkout")
    assert read_case(folder).warnings == ()
