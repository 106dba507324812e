import inspect
import sys

import pytest

import twin
from tests.manual.pages import DOCS, quoted, section
from tests.manual.reader import Reader
from twin.cli.output import Output

MOST_EFFORT = {"replications": 2, "days": 1, "time_limit": 1.0, "workers": 1}
"""The one liberty taken with the examples' work: they must run, but their figures need not be precise."""


def _with_little_effort(study):
    caps = {name: most for name, most in MOST_EFFORT.items() if name in inspect.signature(study).parameters}

    def capped(*arguments, **options):
        return study(*arguments, **options | {key: min(options.get(key) or most, most) for key, most in caps.items()})

    return capped


@pytest.fixture
def reader(tmp_path, monkeypatch):
    """A command that serves the dashboard ends where it would start to listen: tests/dashboard goes on from there.

    Every command's JSON keys are looked up in the manual on the way.
    """
    (folder := tmp_path / "reader").mkdir()
    monkeypatch.chdir(folder)
    monkeypatch.setattr("dashboard.server.serve", lambda *arguments: None)
    for name in ("plan", "simulate", "run", "compare", "sweep", "stress", "harden"):
        study = getattr(twin, name)
        monkeypatch.setattr(sys.modules[study.__module__], name, _with_little_effort(study))

    documented, show, unknown = set(quoted(section(DOCS / "commands.md", "JSON"))), Output.result, set()

    def looked_up(output, facts, *more):
        unknown.update({*facts, *facts.get("planned", ()), *facts.get("simulated", ())} - documented)
        show(output, facts, *more)

    monkeypatch.setattr(Output, "result", looked_up)
    yield Reader()
    assert not unknown, "commands.md lacks these JSON keys"
