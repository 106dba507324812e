import pytest


@pytest.fixture(autouse=True)
def _private_run_store(tmp_path, monkeypatch):
    """No test touches the user's own runs."""
    monkeypatch.setenv("TWIN_RUNS", str(tmp_path / "runs"))
