from dataclasses import replace

import pytest

from dashboard.app import create_app
from dashboard.shelf import Shelf
from dashboard.traces import refuse_large_trace
from dashboard.views import Services
from models.errors import InputError
from tests.dashboard.test_app import page, words


def test_a_trace_is_refused_by_the_shipments_of_its_days_and_warm_up(run, monkeypatch):
    a_day = run.case.demand.sum() / run.case.shipment_size
    monkeypatch.setattr("dashboard.traces.MOST_SHIPMENTS", round(a_day * (run.warmup + 1.5)))
    refuse_large_trace(run, days=1)
    refuse_large_trace(replace(run, switched_on=()))
    with pytest.raises(InputError, match=f"about {a_day * (run.warmup + 2):,.0f} shipments .* fewer --days"):
        refuse_large_trace(run)


def test_live_says_why_it_cannot_play_a_large_run(store, run, monkeypatch):
    monkeypatch.setattr("dashboard.traces.MOST_SHIPMENTS", 1)
    assert "with a larger operations.shipment_size" in words(page(store, f"/runs/{run.id}/live"))
    client = create_app(Services(Shelf(store), pool=None)).server.test_client()
    answer = client.get("/live/film", query_string={"run": run.id})
    assert (answer.status_code, "limit is 1." in answer.json["problems"][0]) == (400, True)
