import datetime
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from openpyxl import Workbook

from models.errors import InputError
from twin.files.cases import read_case
from twin.files.sheets import read_sheet

DEMAND = [[0, 10, 0], [0, 0, 0], [2.5, 0, 0]]
PAIRS = [["origin", "destination", "quantity"], ["Z1", "Z13", 10], ["007", "Z1", 2.5]]
KEYS = [["Key", "Value", "Notes"], ["model", "hub-median", "which"], ["parameters.hubs", 2]]
NODES = [["id", "x", "y"], ["Z1", 0, 0], ["Z13", 3, 0], ["007", 3, 4]]


def save(path, formats=(), **sheets):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    for cell, number_format in formats:
        sheet[cell].number_format = number_format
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
        ([*KEYS, ["detour", -1]], "book.xlsx, sheet case, parameters.detour: must be above 0"),
        ([*KEYS, ["hubs", 1]], 'book.xlsx, sheet case, row 4: "hubs" is also set by a row above'),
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
