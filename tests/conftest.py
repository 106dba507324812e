import pytest


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """One worker takes a whole file, a whole model or all the browser's tests, and so compiles and builds once."""
    for item in items:
        folder = item.path.parent
        together = folder if folder.name == "browser" or folder.parent.name == "models" else item.path
        item.add_marker(pytest.mark.xdist_group(f"{together.parent.name}.{together.stem}"))


@pytest.fixture(autouse=True)
def _private_run_store(tmp_path, monkeypatch):
    """No test touches the user's own runs."""
    monkeypatch.setenv("TWIN_RUNS", str(tmp_path / "runs"))
