"""`twin dashboard` in a process of its own."""

import re
import signal
import subprocess
import sys
import threading
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).parents[2]
MAIN = """
import signal
from twin.cli import main

signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits it ignored
main()
"""


@contextmanager
def serving(store, *options):
    """The process and the address that it announces. What it says after that joins the test's own output."""
    command = [sys.executable, "-c", MAIN, "dashboard", "--no-browser", "--port", "0", "--runs", store.folder, *options]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as process:
        try:
            said = ""
            while not (url := re.search(r"http://\S+", said)):
                said += (line := process.stdout.readline())
                assert line, said
            threading.Thread(target=lambda: sys.stderr.writelines(process.stdout), daemon=True).start()
            yield process, url[0]
        finally:
            process.send_signal(signal.SIGINT)
            try:
                process.wait(20)
            finally:
                process.kill()
