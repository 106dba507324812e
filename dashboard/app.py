"""The Dash application, put together."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from dash import Dash, Input, Output, dcc, html
from flask import request

from dashboard.access import Access
from dashboard.downloads import offer_downloads
from dashboard.guard import guard
from dashboard.jobs import Pool
from dashboard.pages import notices
from dashboard.pages.frame import bare_frame
from dashboard.routing import page, prepare, views
from dashboard.shelf import Shelf
from dashboard.views import Services
from twin.store import Store

INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="/assets/icon.svg">{%css%}</head>
<body>{%app_entry%}<footer>{%config%}{%scripts%}{%renderer%}</footer></body>
</html>"""


@contextmanager
def open_services(store: Store, warm: bool = True) -> Iterator[Services]:
    """Without `warm`, no worker starts until a job needs it."""
    with closing(Pool(warm=warm)) as pool:
        yield Services(Shelf(store), pool)


def create_app(services: Services, access: Access | None = None) -> Dash:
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
        suppress_callback_exceptions=True,
    )
    address = dcc.Location(id="address", refresh="callback-nav")
    app.layout = html.Div([address, html.Div([bare_frame(), notices.waiting()], id="page")])

    @app.callback(Output("page", "children"), Input("address", "pathname"), Input("address", "search"))
    def show(path: str | None, search: str | None) -> html.Div:
        return page(services, path or "/", search or "")

    @app.server.before_request
    def read_ahead() -> None:
        if request.headers.get("Accept", "").startswith("text/html"):
            prepare(services, request.path)

    for view in views():
        view.register(app, services)
    offer_downloads(app, services)
    guard(app, access or Access())  # last, since it must know every script
    return app
