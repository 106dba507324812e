import contextlib
import queue

import pytest

from models import milp


@pytest.fixture
def highs_in_this_process(monkeypatch):
    """Spares `exact` the second that its child takes to start."""

    @contextlib.contextmanager
    def child(job):
        formulate, arguments, start, seed = job
        inbox = queue.Queue()
        milp._solve(formulate(*arguments), start, seed, lambda *message: inbox.put(message))
        yield inbox

    monkeypatch.setattr(milp, "_child", child)
