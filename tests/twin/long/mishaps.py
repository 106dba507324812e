"""Jobs that go wrong, in a module that a new worker imports quickly."""

import os
import signal
from pathlib import Path

from models.errors import InputError


def die(subject, times):
    """Kills its process the first few `times`, which it counts in the subject's file."""
    with Path(subject.content).open("a") as tally:
        deaths = tally.tell()
        tally.write("x")
    if deaths < times:
        os.kill(os.getpid(), signal.SIGKILL)
    return deaths


def refuse(subject):
    raise InputError("one", "two")
