import json
import shlex

import pytest
from typer.testing import CliRunner

import twin
from dashboard.pages.studies.forms import FIELDS
from dashboard.pages.studies.keys import keys_of, suggested
from dashboard.pages.studies.orders import carry_out, order_of, ready_order, vet
from dashboard.shelf import Shelf
from dashboard.views import Services, Visit
from models.errors import InputError
from tests.dashboard.test_app import page, words
from twin.cli import app
from twin.studies.sweeping.grid import parse_axes


@pytest.fixture
def ordered(store, run):
    def order(kind, **filled):
        visit = Visit(Services(Shelf(store), pool=None), run)
        return order_of(kind, visit, dict.fromkeys(FIELDS[kind], "") | filled)

    return order


@pytest.mark.parametrize(
    ("kind", "filled", "key"),
    [
        ("compare", {"against": "direct", "replications": "2"}, "differences"),
        ("sweep", {"key": "taxi.willing", "values": "0.2, 0.8", "plan": "hold", "replications": "2"}, "curves"),
        ("stress", {"target": "50", "hubs": "0", "replications": "1"}, "probes"),
    ],
)
def test_the_command_shown_gives_what_the_button_does(ordered, tmp_path, kind, filled, key):
    order = ordered(kind, **filled)
    pressed = twin.load_run(carry_out(order, tmp_path), runs=tmp_path).to_dict()
    typed = CliRunner().invoke(app, [*shlex.split(order.command)[1:], "--workers", "1", "--runs", tmp_path, "--json"])
    # The command calls a plan after its file, and the button after its model.
    assert json.dumps(json.loads(typed.stdout)[key]) == json.dumps(pressed[key]).replace("metro-taxi", "plan")


def test_a_hardening_takes_its_target_and_its_worst_days(ordered, run):
    command = ordered("harden", target="97.5", seconds="20", cost="worst").command
    assert command.endswith(f"--plan {run.folder / 'plan.json'} --on-time 97.5% --time-limit 20 --worst-days")


@pytest.mark.parametrize("kind", ["compare", "sweep"])
def test_a_path_is_no_baseline(ordered, run, kind):
    sweep = {"key": "hubs", "values": "2"} if kind == "sweep" else {}
    with pytest.raises(InputError, match="is not a baseline of the metro-taxi model"):
        ordered(kind, against=f"direct,{run.folder / 'plan.json'}", **sweep)


@pytest.mark.parametrize(
    ("kind", "filled", "problem"),
    [
        ("compare", {}, "Tick a baseline"),
        ("compare", {"against": "direct", "replications": "2.5"}, "Replications: give a whole number"),
        ("sweep", {"key": "files.encoding", "values": "x"}, "is not a setting of this case"),
        ("sweep", {"key": "hubs"}, "Give the values of hubs"),
        ("sweep", {"key": "hubs", "values": "2", "key2": "hubs", "values2": "3"}, "varied twice"),
        ("sweep", {"key": "hubs", "values": "2, 99"}, "99 hubs are asked for"),
        ("stress", {"target": "0.95"}, "give a percentage"),
        ("harden", {"seconds": "nan"}, "Time limit"),
    ],
)
def test_a_form_is_checked_before_any_work(ordered, run, kind, filled, problem):
    with pytest.raises(InputError, match=problem):
        vet(ordered(kind, **filled), run.case)


def test_only_a_ready_sweep_can_be_ordered_by_name():
    assert ready_order("docks").command == "twin sweep --study docks"
    with pytest.raises(InputError, match="not a ready study"):
        ready_order("ducks")


def test_suggested_values_are_ones_that_the_case_allows(run):
    keys = keys_of(run.case)
    assert suggested(run.case, keys["taxi.willing"]) == "0.25, 0.375, 0.5, 0.75, 1"
    assert parse_axes([f"hubs={suggested(run.case, keys['hubs'])}"]) == {"hubs": [1, 2, 3, 4, 5]}
    crowded = twin.load(run.case, {"taxi.willing": 0.8})
    assert suggested(crowded, keys_of(crowded)["taxi.willing"]) == "0.4, 0.6, 0.8"  # a share ends at 1


def test_the_address_fills_the_forms_in_and_nonsense_there_is_explained(store, run):
    text = words(page(store, f"/runs/{run.id}/studies", "stress.target=80&sweep.key=nothing&harden.seconds=soon"))
    for expected in ("--on-time 80%", '"nothing" is not a setting', 'not "soon"', "--against trucks-only,direct"):
        assert expected in text


def test_words_are_suggested_from_the_schema():
    case = twin.load("post")
    assert suggested(case, keys_of(case)["allocation"]) == "single, multiple"
