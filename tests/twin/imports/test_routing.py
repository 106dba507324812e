import json
from pathlib import Path

import pytest
import vrplib
from typer.testing import CliRunner

import twin
from models.checker import check
from models.last_mile.routes import Shift
from models.vrptw.conversion import plan_of
from models.vrptw.day import Day
from tests.models.vrptw.towns import planned
from twin.cli import app
from twin.imports.routing import import_solomon, import_vrplib

DATA = Path(__file__).parents[4] / "shared/data/vrptw"
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="needs the benchmarks in ../shared")

SOLOMON = """TINY

VEHICLE
NUMBER     CAPACITY
  2         10

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0       0          0          0          0       2000          0
    1       2          2          6          5         20         10
    2       0         30          6       1500       1600         15
"""
CVRP = """NAME : tiny
TYPE : CVRP
DIMENSION : 3
CAPACITY : 10
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 2 2
3 0 30
DEMAND_SECTION
1 0
2 6
3 6
DEPOT_SECTION
1
-1
EOF
"""
RICH = """TYPE : MDVRP
DIMENSION : 4
VEHICLES : 3
VEHICLES_MAX_DURATION : 90
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 100 0
3 40 0
4 70 0
DEMAND_SECTION
1 0
2 0
3 6
4 16
VEHICLES_DEPOT_SECTION
1 1
2 2
3 2
CAPACITY_SECTION
3 20
1 10
2 10
VEHICLES_FIXED_COST_SECTION
1 5
2 5
3 9
VEHICLES_UNIT_DISTANCE_COST_SECTION
1 3
2 3
3 2
DEPOT_SECTION
1
2
EOF
"""


@pytest.fixture
def run(tmp_path):
    """Runs `twin import` on a text, into tmp_path/case."""

    def command(kind, text, *flags):
        (file := tmp_path / "instance").write_text(text)
        words = ["import", kind, str(file), "--out", str(tmp_path / "case"), "--json", *flags]
        result = CliRunner().invoke(app, words, catch_exceptions=False)
        return result.exit_code, json.loads(result.stdout)

    return command


@pytest.mark.parametrize(
    ("kind", "text", "flags", "cost"),
    [
        ("solomon", SOLOMON, [], 2 * 2.8 + 60),
        ("vrplib", CVRP, [], 2 * 3 + 60),
        ("vrplib", CVRP, ["--rounding", "none"], 2 * 8**0.5 + 60),
    ],
    ids=["solomon", "cvrp", "unrounded"],
)
def test_an_imported_case_plans_and_simulates(run, tmp_path, kind, text, flags, cost):
    status, answer = run(kind, text, *flags)
    assert (status, answer["read"]["customers"], answer["dropped"], answer["warnings"]) == (0, 2, [], [])
    plan = twin.plan(case := twin.load(tmp_path / "case"))
    outcome = twin.simulate(case, plan, causes="none", replications=1, days=2, workers=1).outcome
    assert (plan.cost, outcome.cost.mean, outcome.on_time.mean) == pytest.approx((cost, cost, 1))


def test_depots_a_mixed_fleet_and_a_longest_duration_are_read(run, tmp_path):
    """Only the large truck holds 16, and only the first depot is within 45 minutes of the other customer."""
    status, answer = run("vrplib", RICH)
    assert (status, answer["dropped"], answer["warnings"]) == (0, [], [])
    assert [answer["read"][key] for key in ("customers", "fleet", "depots", "types")] == [2, 3, 2, 2]
    case = twin.load(tmp_path / "case")
    assert {truck.shift_hours for truck in case.parameters.trucks} == {1.5}
    assert twin.plan(case).cost == pytest.approx((5 + 3 * 80) + (9 + 2 * 60))


def test_ortecs_times_are_seconds(run, tmp_path):
    text = (
        "COMMENT : ORTEC\nDIMENSION : 2\nCAPACITY : 9\nEDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : FULL_MATRIX\n"
        "EDGE_WEIGHT_SECTION\n0 1800\n900 0\nDEMAND_SECTION\n1 0\n2 1\nSERVICE_TIME_SECTION\n1 0\n2 600\n"
        "TIME_WINDOW_SECTION\n1 0 72000\n2 7200 9000\nEOF\n"
    )
    assert run("vrplib", text)[1]["warnings"] == []
    plan = twin.plan(tmp_path / "case")
    (load,) = plan.services
    assert (plan.cost, *load.leaves.at, *load.hours, load.stop_minutes[0]) == pytest.approx((2700, 1.5, 0.5, 0.25, 10))


def test_one_way_distances_are_kept(run, tmp_path):
    head, _, tail = CVRP.partition("EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 2 2\n3 0 30\n")
    run("vrplib", f"{head}EXPLICIT\nEDGE_WEIGHT_FORMAT : FULL_MATRIX\nEDGE_WEIGHT_SECTION\n0 1 2\n3 0 4\n2 5 0\n{tail}")
    assert twin.load(tmp_path / "case").distance.tolist() == [[0, 1, 2], [3, 0, 4], [2, 5, 0]]


def test_what_is_dropped_is_said(run):
    _, answer = run("vrplib", CVRP.replace("CAPACITY", "DISTANCE : 50\nCAPACITY").replace("3 6", "3 0"))
    assert [dropped["what"] for dropped in answer["dropped"]] == ["DISTANCE", "the visits to customers 2"]


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        ("solomon", SOLOMON[:-20], "customer 2: expected 7 whole numbers"),
        ("solomon", SOLOMON.replace("1500", "soon"), "customer 2: expected 7 whole numbers"),
        ("solomon", SOLOMON.replace("1500", "1700"), "is after the deadline"),
        ("solomon", SOLOMON.replace("2000", "90000"), "open for 90,000 units"),
        ("solomon", SOLOMON[:30], "not in Solomon's format"),
        ("solomon", CVRP, "twin import vrplib"),
        ("vrplib", SOLOMON, "twin import solomon"),
        ("vrplib", "id,x,y\n1,2,3\n", "not a VRPLIB instance"),
        ("vrplib", CVRP[:-25], "cut short"),
        ("vrplib", CVRP.replace("3 6\n", ""), "DEMAND_SECTION must give a full row of numbers for each of the 3"),
        ("vrplib", CVRP.replace("3 6", "3 -6"), "DEMAND_SECTION has -6"),
        ("vrplib", CVRP.replace("CAPACITY : 10\n", ""), "CAPACITY is missing"),
        ("vrplib", CVRP.replace("1\n-1", "1\n7\n-1"), "DEPOT_SECTION must name at least one of the nodes"),
        ("vrplib", RICH.replace("VEHICLES : 3\n", ""), "needs a VEHICLES line"),
        ("vrplib", RICH.replace("VEHICLES : 3", "VEHICLES : 4"), "for each of the 4 vehicles"),
        ("vrplib", RICH.replace("3 2\nCAP", "3 4\nCAP"), "names node 4, which DEPOT_SECTION does not"),
        ("vrplib", RICH.replace("3 2\nCAP", "2 2\nCAP"), "has a row for vehicle"),
        ("vrplib", CVRP.replace("EUC_2D", "GEO"), "EDGE_WEIGHT_TYPE must be"),
        ("vrplib", CVRP.replace("CVRP", "TSP"), "TYPE is TSP"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_a_bad_file_exits_2_and_writes_nothing(run, tmp_path, kind, text, message):
    status, answer = run(kind, text)
    assert status == 2
    assert message in answer["errors"][0]
    assert [path.name for path in tmp_path.iterdir()] == ["instance"]


def test_nothing_is_written_over(run, tmp_path):
    run("solomon", SOLOMON)
    status, answer = run("vrplib", CVRP)
    assert (status, twin.load(tmp_path / "case").name) == (2, "TINY")
    assert "already exists" in answer["errors"][0]


def published(file):
    return vrplib.read_solution(file.with_suffix(".sol"))


@needs_data
@pytest.mark.parametrize("pattern", ["solomon/*.txt", "homberger/*.txt", "homberger/*.vrp", "ortec/*n20?.txt"])
def test_published_routes_pass_the_checker_at_their_published_cost(pattern):
    files = sorted(DATA.glob(pattern))
    assert files
    for file in files:
        case = (import_vrplib if "DIMENSION" in file.read_text() else import_solomon)(file).case
        shifts = [[[(node, case.demand[0, node]) for node in route]] for route in published(file)["routes"]]
        verdict = check(case, planned(case, *shifts))
        assert (file.stem, verdict.violations, round(verdict.cost, 6)) == (file.stem, (), published(file)["cost"])


@needs_data
@pytest.mark.parametrize(("name", "scale"), [("multi-depot/PR11A", 1e-3), ("mixed-fleet/X115-HVRP", 100)])
def test_published_routes_of_each_vehicle_pass_the_checker(name, scale):
    day = Day(import_vrplib(file := DATA / f"{name}.vrp").case)
    vehicles = [kind for kind in day.problem.kinds for _ in range(kind.count)]
    loads = [tuple(day.visit(node, day.quantity[node]) for node in route) for route in published(file)["routes"]]
    shifts = [Shift(kind, (load,)) for kind, load in zip(vehicles, loads, strict=True) if load]
    verdict = check(day.case, plan_of(day, shifts))
    assert (verdict.violations, verdict.cost) == ((), pytest.approx(scale * published(file)["cost"], rel=1e-5))


@needs_data
@pytest.mark.parametrize("name", ["R101", "RC201"])
def test_the_default_work_comes_near_the_best_known(name, tmp_path):
    import_solomon(file := DATA / f"solomon/{name}.txt").save(tmp_path / name)
    assert -1e-9 <= twin.plan(tmp_path / name).cost / published(file)["cost"] - 1 <= 0.01


def test_rows_belong_to_the_node_that_they_name(run, tmp_path):
    shuffled = CVRP.replace("1 0 0\n2 2 2\n3 0 30", "3 0 30\n1 0 0\n2 2 2").replace("2 6\n3 6", "3 9\n2 4")
    assert run("vrplib", shuffled)[0] == 0
    nodes = twin.load(tmp_path / "case").nodes
    assert (nodes["y"].tolist(), nodes["quantity"].tolist()[1:]) == ([0, 2, 30], [4, 9])


@pytest.mark.parametrize("rows", ["2 6\n2 6", "2 6\n4 6"])
def test_a_row_for_no_node_or_a_second_row_is_refused(run, rows):
    status, said = run("vrplib", CVRP.replace("2 6\n3 6", rows))
    assert status == 2
    assert "DEMAND_SECTION has a row for node" in said["errors"][0]


@pytest.mark.parametrize(
    ("layout", "weights"),
    [
        ("FULL_MATRIX", "0 1 2 3 1\n0 4 5 2 4 0 6 3 5\n6 0"),
        ("LOWER_ROW", "1 2 4 3\n5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_ROW", "1 2 3\n4 5\n6"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
    ],
)
def test_every_layout_of_a_matrix_gives_the_same_distances(run, tmp_path, layout, weights):
    text = (
        f"DIMENSION : 4\nCAPACITY : 9\nEDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : {layout}\n"
        f"EDGE_WEIGHT_SECTION\n{weights}\nDEMAND_SECTION\n1 0\n2 1\n3 1\n4 1\nEOF\n"
    )
    assert run("vrplib", text)[0] == 0
    assert twin.load(tmp_path / "case").distance.tolist() == [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]


@pytest.mark.parametrize(
    ("old", "new", "distance"),
    [
        *(("tiny", name, 8**0.5) for name in ("CMT1", "Golden_12", "Li_21", "tai75a")),
        ("tiny", "Lille1", 3),
        ("EUC_2D", "EXACT_2D", 8**0.5),
    ],
)
def test_sets_that_are_published_unrounded_are_not_rounded(run, tmp_path, old, new, distance):
    assert run("vrplib", CVRP.replace(old, new))[0] == 0
    assert twin.load(tmp_path / "case").distance[0, 1] == pytest.approx(distance)
