"""Cases and runs: start from a demo or from a workbook, or reopen what is stored."""

from dash import Dash, html

from dashboard.pages.cases.checked import register_checked, upload_page
from dashboard.pages.cases.demos import demo_cards, register_demos
from dashboard.pages.cases.files import own_case, register_files
from dashboard.pages.cases.stored import listing, register_listing
from dashboard.views import Services, View, Visit
from models.errors import InputError


def layout(visit: Visit) -> html.Main:
    match visit.parts:
        case ():
            ways_in = html.Div([demo_cards(), own_case()], className="cases-ways")
            return html.Main([html.H1("Cases and runs"), ways_in, listing(visit)], className="cases")
        case ("uploads", token):
            return upload_page(visit.services, token)
    raise InputError("There is no such page among the cases.")


def register(app: Dash, services: Services) -> None:
    for add in (register_demos, register_files, register_checked, register_listing):
        add(app, services)


VIEW = View("cases", "Cases and runs", layout, of_run=False, register=register)
