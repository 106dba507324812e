"""Forced hubs and screening, from the files to the command line."""

import pytest

import twin
from tests.twin.test_cli import answer, cli
from twin.files.cases import write_case

# "Hub costs" would be refused as a slip for hub_cost, were it not named.
NODES = "id,name,x,y,Floor area,Hub costs\nZ1,Ankara,0,0,10,4\n\nZ13,Ereğli,3,0,20,8\n007,Ereğli,3,4,30,4\n"
SCREENING = {"hubs": 1, "screening.benefits": ["floor_area"], "screening.costs": "Hub costs", "screening.keep": 2}
SET = ["--set", "hubs=1", "--set", "screening={benefits=['Floor area'], costs=['Hub costs'], keep=1}"]


@pytest.fixture(autouse=True)
def nodes(folder):
    (folder / "nodes.csv").write_text(NODES, encoding="utf-8")


def test_named_columns_are_read_and_survive_writing_and_overrides(folder, tmp_path):
    case = twin.load(folder, SCREENING)
    write_case(case, tmp_path / "copy")
    for its in (case, twin.load(tmp_path / "copy"), twin.load(case, {"hubs": 2})):
        assert (its.screening.ranking["id"].tolist(), its.warnings) == (["007", "Z1", "Z13"], ())
        assert its.candidates.tolist() == [0, 2]


def test_a_loaded_case_can_be_screened_on_a_column_that_it_ignored(folder):
    (folder / "nodes.csv").write_text(NODES.replace("Hub costs", "Rent"), encoding="utf-8")
    case = twin.load(twin.load(folder, {"hubs": 1}), {"screening": {"benefits": "rent", "keep": 1}})
    assert case.candidates.tolist() == [1]
    assert [warning.split('"')[1] for warning in case.warnings] == ["Floor area"]


def test_a_shut_hub_is_not_ranked_and_needs_no_figure(folder):
    (folder / "nodes.csv").write_text(NODES.replace("30", ""), encoding="utf-8")
    assert set(twin.load(folder, SCREENING | {"shut": "007"}).screening.ranking["id"]) == {"Z1", "Z13"}


@pytest.mark.parametrize(("cell", "fault"), [("big", '"big" is not a number'), ("", "the cell is empty")])
def test_a_bad_cell_is_located(folder, refusal, cell, fault):
    (folder / "nodes.csv").write_text(NODES.replace("20", cell), encoding="utf-8")
    (problem,) = refusal(SCREENING)
    assert problem.startswith(f"nodes.csv, row 4, column Floor area: {fault}")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"screening.benefits": "Flor area"}, 'Did you mean "Floor area"?'),
        ({"screening.benefits": "hub costs"}, "is named twice"),
        ({"open": "Ankra"}, 'Did you mean "Ankara"?'),
        ({"shut": "EREGLI"}, 'Give the id: "Z13" or "007".'),
        ({"open": "ankara", "shut": "Z1"}, '"Ankara" is forced both open and shut'),
        ({"open": ["Z1", "007"]}, "2 are forced open"),
        ({"hubs": 3}, "leave only 2 candidates"),
    ],
)
def test_refusals(refusal, change, message):
    (problem,) = refusal(SCREENING | change)
    assert message in problem


def test_flags_add_to_the_case_and_the_ranking_is_shown(folder):
    found = answer(
        "plan", folder, *SET, "--set", "hubs=2", "--set", "open=Z13", "--open", "Ankara", "--method", "search"
    )
    assert found["hubs"] == ["Z1", "Z13"]
    assert [row["forced"] for row in found["screening"]["ranking"]] == [False, True, True]
    assert "0.533" in cli("check", folder, *SET).stdout
    assert answer("check", folder, *SET, "--shut", "Z31", status=2)["errors"][0].startswith('--shut: "Z31"')


def test_a_stored_run_keeps_its_screening_for_the_dashboard(folder, tmp_path):
    from dashboard.pages.overview import overview

    case = twin.load(folder, SCREENING)
    run = twin.run(case, method="search", replications=2, days=1, causes="none", workers=1, runs=tmp_path / "runs")
    reopened = twin.load_run(run.id, runs=tmp_path / "runs")
    assert reopened.to_dict()["screening"] == case.screening.to_dict()
    assert "kept 2 of 3 candidates" in str(overview(reopened))
