"""Jobs for the pool's tests. A worker has to import them, which it cannot do from a test's own module."""

import os
import subprocess
import sys
import time

from dashboard.jobs import publish, quick
from models.errors import InfeasibleError, InputError
from twin.files.atomic import new_folder
from twin.progress import progress_bar


@quick
def own_pid():
    return os.getpid()


@quick
def fail(how):
    if how == "die":
        os._exit(1)
    raise {"input": InputError("one", "two"), "infeasible": InfeasibleError("too far"), "bug": KeyError("k")}[how]


def linger(folder):
    """Stays half way through writing a folder, with a child that ends with its pipe, as a solver's does."""
    child = subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE, stderr=subprocess.DEVNULL)
    with new_folder(folder) as draft, progress_bar("Writing", 5, True) as update:
        (draft / "half").touch()
        update(advance=2)
        publish([os.getpid(), child.pid])
        time.sleep(600)
