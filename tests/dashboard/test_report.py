import io
import json
import zipfile
from html.parser import HTMLParser

import openpyxl
import pytest
from dash import dcc, html
from typer import Typer
from typer.testing import CliRunner

from dashboard.app import create_app
from dashboard.report.markup import markup as render
from dashboard.shelf import Shelf
from dashboard.views import Services
from twin.cli import views
from twin.phrases import verdict

command = Typer()
command.command()(views.report)


class Document(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(source)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.texts.append(data)


@pytest.fixture(scope="module")
def client(store):
    return create_app(Services(Shelf(store), pool=None)).server.test_client()


def test_controls_are_left_out_and_the_rest_stays():
    controls = [html.Button("Go"), dcc.Dropdown(["a"]), dcc.Store(id="s"), html.P("More", className="onward")]
    cell = html.Td([0, dcc.Link("<i>", href="/")], colSpan=2, style={"minWidth": 8, "opacity": 0.5}, title='"a"')
    assert render(html.Div([*controls, None, cell])) == (
        '<div><td colspan="2" title="&quot;a&quot;" style="min-width:8px;opacity:0.5">0&lt;i&gt;</td></div>'
    )


def test_the_command_writes_one_file_in_which_names_are_text(run, store, markup, tmp_path):
    out = tmp_path / "report.html"
    done = CliRunner().invoke(command, [run.id, "--out", str(out), "--runs", str(store.folder), "--json"])
    assert json.loads(done.stdout) == {"run": run.id, "out": str(out)}
    document = Document(out.read_text(encoding="utf-8"))
    assert {markup, verdict(run), run.command} <= set(document.texts)
    assert {tag for tag, _ in document.tags}.isdisjoint({"b", "a", "button", "input"})
    assert {its[key][:5] for _, its in document.tags for key in ("src", "href") if key in its} == {"data:"}


@pytest.mark.parametrize(("name", "message"), [("a.pdf", "ends in .html"), ("none/a.html", "no folder")])
def test_a_file_that_cannot_be_a_report_is_refused(run, store, tmp_path, name, message):
    done = CliRunner().invoke(command, [run.id, "--out", str(tmp_path / name), "--runs", str(store.folder)])
    assert (done.exit_code, message in done.stderr, list(tmp_path.iterdir())) == (2, True, [])


def test_the_exports_are_downloads(client, run):
    workbook, packed = (client.get(f"/runs/{run.id}/export.{suffix}") for suffix in ("xlsx", "zip"))
    assert workbook.headers["Content-Disposition"] == f"attachment; filename={run.id}.xlsx"
    sheets = openpyxl.load_workbook(io.BytesIO(workbook.data)).sheetnames
    assert zipfile.ZipFile(io.BytesIO(packed.data)).namelist() == [f"{sheet}.csv" for sheet in sheets] != []


def test_a_download_that_cannot_be_had_says_why(client, run):
    for path, why in ((f"{run.id}/export.geojson", "no lat and lon"), ("nope/report.html", 'no run "nope"')):
        answer = client.get(f"/runs/{path}")
        assert (answer.status_code, answer.mimetype, why in answer.text) == (404, "text/plain", True)
