import datetime
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from openpyxl import Workbook

from models.errors import InputError
from twin.files.cases import read_case
from twin.files.sheets import read_sheet

SAVED = Path(__file__).with_name("libreoffice")
DEMAND = [[0, 10, 0], [0, 0, 0], [2.5, 0, 0]]
PAIRS = [["origin", "destination", "quantity"], ["Z1", "Z13", 10], ["007", "Z1", 2.5]]
KEYS = [["Key", "Value", "Notes"], ["model", "hub-median", "which"], ["parameters.hubs", 2]]
NODES = [["id", "x", "y"], ["Z1", 0, 0], ["Z13", 3, 0], ["007", 3, 4]]


def save(path, formats=(), merges=(), **sheets):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    for cell, number_format in formats:
        sheet[cell].number_format = number_format
    for cells in merges:
        sheet.merge_cells(cells)
    book.save(path)
    return path


def test_a_table_in_a_workbook_as_it_is_kept(folder):
    (folder / "demand.csv").unlink()
    rows = [["May"], [], [None, "From", "To", "Qty"], [None, "Z1", "Z13", 10], [None, 7, "Z1", "2,5"]]
    rows += [[None, "Total", None, "=SUM(D4:D5)"]]
    save(folder / "Demand.xlsx", [("B5", "000")], Notes=[["From the survey"]], Sheet1=rows)
    case = read_case(folder)
    assert (case.demand.tolist(), case.warnings) == (DEMAND, ())


@pytest.mark.parametrize(("cell", "message"), [("=5*2", "value was never saved"), ("#REF!", "is an error")])
def test_a_cell_without_a_value_is_not_taken_for_an_empty_one(tmp_path, cell, message):
    book = save(tmp_path / "book.xlsx", case=KEYS, nodes=NODES, demand=[[None, "Z1", "Z13"], ["007", 1, cell]])
    with pytest.raises(InputError, match=rf"book\.xlsx, sheet demand, row 2, column Z13: .*{message}"):
        read_case(book)


def test_excels_times_are_times(tmp_path):
    times = [["due"], [datetime.time(9, 30)], [datetime.timedelta(hours=25.5)], [1.25]]
    sheet = read_sheet(save(tmp_path / "times.xlsx", [("A4", "h:mm")], times=times))
    assert sheet.columns == [["09:30", "25:30", "30:00"]]


def test_a_whole_case_in_one_workbook(tmp_path):
    keys = [*KEYS, ["name", 2030], ["operations.release", "[8:00, 5 PM]"], ["detour", "1,25"], ["penalties.late"]]
    keys += [["disruptions.1.kind", "surge"], ["disruptions.1.factor", 2], ["open", "007"]]
    case = read_case(save(tmp_path / "book.xlsx", case=keys, Cities=NODES, Flow=PAIRS, scratch=[[1]]))
    settings = case.settings
    assert case.demand.tolist() == DEMAND
    assert (settings.name, settings.operations.release, settings.disruptions[0].factor) == ("2030", (8, 17), 2)
    assert (case.parameters.hubs, case.parameters.detour, case.parameters.open) == (2, 1.25, ("007",))
    assert [warning.partition(":")[0] for warning in case.warnings] == ["book.xlsx, sheet scratch"]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ([*KEYS, ["detour", -1]], "book.xlsx, sheet case, row 4, parameters.detour: must be above 0"),
        ([*KEYS, ["hubs", 1]], 'book.xlsx, sheet case, row 4: "hubs" is also set by a row above'),
        ([*KEYS, ["name", "x"], ["hub_cots", 1]], "sheet case, row 5, parameters.hub_cots: "),
        ([*KEYS, ["operations.release", "[8:00, late]"]], "sheet case, row 4, operations.release"),
        ([*KEYS, ["disruptions.7.kind", "surge"], ["disruptions.7.factor", -2]], "row 5, disruptions, entry 1, factor"),
        ([*KEYS[:2], ["hubs", 9]], "sheet case, row 3, parameters.hubs: "),
    ],
)
def test_a_workbooks_problems_name_its_sheets(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        read_case(save(tmp_path / "book.xlsx", case=keys, nodes=NODES, demand=PAIRS))


@pytest.mark.parametrize("square", [False, True])
def test_parquet_as_pandas_writes_it(folder, square):
    (folder / "demand.csv").unlink()
    frame = pd.DataFrame(PAIRS[1:], columns=PAIRS[0], index=[8, 3])
    if square:
        frame = frame.pivot(index="origin", columns="destination", values="quantity")
    frame.to_parquet(folder / "demand.parquet")
    case = read_case(folder)
    assert (case.demand.tolist(), case.warnings) == (DEMAND, ())


def test_a_cut_or_foreign_file_is_refused(tmp_path):
    pd.DataFrame({"id": ["a"]}).to_parquet(tmp_path / "whole.parquet")
    (tmp_path / "cut.parquet").write_bytes((tmp_path / "whole.parquet").read_bytes()[:-20])
    (tmp_path / "cut.xlsx").write_bytes(save(tmp_path / "whole.xlsx", nodes=NODES).read_bytes()[:-200])
    (tmp_path / "text.parquet").write_text("id\na\n")
    with zipfile.ZipFile(tmp_path / "letter.xlsx", "w") as archive:
        archive.writestr("word/document.xml", "")
    with zipfile.ZipFile(tmp_path / "hollow.xlsx", "w") as archive:
        archive.writestr("xl/workbook.xml", "<")
    causes = {"cut.parquet": "cut short", "cut.xlsx": "cut short", "text.parquet": "not a Parquet file"}
    for name, cause in (causes | {"letter.xlsx": "not an Excel workbook", "hollow.xlsx": "damaged"}).items():
        with pytest.raises(InputError, match=f"^{name}: .*{cause}"):
            read_sheet(tmp_path / name)


def test_a_published_workbook_opens_as_it_is():
    book = Path(__file__).parents[4] / "shared" / "data" / "hub" / "turkey.xlsx"
    if not book.exists():
        pytest.skip("the reference data is not beside this checkout")
    case = read_case(book, {"model": "hub-median", "hubs": 4})
    assert (len(case.ids), case.nodes["name"][0], case.distance[0, 1]) == (81, "ADANA", 329)
    assert (case.demand[0, 1], case.nodes["hub_cost"][0]) == pytest.approx((17492.7505, 478.957924))


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_a_case_that_libreoffice_saved(suffix):
    """It has a merged title, a role merged over three rows, a formula merged over two, and a hub's cost in euros."""
    case = read_case(SAVED / f"depot.{suffix}")
    nodes = case.nodes
    assert (case.ids, nodes["name"][1], nodes["x"].tolist()) == (("D", "A", "B", "C"), "Łódź", [0, 1.234, 3, -2.5])
    assert nodes["role"].tolist() == ["depot", "customer", "customer", "customer"]
    assert (nodes["quantity"][1:].tolist(), nodes["deadline"][1:3].tolist()) == ([1200, 6, 6], [9.5, 25.5])
    assert (case.parameters.truck.speed, case.parameters.truck.per_distance) == (30, 1.125)
    if suffix != "xls":  # whose number formats are not read
        assert any('row 3, column hub_cost: "€35" is in €, but is taken for GBP' in each for each in case.warnings)


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_an_error_that_libreoffice_saved_is_not_an_empty_cell(suffix):
    cells = read_sheet(SAVED / f"depot.{suffix}", sheet="errors").columns[1]
    assert cells == ["#N/A", "#DIV/0!"]
    assert all("is an error" in cell.fault for cell in cells)


@pytest.mark.parametrize("suffix", ["xls", "ods"])
def test_a_cut_workbook_of_another_format_is_refused(tmp_path, suffix):
    (cut := tmp_path / f"cut.{suffix}").write_bytes((SAVED / f"depot.{suffix}").read_bytes()[:3000])
    with pytest.raises(InputError, match=rf"^cut\.{suffix}: .*damaged"):
        read_case(cut)


def test_a_table_beside_the_workbook_that_it_was_saved_from_is_the_one_read(folder):
    (folder / "demand.ods").write_bytes((SAVED / "depot.ods").read_bytes())
    case = read_case(folder)
    assert case.demand.tolist() == DEMAND
    assert case.warnings == ("demand.ods: this file is ignored. The model reads demand.csv.",)


def test_a_merged_cell_counts_for_all_that_it_spans(folder):
    (folder / "nodes.csv").unlink()
    rows = [["id", "Place", None, "hub"], [None, "x", "y"], ["Z1", 0, None, "no"], ["Z13", 3, 0], ["007", 3, 4, "yes"]]
    save(folder / "nodes.xlsx", merges=["A1:A2", "B1:C1", "D1:D2", "B3:C3", "D3:D4"], nodes=rows)
    case = read_case(folder, {"hubs": 1})
    assert (case.candidates.tolist(), case.nodes["y"].tolist()) == ([2], [0, 0, 4])


def test_a_time_past_midnight_in_a_workbook_that_counts_from_1904(tmp_path):
    book = Workbook()
    book.epoch = datetime.datetime(1904, 1, 1)
    for value in ("due", 1.0625, datetime.datetime(2024, 3, 25, 9, 30)):
        book.active.append([value])
    book.active["A2"].number_format = "h:mm"
    book.save(tmp_path / "times.xlsx")
    assert read_sheet(tmp_path / "times.xlsx").columns == [["25:30", "2024-03-25 09:30:00"]]


def test_ids_that_pandas_keeps_as_a_range(folder):
    (folder / "nodes.csv").unlink()
    pd.DataFrame({"x": [0, 3, 3], "y": [0, 0, 4]}, pd.RangeIndex(1, 4, name="id")).to_parquet(folder / "nodes.parquet")
    for table in ("demand", "taxi_trips"):
        (folder / f"{table}.csv").write_text(",1,3\n1,,5\n")
    case = read_case(folder)
    assert (case.ids, case.demand[0, 2]) == (("1", "2", "3"), 5)


def test_a_price_in_another_currency_on_the_case_sheet(tmp_path):
    keys = [*KEYS, ["hub_cost", "€35"], ["units.currency", "GBP"]]
    (warning,) = read_case(save(tmp_path / "book.xlsx", case=keys, nodes=NODES, demand=PAIRS)).warnings
    assert warning.startswith('book.xlsx, sheet case, row 4: "€35" is in €')
