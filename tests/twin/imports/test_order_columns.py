"""Which columns of an order history are read, which are listed, and when the import stops to ask."""

import re
from datetime import date, timedelta

import openpyxl
import pytest

import twin
from models.errors import InputError
from twin.files.cases import write_case
from twin.imports.orders.importing import import_orders
from twin.imports.orders.request import Request

PLACES = "id,x,y\nA,0,0\nB,10,0\nC,5,8\n"


@pytest.fixture
def imported(tmp_path):
    def run(orders, places=PLACES, **more):
        (file := tmp_path / "orders.csv").write_text(orders)
        (nodes := tmp_path / "places.csv").write_text(places or "")
        return import_orders(Request([file], [nodes if places else file], **more), tmp_path / "case").save(
            tmp_path / "case"
        )

    return run


def history(header, row, days=10):
    """`row` may use {day}, {compact}, {serial} and {n}."""
    dates = [date(2024, 1, 1) + timedelta(n) for n in range(days)]
    cells = [{"day": day, "compact": f"{day:%Y%m%d}", "serial": 45292 + n, "n": n} for n, day in enumerate(dates)]
    return "\n".join([header, *(row.format(**each) for each in cells)])


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("origin,destination,trip_start_date,Line Item Quantity", "A,C,{day},5"),
        ("origin,destination,Auftragsdatum,Menge,Unit price", "A,C,{compact},5,9"),
        ("ref,origin,destination,Booking day,TotalPallets,weight limit", "{serial},A,C,{serial},5,900"),
    ],
)
def test_a_date_and_a_quantity_are_known_by_their_contents(imported, header, row):
    result = imported(history(header, row))
    assert (result.read["days"], result.read["quantity"], result.case.demand.sum()) == (10, 50, 5)
    assert sum("Guessed from the contents" in note for note in result.notes) == 2


@pytest.mark.parametrize(
    ("header", "row", "question", "answer"),
    [
        ("from,to,qty,Leg", "A,C,5,{day}", 'dates in "Leg".*--date none', {"date": "Leg"}),
        ("from,to,qty,customer_since_date", "A,C,5,{day}", "dates in", {"date": "4"}),
        ("from,to,qty,date_in,date_out", "A,C,5,{day},{day}", '"date_in" and "date_out"', {"date": "date_in"}),
        ("from,to,date,Net weight,Pallets out", "A,C,{day},90,5", "quantity may be", {"quantity": "Pallets out"}),
    ],
)
def test_where_demand_would_rest_on_a_guess_the_import_asks(imported, tmp_path, header, row, question, answer):
    with pytest.raises(InputError, match=question):
        imported(history(header, row))
    assert not (tmp_path / "case").exists()
    assert imported(history(header, row), columns=answer).case.demand.sum() == 5


@pytest.mark.parametrize(("said", "demand"), [({"columns": {"date": "none"}}, 50), ({"days": 5}, 10)])
def test_the_user_may_say_that_dates_are_not_the_orders(imported, said, demand):
    assert imported(history("from,to,qty,Leg", "A,C,5,{day}"), **said).case.demand.sum() == demand


def test_numbers_that_could_be_serial_dates_raise_no_question(imported):
    assert imported(history("order,from,to,qty", "{serial},A,C,5")).read["days"] == 1


def test_every_unread_column_is_listed(imported):
    orders = history("date,from,to,parcels,service,driver", "{day},A,C,5,express,Ann")
    dropped = imported(orders, "id,x,y,owner\nA,0,0,us\nC,5,8,them\n").dropped
    assert {each.what for each in dropped} == {
        'columns "service" and "driver" of orders.csv',
        'column "owner" of places.csv',
    }


def test_one_file_of_orders_and_places_has_a_placeholder_for_time_at_a_stop(imported):
    result = imported("id,destination,x,y,packages\nD,D,0,0,1\nS,S,3,4,2\n", places=None, source="D")
    assert not [each for each in result.dropped if "column" in each.what]
    assert (minutes := result.case.parameters.truck.stop_minutes) > 0
    assert any(f"truck.stop_minutes = {minutes:g}" in note and "placeholders" in note for note in result.notes)
    assert twin.plan(result.case).cost > 0


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"date": "blank"}, '--date: column "blank" of orders.csv is empty'),
        ({"time": "zero"}, "--time: every order's time is midnight"),
        ({"node-x": "x", "node-lat": "y"}, "one pair of coordinates"),
    ],
)
def test_a_named_column_that_cannot_be_used_is_refused(imported, columns, message):
    with pytest.raises(InputError, match=message):
        imported(history("date,from,to,qty,blank,zero", "{day},A,C,5,,00:00"), columns=columns)


def test_a_named_coordinate_outranks_a_usual_heading(imported):
    places = "id,lat,lon,x,north\nA,1,1,0,0\nC,2,2,3,4\n"
    assert imported("from,to\nA,C\n", places, columns={"node-y": "north"}).case.distance[0, 1] == 5 * 1.3


def test_a_workbook_of_several_tables_asks_for_the_sheet(tmp_path):
    book = openpyxl.Workbook()
    for sheet in (book.active, book.create_sheet("Rates")):
        for row in (["from", "to", "qty"], ["A", "C", 5]):
            sheet.append(row)
    book.save(tmp_path / "orders.xlsx")
    (tmp_path / "places.csv").write_text(PLACES)
    with pytest.raises(InputError, match="--sheet"):
        import_orders(Request([tmp_path / "orders.xlsx"], [tmp_path / "places.csv"]), tmp_path / "case")


def test_ids_that_look_like_formulas_stay_text_and_read_back_the_same(imported, tmp_path):
    ids = ["=1+1", "+A", "-B", "@SUM(1)", "-7"]
    places = "id,x,y\n" + "".join(f"{node},{-at},{at}\n" for at, node in enumerate(ids))
    result = imported("from,to\n" + "".join(f"{ids[at - 1]},{node}\n" for at, node in enumerate(ids)), places)
    write_case(result.case, tmp_path / "copy")
    for folder in (tmp_path / "case", tmp_path / "copy"):
        assert list(twin.load(folder).ids) == ids
        cells = {cell for file in folder.glob("*.csv") for cell in re.split("[,\n]", file.read_text("utf-8-sig"))}
        assert cells >= {"'=1+1", "'+A", "'-B", "'@SUM(1)"}
        assert not cells & set(ids[:-1])


def test_dates_that_cannot_be_read_are_refused_even_if_their_times_can(imported):
    with pytest.raises(InputError, match='row 2: "1 sie 2024 09:00" is not a date'):
        imported("date,from,to\n1 sie 2024 09:00,A,C\n2 sie 2024 10:00,A,C\n")


def test_a_column_of_times_alone_is_one_days_orders(imported):
    assert imported("timestamp,from,to\n09:00,A,C\n10:00,B,C\n").read["demand"] == 2
