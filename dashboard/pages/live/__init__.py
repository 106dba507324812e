"""A simulated day, played in the browser, which a presenter can disrupt as it runs."""

from dash import ClientsideFunction, Dash, Input, Output

from dashboard.pages.live import films
from dashboard.pages.live.page import layout
from dashboard.views import Services, View
from twin.studies.tracing import simulations_of


def register(app: Dash, services: Services) -> None:
    films.register(app, services)
    # Dash calls back on a new page only if the callback has an output there. This one is never set.
    unused = Output("live-setting", "clear_data")
    app.clientside_callback(ClientsideFunction("live", "open"), unused, Input("live-setting", "data"))


VIEW = View("live", "Live", layout, shows=lambda result: bool(simulations_of(result)), register=register)
