import pytest

from models.errors import InputError
from models.schema import Column
from twin.files.cells import CellError, clock, number, parse_cell, plain_numbers
from twin.files.text import encoding_of


@pytest.mark.parametrize(
    "text", ["1234.5", "1,234.5", "1.234,5", "1 234,5", "1\u202f234,50 €", "1'234.5", "$1,234.50", "1,2345E+03"]
)
def test_a_number_in_any_countrys_spelling(text):
    assert number(text) == 1234.5
    assert number(f"({text})") == number(f"\u2212{text}") == -1234.5


@pytest.mark.parametrize("text", ["", "1,234", "12,34,5", "1 2", "nan", "1_000", "12 kg", "5²", "1.2.3", "-", "(-1)"])
def test_what_is_no_sure_number_is_refused(text):
    with pytest.raises(CellError):
        number(text)


@pytest.mark.parametrize(
    ("hours", "texts"),
    [
        (9, ["9:00", "09:00:00", "9 AM", "9am", "9:00\u202fa.m.", "9h", "0900", "9.00", "9", "0.375", "0,375"]),
        (21.5, ["21:30", "9:30 PM", "9.30pm", "21h30", "下午9:30", "21:30 Uhr", "1899-12-30 21:30:00"]),
        (0, ["12 AM", "0:00"]),
        (12, ["12 PM", "noon", "0.5"]),
        (25.5, ["25:30", "1.0625"]),
    ],
)
def test_a_time_in_any_spelling(hours, texts):
    assert [clock(text) for text in texts] == [hours] * len(texts)


@pytest.mark.parametrize("text", ["", "9.5", "9.30", "0.30", "1", "13 AM", "9:60", "540"])
def test_what_is_no_sure_time_is_refused(text):
    with pytest.raises(CellError):
        clock(text)


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        *(("cp1252", text) for text in ("Zürich", "São João", "CONCEIÇÃO", "Tromsø", "L’Île", "5 €")),
        *(("gbk", text) for text in ("北京", "上海,闵行区", "A区,浦东新区", "南京,杭州,合肥")),
    ],
)
def test_a_clear_code_page_needs_no_setting(encoding, text):
    data = f"name\n{text}\n".encode(encoding)
    assert data.decode(encoding_of(data, "nodes.csv")) == f"name\n{text}\n"


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        ("cp1250", "Wrocław"),
        ("cp1250", "Přerov,Děčín"),
        ("cp1251", "Москва"),
        ("cp1254", "İzmir,Muğla"),
        ("cp850", "Köln"),
        ("mac_roman", "Zürich"),
        ("shift_jis", "東京,大阪"),
        ("big5", "台北,高雄"),
        ("cp949", "서울,부산"),
    ],
)
def test_another_code_page_is_not_guessed(encoding, text):
    data = f"name\n{text}\n".encode(encoding)
    with pytest.raises(InputError, match=r"nodes\.csv, line 2: .* under \[files\]"):
        encoding_of(data, "nodes.csv")
    assert encoding_of(data, "nodes.csv", encoding) == encoding
    assert encoding_of(text.encode("utf-8-sig"), "nodes.csv", encoding) == "utf-8-sig"


def test_a_column_read_at_once_is_the_same_as_cell_by_cell():
    column, cells = Column("x", "number", minimum=None), ["7", "+.5", "-1.", "0.1234567890123456789", "2E-3", "007"]
    assert plain_numbers(cells, column).tolist() == [parse_cell(cell, column, None) for cell in cells]


@pytest.mark.parametrize("cell", ["", "-1", "2", "1e999", "nan", "1_0", "0,5", "1-", "e", "."])
def test_a_column_with_one_odd_cell_is_not_read_at_once(cell):
    assert plain_numbers(["0.5", cell], Column("share", "number", required=True, maximum=1)) is None
