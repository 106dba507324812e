"""An edit to `case.nodes` is checked and used, as the same edit to nodes.csv would be."""

import pickle
import shutil

import pandas as pd
import pytest

import twin
from tests.worlds import CASES


def test_a_site_ruled_out_in_the_table_is_not_opened():
    case = twin.load(CASES / "hub-median")
    best = twin.plan(case)
    case.nodes.loc[case.nodes["id"].isin(best.hubs), "hub"] = False
    assert twin.plan(case).cost == pytest.approx(twin.plan(twin.load(CASES / "hub-median", {"shut": best.hubs})).cost)
    assert twin.check(case, best).violations


def test_an_edit_gives_the_case_that_the_same_edit_to_the_file_gives(tmp_path):
    folder = shutil.copytree(CASES / "micro-hubs", tmp_path / "case")
    case, file = twin.load(folder), pd.read_csv(folder / "nodes.csv", dtype={"id": str})
    for nodes in (case.nodes, file):
        nodes.loc[nodes["role"] == "customer", "quantity"] *= 2
        nodes.loc[1, "x"] += 0.25
    file.to_csv(folder / "nodes.csv", index=False)
    edited, read = twin.load(case), twin.load(folder)
    pd.testing.assert_frame_equal(edited.nodes, read.nodes)
    assert (edited.demand == read.demand).all() and (edited.distance == read.distance).all()


def test_rows_may_be_put_in_another_order():
    case = twin.load(CASES / "hub-median")
    flow = case.demand[0, 1]
    first, second = case.ids[:2]
    for name in case.nodes:
        case.nodes[name] = case.nodes[name].to_numpy()[::-1]
    turned = twin.load(case)
    assert turned.ids[-1] == first and turned.demand[turned.index[first], turned.index[second]] == flow


def test_an_edit_reaches_no_other_case():
    case = twin.load(CASES / "hub-median")
    other = twin.load(case, {"hubs": 1})
    other.nodes.loc[0, "hub"] = False
    assert case.nodes["hub"].all() and twin.load(case) is case


def test_a_criterion_may_be_edited():
    case = twin.load(CASES / "hub-median", {"screening": {"benefits": ["x"], "keep": 4}})
    last = case.screening.ranking["id"].iloc[-1]
    case.nodes.loc[case.index[last], "x"] = case.nodes["x"].max() + 1
    assert twin.load(case).screening.ranking["id"].iloc[0] == last


@pytest.mark.parametrize(
    ("column", "value", "fault"),
    [("hub_cost", -5.0, "case.nodes, row 2, column hub_cost"), ("hub_costs", 5.0, 'Did you mean "hub_cost"')],
)
def test_a_bad_edit_is_refused(column, value, fault):
    case = twin.load(CASES / "hub-median")
    case.nodes.loc[2, column] = value
    with pytest.raises(twin.InputError, match=fault):
        twin.plan(case)


def test_an_edit_to_demand_after_planning_takes_effect():
    case = twin.load(CASES / "hub-median")
    plan = twin.plan(case)
    case.tables["demand"]["quantity"] *= 2
    doubled = twin.check(twin.load(CASES / "hub-median", {"demand_factor": 2}), plan).plan.cost
    for edited in (case, pickle.loads(pickle.dumps(case))):
        assert twin.check(edited, plan).plan.cost == pytest.approx(doubled) != plan.cost


@pytest.mark.parametrize(("column", "value"), [("quantity", -1), ("origin", 99), ("origin", -1)])
def test_a_bad_edit_to_demand_is_refused(column, value):
    case = twin.load(CASES / "hub-median")
    case.tables["demand"].loc[0, column] = value
    with pytest.raises(twin.InputError, match=rf'case.tables\["demand"\].*{column}'):
        twin.plan(case)


def test_a_table_that_is_removed_or_unknown_is_noticed():
    case = twin.load(CASES / "hub-median")
    case.tables["demands"] = case.tables.pop("demand")
    with pytest.raises(twin.InputError, match="demands"):
        twin.load(case)
    del case.tables["demands"]
    with pytest.raises(twin.InputError, match="this table is missing"):
        twin.load(case)


@pytest.mark.parametrize("folder", sorted(path.parent for path in CASES.glob("*/case.toml")), ids=lambda its: its.name)
def test_every_table_is_read_back_from_its_edited_form(folder):
    case = twin.load(folder)
    for rows in case.tables.values():
        rows.index += 1
    again = twin.load(case)
    assert again is not case and all(rows.equals(again.tables[name]) for name, rows in case.checked.items())
