"""The promise: whatever is named here stays in every later release. Add to these lists, and never take away."""

import dataclasses
import inspect
import json
import re
from functools import reduce
from importlib.resources import files
from pathlib import Path

import pandas as pd
import pytest
from typer.main import get_command
from typer.testing import CliRunner

import twin
from tests.worlds import CASES
from twin.cli import app

REQUIRED = inspect.Parameter.empty
PLANNING = {"method": "auto", "time_limit": None}
EFFORT = dict.fromkeys(["warmup", "precision", "workers", "scheduler", "runs"]) | {"seed": 0, "progress": False}
DAYS = {"replications": 10, "days": 3, "causes": "all", "replay": False}
STUDY = PLANNING | EFFORT | {"replications": None, "days": None}
CASE_AND_PLAN = {"case": REQUIRED, "plan": None}

FUNCTIONS = {  # with their defaults: the arguments in order, and the keywords
    "load": ({"case": REQUIRED, "overrides": None}, {}),
    "check": (CASE_AND_PLAN, {}),
    "plan": ({"case": REQUIRED}, PLANNING | {"seed": 0, "progress": False}),
    "simulate": ({"case": REQUIRED, "plan": REQUIRED}, DAYS | EFFORT),
    "run": (CASE_AND_PLAN, PLANNING | DAYS | EFFORT),
    "compare": (CASE_AND_PLAN, PLANNING | DAYS | EFFORT | {"against": None}),
    "sweep": (
        {"case": None, "vary": None},
        STUDY
        | dict.fromkeys(["plan", "against", "study"])
        | {"together": False, "show": (), "days": 3, "causes": "all"},
    ),
    "stress": (CASE_AND_PLAN, STUDY | {"on_time": 0.95, "hubs": None}),
    "harden": (CASE_AND_PLAN, STUDY | {"on_time": None, "worst_days": False}),
    "save_plan": ({"plan": REQUIRED, "path": REQUIRED}, {}),
    "load_plan": ({"path": REQUIRED}, {}),
    "runs": ({}, {"runs": None}),
    "load_run": ({"run": REQUIRED}, {"runs": None}),
}


def under(parents, names):
    """Each name below each parent, as dotted paths with spaces between."""
    return " ".join(f"{parent}.{name}" for parent in parents.split() for name in names.split())


def each(*lists):
    return " ".join(lists)


ESTIMATES = under("cost penalty vmt on_time co2_kg", "mean low high p05 p95")
TOTALS = "released delivered late undelivered recovery_hours"
DIFFERENCES = under("cost penalty total vmt on_time", "mean low high sign")
SUMMARY = "model method status cost bound gap vmt hubs costs seed stopped seconds"
SIZES = "seed replications days warmup"
OUTCOME_TABLES = {
    "days": "replication day cost penalty vmt co2_kg on_time released delivered late undelivered",
    "costs": "component planned mean low high",
    "vehicles": "vehicle mode trips distance vmt co2_kg carried fill",
    "services": "service vehicle mode planned carried trips fill cost wait_hours",
    "hubs": "hub transferred peak dock_wait_hours crew_wait_hours",
    "zones": "zone mode quantity share",
    "delivery": "percentile hours",
    "reasons": "status reason place quantity",
    "shipments": "day origin destination quantity released due delivered status reason place",
    "disruptions": "replication disruption start end affected late undelivered recovery_hours",
    "stops": "day driver vehicle hired trip stop arrive start depart quantity due",
}
CAUSES = "cause cost cost_low cost_high vmt vmt_low vmt_high on_time on_time_low on_time_high"
LISTING = "id kind name model created currency planned_cost simulated_cost on_time plans"
PAIRED = "point label measure planned mean low high sign"
SWEEP_TABLES = each(
    under("curves", "point label plan measure part planned mean low high"),
    under("margins differences", PAIRED),
    "differences.against",
    under("break_even", "against key where basis value low high cheaper_above"),
)
STRESS_TABLES = each(
    under("threats breaking_points probes", "threat kind hub day start unit harm"),
    under("threats probes", "level label harm_low harm_high on_time on_time_low on_time_high unit_cost_change"),
    under("threats probes", "on_time_loss on_time_loss_low on_time_loss_high recovery_hours"),
    under("breaking_points", "status holds_to breaks_at low high limit gives reason place finding"),
    "threats.rank",
    under("reasons", "threat reason place growth"),
)
HARDENING = each(
    "verdict met improved target worst_days staffing own_or_hire",
    under("objective", under("nominal hardened difference", "mean low high")),
    under("differences", DIFFERENCES),
    under("changes", "lever change"),
    under("obstacles", "reason share places remedy"),
    under("frontier", "plan role planned_cost cost on_time replications"),
)

RESULT = "case warnings to_dict"
STORED = f"{RESULT} id created versions folder command"
SIMULATION = each(
    f"{RESULT} plan {SIZES} switched_on seconds",
    under("outcome", f"{ESTIMATES} {TOTALS}"),
    under("outcome.disruptions", "disruption times affected late undelivered recovery_hours"),
    *(under(f"outcome.tables.{table}", columns) for table, columns in OUTCOME_TABLES.items()),
)
ATTRIBUTES = {
    "Case": each(
        "name model ids nodes.id demand distance warnings settings.units.currency parameters.hubs",
        under("screening.weights", "column kind weight"),
        under("screening.ranking", "rank id name score kept forced"),
    ),
    "Plan": f"{SUMMARY} release dispatch vehicles facilities fleets services routings",
    "Check": f"{RESULT} plan violations",
    "Simulation": SIMULATION,
    "Run": each(SIMULATION, STORED, under("causes", CAUSES)),
    "Comparison": each(
        f"{STORED} verdict plans.direct.outcome main.outcome main_name left_out costs.direct",
        under("differences.direct", DIFFERENCES),
    ),
    "Sweep": f"{STORED} verdict main_name keys points.values plan grid.point grid.label {SWEEP_TABLES}",
    "Stress": f"{STORED} verdict notes target unstressed.outcome {STRESS_TABLES}",
    "Hardening": f"{STORED} plan nominal.outcome hardened.outcome candidates.frontier {HARDENING}",
}

FIGURES = each(
    under("planned", "cost vmt costs"),
    under("simulated", f"{ESTIMATES} {TOTALS} disruptions"),
    *(
        under(f"simulated.{table}", OUTCOME_TABLES[table])
        for table in ("costs", "vehicles", "hubs", "zones", "delivery", "reasons")
    ),
)
PLAN_AND_FIGURES = each(under("plan", SUMMARY), FIGURES)
POINT = f"{PLAN_AND_FIGURES} violations infeasible"
JSON_KEYS = {
    "Check": "name model nodes quantity warnings cost costs vmt violations screening.weights screening.ranking",
    "Simulation": f"{FIGURES} {SIZES} seconds warnings",
    "Run": each(f"{PLAN_AND_FIGURES} {SIZES} seconds warnings run", under("causes", CAUSES)),
    "Comparison": each(
        f"verdict {SIZES} seconds warnings run left_out",
        under("plans", f"name {PLAN_AND_FIGURES}"),
        under("differences", f"name meaning {DIFFERENCES}"),
    ),
    "Sweep": each(
        f"verdict main study held together shown {SIZES} seconds warnings run {SWEEP_TABLES}",
        under("points", f"values {POINT}"),
        under("points.against", each("name", POINT, under("difference", DIFFERENCES))),
    ),
    "Stress": f"verdict notes target simulations {PLAN_AND_FIGURES} {SIZES} seconds warnings run {STRESS_TABLES}",
    "Hardening": each(f"{HARDENING} tried {SIZES} seconds warnings run", under("nominal hardened", PLAN_AND_FIGURES)),
}

OF_A_CASE = "--set --open --shut --json"
OF_A_SIMULATION = f"--plan --replications --days --warmup --precision --seed --workers --scheduler --runs {OF_A_CASE}"
OF_A_STUDY = f"--method --time-limit {OF_A_SIMULATION}"
OF_TRIPS = "--zones --zone-id --within --column --length-unit --date-format --time-zone --encoding --json"
COMMANDS = {
    "": "--version",
    "demo": f"--port --no-browser --seed --workers --runs {OF_A_CASE}",
    "new": "--json",
    "check": f"--plan {OF_A_CASE}",
    "plan": f"--out --method --time-limit --seed {OF_A_CASE}",
    "simulate": f"--causes --replay {OF_A_SIMULATION}",
    "run": f"--causes --replay {OF_A_STUDY}",
    "compare": f"--against --causes --replay {OF_A_STUDY}",
    "sweep": f"--vary --together --against --study --list --show --causes {OF_A_STUDY}",
    "stress": f"--on-time --hubs {OF_A_STUDY}",
    "harden": f"--on-time --worst-days --out {OF_A_STUDY}",
    "validate": f"--speed --set {OF_TRIPS}",
    "runs": "--runs --json",
    "trace": "--plan --shipment --node --service --day --days --disrupt --out --runs --json",
    "export": "--out --format --runs --json",
    "report": "--out --runs --json",
    "dashboard": "--port --no-browser --runs --host --token",
    "import orders": each(
        "--out --origin --destination --quantity --date --time --nodes --sites --node-id --node-name --node-lat",
        "--node-lon --node-x --node-y --from --busiest --since --until --dates --days --model --unit --header",
        "--no-header --sheet --encoding --decimal --json",
    ),
    "import taxi-trips": f"--out --grid --busiest --daily-trips --parcels --currency {OF_TRIPS}",
    "import gtfs": "--out --date --modes --radius --walk --encoding --json",
    "import tntp": "--out --length-unit --time-unit --hubs --json",
    "import osrm": "--out --by-order --json",
    **dict.fromkeys(["import solomon", "import vrplib"], "--out --rounding --json"),
    **dict.fromkeys(["import ap", "import cab"], "--out --hubs --allocation --transfer --json"),
}

CASE = CASES / "hub-median"


@pytest.fixture(scope="module")
def objects(tmp_path_factory):
    """One of each public class, by the name of that class."""
    case = twin.load(CASE, {"screening": {"benefits": ["x"], "keep": 5}})
    plan = twin.plan(case, method="search")
    quick = {"replications": 1, "days": 1, "workers": 1, "runs": tmp_path_factory.mktemp("runs")}
    made = [
        case,
        plan,
        twin.check(case, plan),
        twin.simulate(case, plan, **quick),
        twin.run(case, plan, causes="demand", **quick),
        twin.compare(case, plan, against="direct", causes="none", **quick),
        twin.sweep(case, {"demand_factor": [1]}, plan=plan, against="direct", causes="none", **quick),
        twin.stress(case, plan, hubs=0, **quick),
        twin.harden(case, plan, time_limit=0.01, **quick),
    ]
    return {type(its).__name__: its for its in made}


def step(parent, name):
    if isinstance(parent, list):  # its first row stands for all; an empty table's columns are pinned as attributes
        return step(parent[0], name) if parent else []
    return parent[name] if isinstance(parent, dict | pd.DataFrame) else getattr(parent, name)


def lacks(root, paths):
    missing = []
    for path in paths.split():
        try:
            reduce(step, path.split("."), root)
        except (AttributeError, KeyError):
            missing.append(path)
    return missing


def test_names():
    assert {*FUNCTIONS, *ATTRIBUTES, "InputError", "InfeasibleError"} <= set(twin.__all__)
    assert issubclass(twin.InputError, ValueError) and twin.InputError("one", "two").problems == ("one", "two")
    assert re.match(r"\d+\.\d+", twin.__version__)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_arguments(name):
    in_order, keywords = FUNCTIONS[name]
    defaults = {key: its.default for key, its in inspect.signature(getattr(twin, name)).parameters.items()}
    assert list(defaults.items())[: len(in_order)] == list(in_order.items())
    assert {key: defaults.get(key, "gone") for key in keywords} == keywords
    assert [key for key, default in defaults.items() if default is REQUIRED and key not in in_order] == []
    inspect.signature(getattr(twin, name)).bind(*in_order, **keywords)
    inspect.signature(getattr(twin, name)).bind(**in_order, **keywords)


@pytest.mark.parametrize("name", ATTRIBUTES)
def test_attributes(objects, name):
    assert isinstance(objects[name], getattr(twin, name))
    assert lacks(objects[name], ATTRIBUTES[name]) == []


@pytest.mark.parametrize("name", JSON_KEYS)
def test_a_result_is_frozen_readable_and_has_its_json_keys(objects, name):
    result = objects[name]
    assert lacks(json.loads(json.dumps(result.to_dict(), allow_nan=False)), JSON_KEYS[name]) == []
    assert result.case.name in result._repr_html_()
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.case = None


@pytest.mark.parametrize(
    ("words", "keys"),
    [
        ("plan CASE --method search", SUMMARY),
        ("plan nowhere", "errors"),
        ("runs", under("runs", LISTING)),
        ("sweep --list", under("studies", "name paper demo question vary together against show replications")),
        ("trace RUN", "latest hours.time hours.waiting hours.departures hours.load"),
        ("trace RUN --shipment 0", "shipment legs"),
        ("export RUN --format csv", "run format out"),
        ("new hub-median mine", "model out"),
    ],
    ids=lambda value: value[:20],
)
def test_the_json_of_the_other_commands(objects, words, keys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TWIN_RUNS", str(objects["Run"].folder.parent))
    named = {"CASE": str(CASE), "RUN": objects["Run"].id}
    done = CliRunner().invoke(app, [*(named.get(word, word) for word in words.split()), "--json"])
    assert lacks(json.loads(done.stdout), keys) == []


def test_commands_and_flags():
    root, missing = get_command(app), []
    for words, promised in COMMANDS.items():
        command = reduce(lambda group, word: group.commands[word], words.split(), root)
        present = {flag for parameter in command.params for flag in (*parameter.opts, *parameter.secondary_opts)}
        missing += [f"{words} {flag}" for flag in promised.split() if flag not in present]
    assert missing == []


def test_the_manual_lists_what_python_is_promised():
    page = (Path(__file__).parents[1] / "docs/python.md").read_text(encoding="utf-8")
    promised = {path.partition(".")[0] for paths in ATTRIBUTES.values() for path in paths.split()}
    promised |= {*twin.__all__, *(name for parts in FUNCTIONS.values() for part in parts for name in part)}
    assert promised - set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", page)))) == set()


@pytest.mark.parametrize("package", ["models", "sim", "twin", "dashboard"])
def test_type_checkers_are_told_to_read_the_annotations(package):
    assert files(package).joinpath("py.typed").is_file()
