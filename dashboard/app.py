"""The Dash application: which page an address shows."""

from pathlib import Path

from dash import Dash, Input, Output, dcc, html

from dashboard.addresses import run_in
from dashboard.guard import keep_local
from dashboard.pages import notices
from dashboard.pages.comparison import comparison
from dashboard.pages.frame import frame
from dashboard.pages.overview import overview
from models.errors import InputError
from twin.results import Comparison
from twin.store import Store
from twin.study import Study

INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="/assets/icon.svg">{%css%}</head>
<body>{%app_entry%}<footer>{%config%}{%scripts%}{%renderer%}</footer></body>
</html>"""


def create_app(store: Store) -> Dash:
    app = Dash(
        __name__,
        title="Freight Twin",
        update_title="",
        index_string=INDEX,
        assets_folder=str(Path(__file__).with_name("assets")),
        use_pages=False,
        serve_locally=True,
        enable_mcp=False,
        add_log_handler=False,
    )
    app.layout = html.Div([dcc.Location(id="address"), html.Div(frame([], None, notices.waiting()), id="page")])

    @app.callback(Output("page", "children"), Input("address", "pathname"))
    def show(path: str | None) -> html.Div:
        return page(store, path or "/")

    keep_local(app)
    return app


def page(store: Store, path: str) -> html.Div:
    """The store is read at each visit, so a run that ends while the server is up needs only a reload."""
    entries = store.list()
    if path == "/" and not entries:
        return frame(entries, None, notices.no_runs())
    run_id = entries[0].id if path == "/" else run_in(path)
    if run_id is None:
        return frame(entries, None, notices.problem("There is no such page", [f"Nothing is at {path}."]))
    try:
        run = store.open(run_id)
    except InputError as error:
        return frame(entries, None, notices.problem("This run cannot be shown", error.problems))
    if isinstance(run, Study):
        return frame(entries, run.id, notices.problem(run.verdict, [f"For the details: twin runs {run.id}"]))
    return frame(entries, run.id, comparison(run) if isinstance(run, Comparison) else overview(run))
