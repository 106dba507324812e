"""Cases and runs: start from a demo or from a workbook, or reopen what is stored."""

from dash import Dash, html

from dashboard.pages.cases import checked, demos, listing, own_case
from dashboard.views import Services, View, Visit
from models.errors import InputError


def layout(visit: Visit) -> html.Main:
    match visit.parts:
        case ():
            ways_in = html.Div([demos.demo_cards(), own_case.own_case()], className="cases-ways")
            return html.Main([html.H1("Cases and runs"), ways_in, listing.listing(visit)], className="cases")
        case ("uploads", token):
            return checked.page(visit.services, token)
    raise InputError("There is no such page among the cases.")


def register(app: Dash, services: Services) -> None:
    for part in (demos, own_case, checked, listing):
        part.register(app, services)


VIEW = View("cases", "Cases and runs", layout, of_run=False, register=register)
