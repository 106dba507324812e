"""The Dash application, put together."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from dash import Dash, Input, Output, dcc, html

from dashboard.guard import keep_local
from dashboard.pages import notices
from dashboard.pages.frame import bare_frame
from dashboard.routing import page, views
from dashboard.shelf import Shelf
from dashboard.views import Services
from twin.store import Store

INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="/assets/icon.svg">{%css%}</head>
<body>{%app_entry%}<footer>{%config%}{%scripts%}{%renderer%}</footer></body>
</html>"""


@contextmanager
def open_services(store: Store) -> Iterator[Services]:
    try:
        from dashboard.jobs import Pool
    except ImportError:
        yield Services(Shelf(store), None)  # type: ignore[arg-type]
        return
    with closing(Pool()) as pool:
        yield Services(Shelf(store), pool)


def create_app(services: Services) -> Dash:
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

    for view in views():
        view.register(app, services)
    keep_local(app)  # last, since it must know every script
    return app
