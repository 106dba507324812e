import pytest

from twin.files.cases import read_case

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
        (CLEAN.replace("007", "Zü").encode("cp1252"), "line 3: this is not UTF-8"),
        (CLEAN.encode("utf-16-le"), "not UTF-8"),
        (CLEAN.replace("2.5", "2,5").encode(), "row 3: the header has 3 cells, but this row 4"),
        (CLEAN.replace(",2.5", "").encode(), "row 3: the header has 3 cells, but this row 2"),
        (CLEAN.replace("2.5", '"1,234"').encode(), '"1,234" is not a number'),
        (CLEAN.replace("2.5", "1.234").replace(",", ";").encode(), '"1.234" may mean 1234'),
        (CLEAN.replace("Z13", '"Z13').encode(), "row 2: a quoted cell does not end"),
        (("Parcels in May\n" + CLEAN).encode(), "row 1: this is not a header"),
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
