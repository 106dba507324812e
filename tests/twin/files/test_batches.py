"""A table read in batches gives the numbers that it gives when read whole."""

from decimal import Decimal

import pandas as pd
import pytest

from twin.files.batch_numbers import Numbers
from twin.files.batches import open_stream
from twin.files.cells import number
from twin.files.sheets import read_sheet


def in_batches(path, decimal=None):
    with open_stream(path) as stream:
        (batch,) = stream.batches([0, 1])
        return [its.tolist() for its in Numbers(stream, [0, 1], decimal=decimal).read(batch).values()]


@pytest.mark.parametrize("name", ["trips.csv", "trips.xlsx", "trips.parquet"])
@pytest.mark.parametrize(("distance", "fares"), [("2,35", [7150, 9200]), ("2.35", [7.15, 9.2])])
def test_a_point_in_text_is_settled_by_the_other_column(tmp_path, name, distance, fares):
    table, path = pd.DataFrame({"distance": [distance, "4"], "fare": ["7.150", "9.200"]}), tmp_path / name
    {".csv": table.to_csv, ".xlsx": table.to_excel, ".parquet": table.to_parquet}[path.suffix](path, index=False)
    whole = [[number(cell) for cell in cells] for cells in read_sheet(path).columns]
    assert in_batches(path) == whole == [[2.35, 4], fares]


def test_a_number_that_the_format_holds_as_one_is_never_in_doubt(tmp_path):
    pd.DataFrame({"distance": [2.125, "3,5"], "fare": [7.125, 9]}).to_excel(tmp_path / "a.xlsx", index=False)
    pd.DataFrame({"distance": ["2,125", "3,5"], "fare": [Decimal("7.125"), Decimal(9)]}).to_parquet(tmp_path / "a.pq")
    assert in_batches(tmp_path / "a.xlsx", ",") == in_batches(tmp_path / "a.pq", ",") == [[2.125, 3.5], [7.125, 9]]


def test_a_row_of_units_may_have_dashes(tmp_path):
    (path := tmp_path / "trips.csv").write_text("fare,distance,quantity\n-,km,[-]\n7,2,1\n")
    with open_stream(path) as stream:
        assert stream.header == read_sheet(path).header == ["fare", "distance km", "quantity"]
    assert in_batches(path) == [[7], [2]]
