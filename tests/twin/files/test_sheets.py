import pytest

from twin.files.cases import read_case, write_case
from twin.files.sheets import read_sheet

CLEAN = "origin,destination,quantity\nZ1,Z13,10\n007,Z1,2.5\n"


@pytest.mark.parametrize(
    "data",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.replace("\n", "\r").encode(),
        CLEAN.replace(",", ";").encode(),
        ("sep=|\n" + CLEAN.replace(",", "|")).encode(),
        ("\n,,\n" + CLEAN.replace("\n", "\n\n")).encode(),
        CLEAN.replace(",", " ,\u00a0").encode(),
        CLEAN.replace("\n", ",,\n").encode(),
        CLEAN.upper().encode(),
        CLEAN.encode("utf-16-le"),
        CLEAN.encode("utf-16-be"),
        CLEAN.replace(",", ";").replace(".", ",").encode(),
        CLEAN.replace("2.5", '"2,5"').encode(),
        CLEAN.replace("007", '="007"').encode(),
        CLEAN.replace("origin,destination,quantity", "From,To,Qty (parcels)").encode(),
        ("Parcels, May\nExported,today,\n\n" + CLEAN + "Total,,12.5\n\nSource: our survey\n").encode(),
        "".join(f'"{line}"\n' for line in CLEAN.splitlines()).encode(),
        b"Parcels\n,Z1,Z13,007,Total\nZ1,-,10,,10\n007,2.5,,-,2.5\nTotal,2.5,10,0,12.5\n",
        b",,Mill,Quay\nName,ID,Z1,Z13\nMill,Z1,,10\nBond,007,2.5,\n",
        b"z13,z1,FROM\n10,,Z1\n,2.5,007\n",
        b'Quantity,Origin,Destination\n"1e1", "Z1",Z13\n+2.50,"007",Z1',
    ],
)
def test_a_file_as_people_save_it_reads_like_a_clean_one(folder, data):
    (folder / "demand.csv").write_bytes(data)
    case = read_case(folder)
    assert case.demand.tolist() == [[0, 10, 0], [0, 0, 0], [2.5, 0, 0]]
    assert case.warnings == ()


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "the file is empty"),
        (b",,\n,,\n", "the file is empty"),
        (CLEAN.replace("007", "Łódź").encode("cp1250"), "line 3: this is not UTF-8, and its encoding is not clear"),
        (CLEAN.replace("2.5", "2,5").encode(), "row 3: the header has 3 cells, but this row 4"),
        (CLEAN.replace(",2.5", "").encode(), "row 3, column quantity: the cell is empty"),
        (CLEAN.replace("2.5", '"1,23,4"').encode(), '"1,23,4" is not a number'),
        (CLEAN.replace("2.5", "1.234").replace(",", ";").encode(), '"1.234" may be over a thousand'),
        (CLEAN.replace("Z13", '"Z13').encode(), "row 2: a quoted cell does not end"),
        (CLEAN.replace("007", "7").encode(), "lost its leading zeros"),
        (CLEAN.replace("quantity", "quantity (kg)").encode(), 'is in kg, but units.quantity is "parcel"'),
        (b"from,to,flow,volume\nZ1,Z13,1,2\n", 'two columns "quantity": "flow" and "volume"'),
    ],
)
def test_a_doubtful_file_is_refused_with_the_cause(folder, refusal, data, message):
    (folder / "demand.csv").write_bytes(data)
    (problem,) = refusal()
    assert message in problem


def test_one_plain_decimal_settles_what_a_point_means(folder):
    (folder / "demand.csv").write_text(CLEAN.replace("10", "1.234").replace(",", ";"))
    assert read_case(folder).demand[0, 1] == 1.234


def test_yes_and_no_have_their_usual_spellings(folder):
    (folder / "nodes.csv").write_text("id,x,y,hub\nZ1,0,0,TRUE\nZ13,3,0,N\n007,3,4,\nA,1,1,0\nB,2,2,1\n")
    assert read_case(folder).candidates.tolist() == [0, 2, 4]


@pytest.mark.parametrize(
    ("separator", "first", "second", "stated", "expected"),
    [
        (";", "1.234", "2,5", ".", 1234),  # the column outranks the setting
        (";", "1,234", "2,5", None, 1.234),
        (";", "1.234", "7", ",", 1234),
        (";", "1.234", "7", ".", 1.234),
        (",", '"1,234"', "7", None, 1234),
        (",", '"1,234"', "7", ",", 1.234),
        (",", "1.234", "7", ",", 1.234),  # a clean file, whatever the setting
    ],
)
def test_three_digits_after_a_mark_go_by_the_evidence(folder, separator, first, second, stated, expected):
    rows = [("origin", "destination", "quantity"), ("Z1", "Z13", first), ("007", "Z1", second)]
    (folder / "demand.csv").write_text("\n".join(map(separator.join, rows)))
    assert read_case(folder, {"files.decimal": stated} if stated else {}).demand[0, 1] == expected


def test_a_neighbouring_file_shows_the_decimal_mark(folder):
    (folder / "nodes.csv").write_text("id;x;y\nZ1;0;0,5\nZ13;3;0\n007;3;4\n")
    (folder / "demand.csv").write_text("origin;destination;quantity\nZ1;Z13;1.234\n")
    assert read_case(folder).demand[0, 1] == 1234


def test_an_id_is_never_taken_for_a_number(folder):
    (folder / "nodes.csv").write_text("id;x;y\nZ1;0;0,5\nZ13;3;0\n1.001;3;4\n")
    (folder / "demand.csv").write_text(";Z1;Z13\n1.001;2,5;1\n")
    assert read_case(folder).demand[2].tolist() == [2.5, 1, 0]


def test_an_accent_is_the_same_composed_or_not(folder):
    (folder / "nodes.csv").write_text("id,x,y\nZ1,0,0\nZ13,3,0\nZu\u0308,3,4\n", encoding="utf-8")
    (folder / "demand.csv").write_text(CLEAN.replace("007", "Z\u00fc"), encoding="utf-8")
    assert read_case(folder).demand[2, 0] == 2.5


def test_a_stored_case_does_not_keep_what_settled_its_files(folder, tmp_path):
    (folder / "nodes.csv").write_bytes("ID;Name;X;Y\nZ1;Łódź;0;0\nZ13;;1.500;0\n007;;3;4\n".encode("cp1250"))
    case = read_case(folder, {"files.encoding": "cp1250", "files.decimal": ","})
    assert (case.nodes["name"][0], case.nodes["x"][1]) == ("Łódź", 1500)
    write_case(case, tmp_path / "copy")
    assert "files" not in (tmp_path / "copy" / "case.toml").read_text()
    assert read_case(tmp_path / "copy").settings == case.settings


def test_without_a_header_the_columns_are_numbered(tmp_path):
    (tmp_path / "orders.txt").write_text("a;1,5\nb;2,5\n")
    sheet = read_sheet(tmp_path / "orders.txt", header=False)
    assert (sheet.header, sheet.columns, sheet.rows) == (["1", "2"], [["a", "b"], ["1,5", "2,5"]], [1, 2])


def test_case_toml_as_a_word_processor_leaves_it(folder):
    file = folder / "case.toml"
    typed = file.read_text().replace('"Generated city, 9 zones"', "“Köln, 8:00”").replace('"km"', "‘KM’")
    typed = typed.replace("willing = 0.5", "willing\u00a0= 0,25") + "[operations]\nrelease = [8:30, 5 PM]\n"
    file.write_bytes(typed.encode("cp1252"))
    case = read_case(folder)
    assert case.warnings[0].startswith("case.toml: this is not UTF-8, and is read as Windows-1252")
    settings = case.settings
    assert (settings.name, settings.units.distance) == ("Köln, 8:00", "km")
    assert (settings.parameters.taxi.willing, settings.operations.release) == (0.25, (8.5, 17))


@pytest.mark.parametrize(("name", "encoding", "taken"), [("Győr", "cp1250", "Windows-1252"), ("뉴욕", "cp949", "GBK")])
def test_a_guessed_code_page_is_told_and_can_be_overruled(folder, name, encoding, taken):
    (folder / "nodes.csv").write_bytes(f"id,name,x,y\nZ1,{name},0,0\nZ13,,3,0\n007,,3,4\n".encode(encoding))
    case = read_case(folder)
    (warning,) = case.warnings
    assert warning.startswith(f"nodes.csv: this is not UTF-8, and is read as {taken}")
    assert f'"{case.nodes["name"][0]}"' in warning and "under [files]" in warning
    case = read_case(folder, {"files.encoding": encoding})
    assert (case.nodes["name"][0], case.warnings) == (name, ())


@pytest.mark.parametrize("written", ["-4.125", "\u22124.125", "(4.125)", "4.125-", "-$4.125"])
def test_between_commas_a_point_is_a_decimal_one_whatever_the_sign(folder, written):
    (folder / "nodes.csv").write_text(f"id,name,x,y\nZ1,{written},0,0\nZ13,,3,0\n007,,3,{written}\n", encoding="utf-8")
    nodes = read_case(folder).nodes
    assert (nodes["y"][2], nodes["name"][0]) == (-4.125, written)


@pytest.mark.parametrize(
    ("currency", "price", "warned"),
    [
        ("GBP", "€35", True),
        ("GBP", "$35", True),
        ("GBP", "£35", False),
        ("CAD", "$35", False),
        ("euros", "35 €", False),
    ],
)
def test_a_price_in_another_currency_draws_a_warning(folder, currency, price, warned):
    (folder / "nodes.csv").write_text(
        f"id,x,y,hub_cost\nZ1,0,0,1\nZ13,3,0,{price}\n007,3,4,{price}\n", encoding="utf-8"
    )
    case = read_case(folder, {"units.currency": currency})
    assert case.nodes["hub_cost"].tolist() == [1, 35, 35]
    assert [each.partition(" is in ")[0] for each in case.warnings] == [
        f'nodes.csv, row 3, column hub_cost: "{price}"'
    ] * warned


@pytest.mark.parametrize("cell", ["1e101", "1e999", "-Infinity"])
def test_a_number_beyond_all_use_is_refused(folder, refusal, cell):
    (folder / "demand.csv").write_text(CLEAN.replace("2.5", cell))
    (problem,) = refusal()
    assert problem.startswith("demand.csv, row 3, column quantity: ") and "too large" in problem
