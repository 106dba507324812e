import os
import time
from dataclasses import replace
from io import BytesIO
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
from dash import Dash, html

import twin
from dashboard.pages.cases import archives, uploads
from dashboard.pages.cases.files import BYTES, register_files
from dashboard.pages.cases.stored import matching
from dashboard.pages.cases.uploads import Uploads
from dashboard.pages.cases.verdicts import Finding, Verdict, locate
from dashboard.pages.cases.work import check_upload, read_upload
from dashboard.pages.paging import Page
from dashboard.shelf import Shelf
from dashboard.views import Services
from models.errors import InputError
from models.registry import MODELS
from tests.dashboard.workbooks import workbook
from twin.demos import DEMOS
from twin.demos.catalogue import SHOWS, SOLVES
from twin.store import Store

FOLDER = Path(__file__).parents[1] / "cases/metro-taxi"
CASE = {path.name: path.read_bytes() for path in FOLDER.iterdir()}


@pytest.fixture
def inbox(tmp_path):
    return Uploads(tmp_path / "runs")


@pytest.fixture
def client(tmp_path):
    app = Dash()
    app.layout = html.Div()
    register_files(app, Services(Shelf(Store(tmp_path / "runs")), pool=None))
    return app.server.test_client()


def zipped(files):
    with ZipFile(content := BytesIO(), "w", ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return BytesIO(content.getvalue())


def checked(inbox, name, content):
    check_upload(upload := inbox.receive(name, content))
    verdict = Verdict.of(upload)
    assert upload.token not in repr(verdict) and str(inbox.folder.parent) not in repr(verdict)
    return verdict


def send(client, name, data, kind=BYTES):
    return client.post("/cases/uploads", query_string={"name": name}, data=data, content_type=kind)


def test_every_demo_and_model_has_its_line():
    assert (set(SHOWS), set(SOLVES)) == (set(DEMOS), set(MODELS))


@pytest.mark.parametrize("model", MODELS)
def test_a_downloaded_starter_is_a_valid_upload(client, inbox, model):
    verdict = checked(inbox, "mine.xlsx", BytesIO(client.get(f"/cases/new/{model}.xlsx").data))
    assert verdict.errors == verdict.warnings == () and ("Model", model) in verdict.facts


def test_errors_have_their_sheet_row_and_column(inbox, tmp_path):
    path = workbook(tmp_path / "a.xlsx", "Mine", demand={"A3": "Nowhere", "C5": -4})
    errors = checked(inbox, "May: north, row 1.xlsx", BytesIO(path.read_bytes())).errors
    assert [(its.sheet, its.row, its.column) for its in errors] == [
        ("demand", "3", "origin"),
        ("demand", "5", "quantity"),
    ]
    assert errors[0].what.startswith('"Nowhere" is not in May: north, row 1.xlsx, sheet nodes')


@pytest.mark.parametrize(
    ("message", "place"),
    [
        ("b.xlsx, sheet case, parameters.hubs: x: y", {"sheet": "case", "column": "parameters.hubs"}),
        ("b.xlsx, sheet north, east, row 2: x: y", {"sheet": "north, east", "row": "2"}),
        (
            "case.toml, parameters.modes, entry 2, name: x: y",
            {"sheet": "case.toml", "column": "parameters.modes, entry 2, name"},
        ),
        ("nodes.csv, line 7: x: y", {"sheet": "nodes.csv", "row": "7"}),
        ("b.xlsx: x: y", {}),
        ("x: y", {}),
    ],
)
def test_a_message_is_split_into_its_place_and_its_words(message, place):
    assert locate([message], "b.xlsx") == (Finding(what="x: y", **place),)


@pytest.mark.parametrize("folder", ["", "my case/", "../../", "/", "C:\\cases\\north\\"])
def test_a_zip_is_read_as_its_folder_and_leaves_nothing_anywhere(inbox, tmp_path, folder):
    litter = {"__MACOSX/._case.toml": b"", f"{folder}old/case.toml": b"not this one"}
    upload = inbox.receive("../north.zip", zipped({folder + name: data for name, data in CASE.items()} | litter))
    assert (read_upload(upload).demand == twin.load(FOLDER).demand).all()
    assert upload.name == "north.zip"
    assert {path for path in tmp_path.rglob("*") if path.is_file()} == {upload.file, upload.folder / "name"}


@pytest.mark.parametrize(
    ("files", "said"),
    [
        ({"notes.txt": b"x"}, "no case.toml"),
        ({"a/case.toml": b"", "b/case.toml": b""}, "more than one case"),
        (CASE | {"C:nodes.csv": b""}, "not a plain file name"),
        (CASE | {"big.csv": b"0" * 20_000}, "unpacks to over"),
        ({"case.toml.txt": b""}, "Rename this to case.toml"),
        ({"in/book.xlsx": b"words"}, "not a workbook"),
    ],
)
def test_a_zip_that_is_no_case_says_why(inbox, monkeypatch, files, said):
    monkeypatch.setattr(archives, "MOST_UNPACKED_BYTES", 20_000)
    (error,) = checked(inbox, "north.zip", zipped(files)).errors
    assert said.lower() in error.what.lower()


@pytest.mark.parametrize(("name", "data", "said"), [("a.xlsx", b"", "empty"), ("a.zip", b"PK\x03\x04", "damaged")])
def test_a_broken_file_says_why(inbox, name, data, said):
    assert said in checked(inbox, name, BytesIO(data)).errors[0].what


def test_the_server_keeps_the_limit_itself(client, inbox):
    answer = send(client, "big.xlsx", bytes(uploads.MOST_UPLOAD_BYTES + 1))
    assert answer.status_code == 413 and "25 MB" in answer.json["problem"]
    assert send(client, "nodes.csv", b"id").status_code == 400
    assert send(client, "a.xlsx", b"x", "text/plain").status_code == 415
    assert list(inbox.folder.iterdir()) == []
    token = send(client, "a.xlsx", b"x").json["address"].rpartition("/")[2]
    assert inbox.find(token).file.read_bytes() == b"x"


def test_old_uploads_and_the_oldest_of_too_many_are_removed(inbox, monkeypatch):
    def receive(hours_ago):
        upload = inbox.receive("a.xlsx", BytesIO(b"x"))
        os.utime(upload.folder, (time.time() - 3600 * hours_ago,) * 2)
        return upload

    monkeypatch.setattr(uploads, "MOST_KEPT", 2)
    for token in (receive(25).token, "..", "0" * 32):
        with pytest.raises(InputError, match="upload it again"):
            inbox.find(token)
    _, *kept = map(receive, (3, 2, 1))
    assert set(inbox.folder.iterdir()) == {upload.folder for upload in kept}


def test_runs_are_found_by_kind_and_by_every_word(store):
    (entry,) = store.list()
    north, south = replace(entry, name="North depot"), replace(entry, name="South depot", kind="sweep")
    assert matching([north, south], "", "DEPOT metro") == [north, south]
    assert matching([north, south], "", "depot north") == [north]
    assert matching([north, south], "sweep", "") == [south]


def test_a_page_beyond_the_end_is_the_last():
    assert str(last := Page.nearest(9, size=10, total=25)) == "21–25 of 25" and last.is_last
    assert (none := Page.nearest(0, size=10, total=0)).is_first and none.is_last
