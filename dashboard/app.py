"""The Dash application, put together."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from importlib.metadata import version
from pathlib import Path

from dash import Dash, Input, Output, dcc, html
from dash.fingerprint import build_fingerprint
from flask import Response, request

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
<body>{%app_entry%}<footer>{%config%}{%scripts%}{%renderer%}<script defer src="PLOTLY"></script></footer></body>
</html>"""
# Dash would ask for Plotly only once the page has come, and afresh at every visit.
PLOTLY = "/_dash-component-suites/plotly/" + build_fingerprint("package_data/plotly.min.js", version("plotly"), 0)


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
        index_string=INDEX.replace("PLOTLY", PLOTLY),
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

    @app.server.after_request
    def let_assets_be_kept(response: Response) -> Response:
        if request.path.startswith("/assets/") and "m" in request.args and response.status_code == 200:
            response.headers["Cache-Control"] = "private, max-age=31536000"  # m changes with the file
        return response

    for view in views():
        view.register(app, services)
    offer_downloads(app, services)
    guard(app, access or Access())  # last, since it must know every script
    return app
