import json
import math
import shutil
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import twin
from models.errors import InputError
from models.registry import MODELS
from tests.twin.imports.conftest import NODES
from tests.worlds import CASES, SHARED
from twin.cli import app
from twin.files.dates import read_moments
from twin.imports.orders import patterns
from twin.imports.orders.importing import import_orders
from twin.imports.orders.request import Request

SHANGHAI = SHARED / "data/shanghai"
MONDAY = date(2024, 1, 1)
WEEK = np.array([1.4, 1.2, 1.1, 1.1, 1.3, 0.6, 0.3])


def demand_of(case):
    return {(case.ids[i], case.ids[j]): case.demand[i, j] for i, j in np.argwhere(case.demand)}


def daily(days, row="A,B,10"):
    return "date,from,to,qty\n" + "".join(f"{MONDAY + timedelta(int(day))},{row}\n" for day in days)


def generated(common, by_origin, origins, destinations, rate, days=1400):
    """Poisson orders of 1 to 5 units, under gamma shocks: not the simulator's own lognormal ones."""
    rng = np.random.default_rng(1)
    shocks = [
        rng.gamma(cv**-2, cv**2, shape) if cv else np.ones(shape)
        for cv, shape in ((common, (days, 1, 1)), (by_origin, (days, origins, 1)))
    ]
    usual = rate * rng.uniform(0.5, 1.5, (origins, destinations))
    counts = rng.poisson(usual * WEEK[np.arange(days) % 7, None, None] * shocks[0] * shocks[1])
    orders = pd.DataFrame(np.argwhere(counts).repeat(counts[counts > 0], 0), columns=["day", "origin", "destination"])
    return orders.assign(quantity=rng.integers(1, 6, len(orders)).astype(float)), np.arange(days) % 7


@pytest.mark.parametrize(
    ("common", "by_origin", "origins", "destinations", "rate"),
    [(0.2, 0.3, 8, 6, 2), (0.3, 0.0, 8, 6, 2), (0.15, 0.25, 12, 1, 10), (0.25, 0.0, 1, 20, 2), (0.3, 0.0, 1, 1, 30)],
)
def test_the_parameters_of_a_generated_history_are_recovered(common, by_origin, origins, destinations, rate):
    orders, weekday = generated(common, by_origin, origins, destinations, rate)
    spread = patterns.spread_of(orders, weekday)
    assert spread.common == pytest.approx(common, abs=0.03)
    assert spread.by_origin**2 == pytest.approx(by_origin**2, abs=0.012)
    assert patterns.weekday_factors(orders, weekday) == pytest.approx(WEEK, rel=0.1)


def test_weekdays_and_the_luck_of_few_orders_are_not_taken_for_spread():
    orders, weekday = generated(0, 0, 4, 5, 1)
    totals = orders.groupby("day")["quantity"].sum()
    assert totals.std() / totals.mean() > 0.4
    assert patterns.spread_of(orders, weekday).common < 0.07


@pytest.mark.parametrize(
    ("cell", "time"),
    [
        *[(cell, None) for cell in ("2024-03-25", "2024/3/25", "25.03.2024", "3/25/24", "20240325", "2024年3月25日")],
        *[(cell, None) for cell in ("25-Mar-24", "Monday, March 25th, 2024", "25 March 2024")],
        *[(cell, 14.5) for cell in ("2024-03-25T14:30:00.250+08:00", "3/25/2024 2:30 PM", "20240325143000")],
        *[(cell, 14.5) for cell in ("45376.604166667", "1711377000", "1711377000000", "2024-03-25 14:30:00Z")],
    ],
)
def test_dates_in_the_usual_spellings(cell, time):
    moment = read_moments([cell], None, str)[cell]
    assert date.fromordinal(int(moment.day)) == date(2024, 3, 25)
    assert math.isnan(moment.time) if time is None else moment.time == time


def test_day_and_month_are_never_guessed(imported):
    orders = "date,from,to\n01/02/2024,A,B\n02/02/2024,A,B\n"
    with pytest.raises(InputError, match=r"orders.csv, row 2.*2024-02-01 \(dmy\) or 2024-01-02 \(mdy\).*--dates"):
        imported(orders)
    assert imported(orders, dates="dmy").read["days"] == 2
    assert imported(orders, dates="mdy", out="mdy").read["days"] == 32
    assert imported(orders + "13/02/2024,A,B\n", out="proved").read["days"] == 13
    with pytest.raises(InputError, match=r"row 5.*month first"):
        imported(orders + "13/02/2024,A,B\n02/14/2024,A,B\n", out="mixed")


def test_a_dated_history_gives_demand_hours_and_days_to_replay(imported):
    case = imported(
        "Order Date,Ship From,Customer ID,Parcels\n"
        "2024-01-03 22:10,A,007,6\n2024-01-01 23:30,A,007,3\n2024-01-01 01:15,B,C,3\n"
    ).case
    assert demand_of(case) == {("A", "007"): 3, ("B", "C"): 1}
    assert case.settings.operations.release == (22, 26)
    profile = case.settings.uncertainty.demand_profile
    assert {hour: rate for hour, rate in enumerate(profile) if rate} == {1: 6, 22: 12, 23: 6}
    rows = case.tables["history"][["day", "time", "quantity"]].to_numpy()
    assert rows == pytest.approx(np.array([[1, 1.25, 3], [1, 23.5, 3], [3, 22 + 1 / 6, 6]]))


def test_a_history_that_ends_on_a_friday_still_gives_the_weeks_average(imported):
    case = imported(daily([day for day in range(19) if day % 7 < 5], "A,B,70")).case
    assert case.settings.uncertainty.weekday_factor == (1.4,) * 5 + (0, 0)
    assert demand_of(case) == {("A", "B"): 50}
    assert case.settings.uncertainty.demand_cv == 0


def test_stray_dates_and_holes_do_not_thin_the_demand(imported):
    result = imported(daily([-9000, *range(14), *range(56, 70)]))
    assert (demand_of(result.case), result.read["days"]) == ({("A", "B"): 10}, 28)
    assert "1999-05-12" in result.dropped[0].why
    assert any("between 2024-01-14 and 2024-02-26" in note for note in result.notes)
    assert imported(daily(range(14)), since="2024-01-03", until="2024-01-05", out="part").read["days"] == 3


def test_each_dropped_order_has_its_reason(imported):
    result = imported(daily([0]) + "2024-01-01,A,Z,1\n2024-01-01,A,B,-2\n2024-02-30,A,B,1\n2024-01-01,,B,1\n")
    assert [each.why for each in result.dropped[:4]] == [
        "the origin is empty (orders.csv, row 6)",
        'the quantity is not a number above 0 (orders.csv, row 4: "-2")',
        'the date cannot be read (orders.csv, row 5: "2024-02-30")',
        'the destination is not among the nodes (orders.csv, row 3: "Z")',
    ]
    assert demand_of(result.case) == {("A", "B"): 10}


def test_columns_by_number_without_a_header(imported):
    columns = {"origin": "3", "destination": "2", "quantity": "4", "node-id": "1", "node-x": "2", "node-y": "3"}
    case = imported("F1,B,A,8\rF2,C,A,4\r", "A,0,0\nB,3,4\nC,6,8\n", columns=columns, days=2).case
    assert (case.model, demand_of(case)) == ("vrptw", {("A", "B"): 4, ("A", "C"): 2})
    assert "history" not in case.tables


@pytest.mark.parametrize("form", ["xlsx", "parquet", "german"])
def test_an_export_in_any_form_gives_the_same_case(imported, tmp_path, form):
    plain = imported("date,from,to,qty\n2024-01-13 09:30,A,007,1.5\n2024-01-14 17:00,B,C,1200\n").case
    when = pd.to_datetime(["2024-01-13 09:30", "2024-01-14 17:00"])
    rows = pd.DataFrame({"Created at": when, "From": ["A", "B"], "To": ["007", "C"], "Weight (kg)": [1.5, 1200]})
    file = tmp_path / f"export.{'csv' if form == 'german' else form}"
    if form == "german":
        lines = ["Orders of January", "", "Date;Time;From;To;Qty", "13.01.2024;9:30;A;007;1,5"]
        file.write_text("\r\n".join([*lines, "14.01.2024;17:00;B;C;1.200,0"]), encoding="utf-16")
    else:
        (rows.to_excel if form == "xlsx" else rows.to_parquet)(file, index=False)
    case = import_orders(Request([file], [tmp_path / "places.csv"]), tmp_path / form).save(tmp_path / form).case
    assert all(case.tables[name].equals(table) for name, table in plain.tables.items())


def test_the_busiest_places_come_with_partners(imported):
    case = imported("from,to,qty\nA,B,5\nA,C,4\n007,B,1\n007,C,7\n", busiest=2).case
    assert demand_of(case) == {("A", "C"): 4}


@pytest.mark.parametrize(
    ("orders", "more", "message"),
    [
        ("p,q\nA,B\n", {}, r'--destination. The columns are 1 \("p"\) and 2'),
        ("from,to\nA,B\n", {"columns": {"origin": "form"}}, 'Did you mean "from"'),
        ("from,to\nA,B\n", {"source": "a"}, 'Did you mean "A"'),
        ("from,to\nA,B\n", {"nodes": None}, "--nodes"),
        ("from,to\nA,B\n", {"nodes": "id,lat,lon\nA,121.5,31.2\n"}, "row 2.*Swap"),
        ("from,to\nA,B\n", {"nodes": NODES + "A,1,1\n"}, "row 6.*another place"),
        ("from,to\nA,B\nB,C\n", {"model": "vrptw"}, "--from"),
        ("from,to\nA,B\n", {"model": "micro-hubs"}, "--sites"),
        ("from,to\nX,Y\n", {}, "No order is left"),
        ("date,from,to\nsoon,A,B\n", {}, "row 2.*not a date"),
    ],
)
def test_bad_input_is_explained_and_writes_nothing(imported, tmp_path, orders, more, message):
    with pytest.raises(InputError, match=message):
        imported(orders, **more)
    assert not (tmp_path / "case").exists()


@pytest.mark.parametrize("model", MODELS)
def test_a_new_case_of_any_model_runs_and_replays(imported, tmp_path, model):
    (sites := tmp_path / "sites.csv").write_text("id,lat,lon\nS,52.505,13.405\nFar,53.5,10.1\n")
    orders = "date,from,to,qty\n2024-01-01 09:00,A,B,30\n2024-01-01 16:00,A,C,12\n2024-01-02 11:30,A,007,21\n"
    result = imported(orders, model=model, sites=[sites])
    assert "Far" not in result.case.ids
    assert any("placeholders" in note for note in result.notes)
    plan = twin.plan(result.case, time_limit=0.3 if model == "vrptw" else None)
    outcome = twin.simulate(result.case, plan, replay=True, replications=1, workers=1).outcome
    assert outcome.by_day("delivered").tolist() == [[42, 21]]


def test_an_existing_case_with_roles_gets_its_customers_quantities(imported, tmp_path):
    before = twin.load(shutil.copytree(CASES / "micro-hubs", tmp_path / "case"))
    depot, hub, customer = (before.ids[before.with_role(role)[0]] for role in ("depot", "hub", "customer"))
    result = imported(f"customer,qty,time\n{customer},4,15:00\n{customer},5,17:00\n{hub},1,9:00\n", nodes=None)
    assert demand_of(result.case) == {(depot, customer): 9}
    assert result.case.parameters == before.parameters
    assert result.case.settings.operations == before.settings.operations
    assert result.case.nodes.drop(columns="quantity").equals(before.nodes.drop(columns="quantity"))
    assert "not a customer" in result.dropped[0].why


@pytest.mark.skipif(not SHANGHAI.is_dir(), reason="needs the orders in ../shared")
def test_shanghai(tmp_path):
    command = ["import", "orders", SHANGHAI / "new_4.csv", "--out", tmp_path / "case", "--json"]
    command += ["--nodes", SHANGHAI / "new_1.csv", "--nodes", SHANGHAI / "new_2.csv"]
    command += ["--origin", 3, "--destination", 2, "--quantity", 4, "--node-id", 1, "--node-lon", 2, "--node-lat", 3]
    refused = CliRunner().invoke(app, list(map(str, command)))
    assert refused.exit_code == 2
    assert "--busiest" in refused.output
    read = json.loads(CliRunner().invoke(app, [*map(str, command), "--from", "A094"]).stdout)["read"]
    own = pd.read_csv(SHANGHAI / "new_4.csv", header=None, lineterminator="\r").loc[lambda rows: rows[2] == "A094"]
    assert (read["orders"], twin.load(tmp_path / "case").demand.sum()) == (len(own), own[3].sum())


def test_an_id_that_looks_like_a_number_stays_as_it_is_written(imported):
    result = imported("depot;customer;qty\nA;1.001;2,5\n", nodes="id;x;y\nA;0;0\n1.001;3;4\n")
    assert demand_of(result.case) == {("A", "1.001"): 2.5}


def test_a_doubtful_decimal_mark_drops_no_order_but_is_asked_for(imported):
    orders = "from;to;qty\nA;B;950\nA;C;1.200\n"
    with pytest.raises(InputError, match=r'row 3, column qty: "1\.200" may be over a thousand'):
        imported(orders)
    assert demand_of(imported(orders, decimal=",").case)["A", "C"] == 1200


def test_a_guessed_code_page_and_a_short_row_are_told(tmp_path):
    (orders := tmp_path / "orders.csv").write_text("from,to,qty,remark\nA,B,3\n")
    (places := tmp_path / "places.csv").write_bytes("id,name,x,y\nA,Győr,0,0\nB,Eger,3,4\n".encode("cp1250"))
    notes = " ".join(import_orders(Request([orders], [places]), tmp_path / "case").notes)
    assert "places.csv: this is not UTF-8, and is read as Windows-1252" in notes
    assert "orders.csv, row 2: this row ends early" in notes


def test_a_model_without_placeholders_is_not_called_unknown(imported, monkeypatch):
    monkeypatch.setitem(MODELS, "canals", MODELS["hub-median"])
    with pytest.raises(InputError, match="no placeholder prices for canals"):
        imported(daily([0]), model="canals")
