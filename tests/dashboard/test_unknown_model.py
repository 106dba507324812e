"""A model that has no demo, no case to start from, and parameters of kinds that no other has."""

from dataclasses import replace
from typing import Annotated, Any, Literal

import pytest
from pydantic import StringConstraints

import twin
from dashboard.app import create_app
from dashboard.pages.knobs import knobs_of
from dashboard.pages.what_if.form import form
from dashboard.shelf import Shelf
from dashboard.views import Services
from models.registry import MODELS
from tests import star
from tests.dashboard.test_app import page, words
from twin.files.cases import build_case
from twin.files.overrides import parse_value


class Odd(star.Star):
    shifts: Literal[1, 2, 3] = 2
    tolls: dict[Annotated[str, StringConstraints(pattern="^[A-Z]$")], float] = {"A": 1.5}  # noqa: RUF012
    extras: dict[str, Any] = {"colour": "red"}  # noqa: RUF012


class Demanding(star.Star):
    fleet: int


DEMANDING = replace(star.MODEL, name="demanding", parameters=Demanding)
MODEL = replace(star.MODEL, name="odd", parameters=Odd)


@pytest.fixture(autouse=True)
def _registered(monkeypatch):
    monkeypatch.setitem(MODELS, "odd", f"{__name__}:MODEL")


def test_the_cases_page_lists_it_and_says_why_it_has_no_workbook(store, monkeypatch):
    monkeypatch.setitem(MODELS, "demanding", f"{__name__}:DEMANDING")
    assert {"odd", "demanding"} <= set(words(page(store, "/cases")).split())
    client = create_app(Services(Shelf(store), pool=None)).server.test_client()
    answer = client.get("/cases/new/demanding.xlsx")
    assert (answer.status_code, answer.mimetype, "demanding" in answer.text) == (404, "text/plain", True)


def test_each_of_its_parameters_has_a_control_that_reads_back():
    tables = {
        "nodes": {"id": ["A", "B"], "x": [0.0, 1.0], "y": [0.0, 0.0]},
        "demand": {"origin": [0], "destination": [1], "quantity": [1.0]},
    }
    case = build_case({"format": 1, "name": "Odd", "model": "odd"}, tables)
    knobs = {knob.key: knob for knob in knobs_of(case)}
    assert knobs["shifts"].choices == ("1", "2", "3")
    assert "Tolls" in words(form(list(knobs.values()), {}, []))
    typed = {key: parse_value(knobs[key].stored) for key in ("shifts", "tolls", "extras")}
    assert twin.load(case, typed).parameters == case.parameters
