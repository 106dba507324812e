"""Sets up Freight Twin's environment if need be, and runs a command in it.

    python3 bootstrap.py demo       plan, simulate and show a generated city
    python3 bootstrap.py test ...   run the tests; further arguments go to pytest
    python3 bootstrap.py lint       check style and types
    python3 bootstrap.py ...        any other command of `twin`

The environment is .venv beside this file, or the folder that FREIGHT_TWIN_VENV names.
"""

# Python 3.6 must get as far as the message about its age, so the syntax here stays plain.
import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path
from typing import NoReturn

OLDEST_PYTHON = (3, 11)
INTERRUPTED = 130

ROOT = Path(__file__).resolve().parent
VENV = Path(os.environ.get("FREIGHT_TWIN_VENV") or ROOT / ".venv").expanduser().resolve()
PROGRAMS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(PROGRAMS / "python")
STAMP = VENV / "freight-twin.stamp"


def main(arguments: "list[str]") -> int:
    if sys.version_info < OLDEST_PYTHON:
        needed, found = (".".join(map(str, version[:2])) for version in (OLDEST_PYTHON, sys.version_info))
        sys.exit(f"Freight Twin needs Python {needed} or later, and this is {found}. Use a newer Python.")
    if not arguments:
        print(__doc__, file=sys.stderr)
        return 2

    wanted = fingerprint()
    if not (STAMP.exists() and STAMP.read_text() == wanted and succeeds(PYTHON, "-c", "")):
        set_up()
        STAMP.write_text(wanted)

    if arguments[0] == "lint":
        checks = (["ruff", "check"], ["ruff", "format", "--check"], ["mypy"])
        statuses = [subprocess.call([PYTHON, "-m", *check], cwd=ROOT) for check in checks]
        return max(statuses, key=abs)
    if arguments[0] == "test":
        os.chdir(ROOT)
        hand_over(PYTHON, "-m", "pytest", "-n", "2", "--dist", "loadgroup", "--no-loadscope-reorder", *arguments[1:])
    hand_over(str(PROGRAMS / "twin"), *arguments)


def fingerprint() -> str:
    """Changes whenever the installation would. An editable one holds the project's path, too."""
    parts = [(ROOT / name).read_bytes() for name in ("requirements.lock", "pyproject.toml")]
    return hashlib.sha256(b"".join([*parts, bytes(ROOT), bytes(VENV)])).hexdigest()


def set_up() -> None:
    if VENV.exists() and not (VENV / "pyvenv.cfg").exists() and (VENV.is_file() or any(VENV.iterdir())):
        sys.exit(f"{VENV} is not a Python environment. Move it, or set FREIGHT_TWIN_VENV to a new folder.")
    print(f"Setting up {VENV}. The first time, this takes a few minutes.", file=sys.stderr)
    if not succeeds(PYTHON, "-c", ""):
        step("create the environment", sys.executable, "-m", "venv", "--clear", str(VENV))
    STAMP.unlink(missing_ok=True)
    if not succeeds(PYTHON, "-m", "pip", "--version"):
        step("install pip", PYTHON, "-m", "ensurepip")
    install = (PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check")
    step("install the dependencies", *install, "-r", str(ROOT / "requirements.lock"))
    step("install Freight Twin", *install, "--no-deps", "--editable", str(ROOT))


def step(goal: str, *command: str) -> None:
    # Standard output is kept for the command that follows, which may print JSON.
    if subprocess.call(command, stdout=sys.stderr) != 0:
        sys.exit(f"Could not {goal}; the reason is above. Run this again once it is mended.")


def succeeds(*command: str) -> bool:
    try:
        return subprocess.run(command, capture_output=True).returncode == 0
    except OSError:
        return False


def hand_over(*command: str) -> NoReturn:
    """Ends as the command does, and leaves Ctrl-C to it."""
    if os.name != "nt":
        os.execv(command[0], command)
    # Windows cannot replace a process. A handler, unlike SIG_IGN, is not passed on to the child.
    signal.signal(signal.SIGINT, lambda *_: None)
    sys.exit(subprocess.call(command))


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
