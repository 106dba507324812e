import pytest

from models.vrptw import search


@pytest.fixture
def short_searches(monkeypatch):
    monkeypatch.setattr(search, "LEAST_ITERATIONS", 100)
    monkeypatch.setattr(search, "ITERATIONS_A_VISIT", 5)
