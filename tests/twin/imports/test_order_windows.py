"""Orders with windows and service times, from several depots, by customers who do not order every day."""

import math
import shutil
from datetime import date, datetime, time, timedelta

import numpy as np
import openpyxl
import pandas as pd
import pytest

import twin
from models.errors import InputError
from models.schema import format_clock
from tests.twin.imports.test_orders import daily, generated
from tests.twin.test_cli import cli
from tests.worlds import CASES, SHARED
from twin.files.periods import duration_minutes
from twin.imports.orders import patterns

PLACES = "id,x,y\nD,0,0\nE,9,0\nA,1,0\nB,0,2\nFar,90,0\n"
TERMS = ["earliest", "deadline", "service_minutes"]


@pytest.fixture
def read(imported):
    """Import these rows of orders from D to A on 2 March 2026, with some further columns."""

    def run(headings, *rows, **more):
        lines = "".join(f"2026-03-02,D,A,5,{row}\n" for row in rows)
        return imported(f"date,from,to,parcels,{headings}\n{lines}", PLACES, **more)

    return run


def terms(table, columns=TERMS[:2]):
    return [tuple(None if math.isnan(cell) else cell for cell in row) for row in table[columns].to_numpy().tolist()]


def windows(result):
    return terms(result.case.tables["history"])


def of_customers(case, columns=TERMS):
    customers = case.nodes[case.nodes["role"] == "customer"]
    return dict(zip(customers["id"], terms(customers, columns), strict=True))


@pytest.mark.parametrize(
    ("headings", "row", "window"),
    [
        ("window_start,window_end", "09:00,12:30", (9, 12.5)),
        ("Earliest,Latest", "9 AM,1 PM", (9, 13)),
        ("tw_open,tw_close", "0900,1200", (9, 12)),
        ("Ready time,Due time", "0.375,0.5", (9, 12)),
        ("deliver_after,deliver_before", "22:00,02:00", (22, 26)),
        ("time_from,time_to", "06:00,00:00", (6, 24)),
        ("earliest,deadline", "23:00,25:30", (23, 25.5)),
        ("earliest,deadline", "2026-03-02 09:00,2026-03-03T12:00:00", (9, 36)),
        ("earliest,deadline", "03/02/2026 09:00,03/13/2026 09:00", (9, 11 * 24 + 9)),
        ("earliest,deadline", "46083.375,46083.5", (9, 12)),
        ("earliest,deadline", "2026-03-01 09:00,2026-03-02 12:00", (0, 12)),
        ("deadline", "12:00", (None, 12)),
        ("due date", "2026-03-03", (None, 48)),
        ("due date", "2026-03-03 00:00:00", (None, 48)),
        ("window", "09:00-12:00", (9, 12)),
        ("Time slot", "09:00 \u2013 12:00", (9, 12)),
        ("slot", "9-12", (9, 12)),
        ("slot", "1-3pm", (13, 15)),
        ("slot", "11 to 1 pm", (11, 13)),
        ("slot", "by 12:00", (None, 12)),
        ("slot", "after 14:00", (14, None)),
        ("slot", "22:00-02:00", (22, 26)),
        ("slot", "2026-03-03 09:00-12:00", (33, 36)),
        ("slot", "2026-03-02T09:00-05:00/2026-03-02T12:00-05:00", (9, 12)),
        ("slot,delivery date", "09:00-12:00,2026-03-04", (57, 60)),
        ("slot,due date", "09:00-12:00,2026-03-03", (33, 36)),
        ("time", "09:00-12:00", (9, 12)),
        ("Wunschtermin", "9h-12h30", (9, 12.5)),
    ],
)
def test_a_window_is_known_by_its_heading_and_its_form(read, headings, row, window):
    result = read(headings, row)
    assert windows(result) == [window]
    assert not [each for each in result.dropped if "place" not in each.what]


@pytest.mark.parametrize(
    ("cell", "heading", "minutes"),
    [
        *((cell, "service", 90) for cell in ("90", "1:30", "01:30:00", "90 min", "1h30", "1 h 30 min", "PT1H30M")),
        ("1.5", "Service time (h)", 90),
        ("90", "serviceTimeSeconds", 1.5),
        ("0:07:30", "service_hours", 7.5),
        *((cell, "service", math.nan) for cell in ("", "-5", "express", "5 kg", "1:75")),
    ],
)
def test_durations(cell, heading, minutes):
    assert duration_minutes(cell, heading) == pytest.approx(minutes, nan_ok=True)


@pytest.mark.parametrize(
    ("headings", "row"),
    [
        ("service", "express"),
        ("service time", "09:30"),
        ("slot", "morning"),
        ("pickup", "09:00-12:00"),
        ("size", "9-12"),
    ],
)
def test_a_column_that_only_looks_like_a_term_is_left_unread(read, headings, row):
    result = read(headings, row)
    assert terms(result.case.tables["history"], TERMS) == [(None, None, None)]
    assert any(headings in each.what for each in result.dropped)


def test_minutes_from_midnight_are_not_taken_for_clock_times(read):
    result = read("ready_time,due_time", "480,1020")
    assert windows(result) == [(None, None)]
    assert any('"due_time" of orders.csv is not taken for --deadline' in note for note in result.notes)


def test_a_workbooks_own_times_and_durations_are_read(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["date", "from", "to", "earliest", "deadline", "service time"])
    book.active.append([date(2026, 3, 2), "D", "A", time(9), datetime(2026, 3, 3, 1, 30), time(0, 12)])
    book.active.append([date(2026, 3, 2), "D", "B", time(0), timedelta(hours=26), timedelta(minutes=90)])
    book.save(tmp_path / "o.xlsx")
    (tmp_path / "p.csv").write_text(PLACES)
    cli("import", "orders", tmp_path / "o.xlsx", "--nodes", tmp_path / "p.csv", "--out", tmp_path / "case")
    assert terms(twin.load(tmp_path / "case").tables["history"], TERMS) == [(9, 25.5, 12), (0, 26, 90)]


def test_columns_are_named_by_flags_and_refused_if_they_hold_something_else(tmp_path):
    (tmp_path / "o.csv").write_text("from,to,a,b,c,d\nD,A,09:00,11:00,0:12,soon\n")
    (tmp_path / "p.csv").write_text(PLACES)
    command = ["import", "orders", tmp_path / "o.csv", "--nodes", tmp_path / "p.csv", "--out", tmp_path / "case"]
    refused = cli(*command, "--window", "d")
    assert refused.exit_code == 2 and 'o.csv, row 2, column d: "soon" is not a window' in refused.output
    cli(*command, "--earliest", "a", "--deadline", 4, "--service-minutes", "c", "--from", "D")
    assert terms(twin.load(tmp_path / "case").tables["history"], TERMS) == [(9, 11, 12)]


def test_a_faulty_window_is_reported_and_its_order_still_counts(read):
    result = read("window,service", *["09:00-12:00,5"] * 8, "15:00-13:00,5", "whenever,long", "N/A,")
    assert result.case.demand.sum() == 55
    assert windows(result)[7:] == [(9, 12), *[(None, None)] * 3]
    assert [(each.what, each.why) for each in result.dropped[:3]] == [
        ("the window of 1 order", 'it cannot be read (orders.csv, row 11: "whenever")'),
        ("the window of 1 order", 'it ends before it starts (orders.csv, row 10: "15:00" to "13:00")'),
        ("the service time of 1 order", 'it cannot be read (orders.csv, row 11: "long")'),
    ]


def test_orders_without_dates_take_their_windows_days(imported):
    rows = "D,A,2026-03-02 09:00,2026-03-02 10:00\nD,A,2026-03-04 23:00,2026-03-05 01:00\n"
    result = imported(f"from,to,window start,window end\n{rows}", PLACES)
    assert (result.case.tables["history"]["day"].tolist(), windows(result)) == ([1, 3], [(9, 10), (23, 25)])


def test_a_customer_gets_its_commonest_window_and_its_median_service_time(imported):
    rows = ["A,08:00-10:00,4", "A,15:00-17:00,5", "A,39:00-41:00,30", "B,08:00-09:00,", "B,13:00-16:00,"]
    rows += ["E,,2", "E,,2", "E,09:00-10:00,2"]
    case = imported("\n".join(["to,window,service_min", *rows]), PLACES, source="D").case
    assert of_customers(case) == {"E": (None, None, 2), "A": (15, 17, 5), "B": (13, 16, None)}


@pytest.mark.parametrize("model", ["vrptw", "micro-hubs"])
@pytest.mark.parametrize("seed", range(2))
def test_the_average_day_of_a_new_case_can_be_planned_whatever_the_windows(imported, tmp_path, model, seed):
    """Far is four hours from the depot, and some windows close long before the usual 08:00."""
    rng = np.random.default_rng(seed)
    (sites := tmp_path / "sites.csv").write_text("id,x,y\nS,2,1\nT,89,0\n")
    opens = dict(zip(["Far", "A", "B", "E"], [5, *rng.integers(3, 22, 3)], strict=True))
    rows = [f"{to},{format_clock(start) if to != 'A' else ''},{format_clock(start + 1)}" for to, start in opens.items()]
    case = imported("\n".join(["to,earliest,deadline", *rows]), PLACES, source="D", model=model, sites=[sites]).case
    assert of_customers(case, ["deadline"]) == {to: (start + 1,) for to, start in opens.items()}
    assert not twin.check(case, twin.plan(case, method="search", time_limit=0.3)).violations


def test_an_existing_case_keeps_its_hours_and_gets_only_the_windows_that_they_allow(imported, tmp_path):
    before = twin.load(shutil.copytree(CASES / "micro-hubs", tmp_path / "case"))
    early, late = (before.ids[node] for node in before.with_role("customer")[:2])
    result = imported(f"customer,deadline\n{early},01:00\n{late},23:00\n", nodes=None)
    assert result.case.parameters == before.parameters
    assert of_customers(result.case, ["deadline"]) == of_customers(before, ["deadline"]) | {late: (23,)}
    assert windows(result) == [(None, 1), (None, 23)]
    assert any(f'such as "{early}", is not in nodes.csv' in note for note in result.notes)


def test_a_window_is_out_of_reach_by_the_minutes_of_the_cases_walks(imported, tmp_path):
    (sites := tmp_path / "sites.csv").write_text("id,x,y\nS,1,0.1\n")
    imported("to,deadline\nA,12:00\n", PLACES, source="D", sites=[sites])
    (tmp_path / "case" / "walks.csv").write_text("origin,destination,distance,minutes\nS,A,3,90\n")
    for due, kept in ("09:00", 12), ("09:45", 9.75):  # The slot starts at 08:00.
        assert of_customers(imported(f"to,deadline\nA,{due}\n", nodes=None).case, ["deadline"]) == {"A": (kept,)}


def test_a_case_whose_history_has_a_backward_window_is_refused(read, tmp_path):
    read("window", "09:00-12:00", "10:00-11:00")
    file = tmp_path / "case" / "history.csv"
    file.write_text(file.read_text("utf-8-sig").replace("11:00", "02:00"))
    with pytest.raises(InputError, match=r"history\.csv, row 3, column deadline: the window ends at 02:00, before it"):
        twin.load(tmp_path / "case")


@pytest.mark.parametrize("said", [{"model": "vrptw"}, {"source": ["D", "E"]}])
def test_several_origins_become_depots_and_a_customer_who_returns_something_does_not(imported, said):
    result = imported("from,to,qty\nD,A,1\nE,A,2\nE,B,4\nD,B,8\nA,D,1\nD,E,50\n", PLACES, **said)
    case, history = result.case, result.case.tables["history"]
    assert [case.ids[depot] for depot in case.depots] == ["D", "E"]
    assert (of_customers(case, ["quantity"]), case.demand.sum()) == ({"A": (3,), "B": (12,)}, 15)
    assert [case.ids[origin] for origin in history["origin"]] == ["D", "E", "E", "D"]
    assert any("Any of them may serve any customer" in note for note in result.notes)


def test_depots_may_be_given_for_orders_that_name_no_origin(imported):
    case = imported("to,qty\nA,1\nB,2\n", PLACES, source=["D", "E"]).case
    assert (case.model, len(case.depots), case.demand.sum()) == ("vrptw", 2, 3)
    with pytest.raises(InputError, match='no order has the origin "Z"'):
        imported("to,qty\nA,1\n", PLACES, source=["D", "Z"], out="other")


@pytest.mark.parametrize(
    ("common", "origins", "destinations", "rate"), [(0.0, 4, 3, 1), (0.3, 4, 3, 1), (0.3, 1, 12, 0.7), (0.3, 1, 1, 10)]
)
def test_the_chance_of_ordering_is_recovered_and_is_no_part_of_the_spread(common, origins, destinations, rate):
    orders, weekday = generated(common, 0.0, origins, destinations, rate, days=14_000)
    ordering = np.random.default_rng(2).random((len(weekday), destinations)) < 0.4
    orders = orders[ordering[orders["day"], orders["destination"]]].assign(quantity=1.0)
    chances = patterns.order_chances(orders, weekday, 1.0)
    spread = patterns.spread_of(orders, weekday, chances)
    assert chances.mean() == pytest.approx(0.4, abs=0.03)
    assert (spread.common**2, spread.by_origin**2) == pytest.approx((common**2, 0), abs=0.02)


def test_a_closed_weekend_is_no_matter_of_chance(imported):
    case = imported(daily(day for day in range(28) if day % 7 < 5)).case
    assert case.nodes["order_chance"].isna().all()


@pytest.mark.parametrize("model", ["vrptw", "hub-median"])
def test_the_chance_is_the_share_of_days_for_large_orders(imported, model):
    days = [(day, to) for day in range(8) for to in "AB" if to == "A" or day in (2, 5)]
    rows = "".join(f"{date(2026, 3, 2) + timedelta(day)},D,{to},40\n" for day, to in days)
    case = imported(f"date,from,to,qty\n{rows}", PLACES, model=model).case
    assert terms(case.nodes, ["order_chance"]) == [(None,), (1,), (0.25,)]


@pytest.mark.skipif(not (week := SHARED / "cases/shanghai-week").is_dir(), reason="needs the case in ../shared")
def test_as_many_customers_order_in_a_fitted_day_as_in_a_real_one(imported, tmp_path):
    shutil.copytree(week, tmp_path / "case")
    case = imported((week / "history.csv").read_text(), nodes=None).case
    customers, real = case.nodes.dropna(subset="order_chance"), pd.read_csv(week / "history.csv")
    chance = customers["order_chance"]
    fitted = (chance * (1 - np.exp(-customers["quantity"] / chance))).sum()
    assert fitted == pytest.approx(real.groupby("day")["destination"].nunique().mean(), rel=0.02)
