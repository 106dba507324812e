"""Real processes, really killed."""

import json
import multiprocessing
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace

import psutil
import pytest

import twin
from tests.twin.long.mishaps import die, refuse
from tests.twin.long.shuttle import assert_same, effort, shuttle
from tests.worlds import CASES
from twin.journal import Journal
from twin.studies.lab import Lab
from twin.workers.jobs import Backlog, Job, Subject
from twin.workers.local import Cores, started_ahead
from twin.workers.process import _serve

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


def until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@contextmanager
def started(module, *words):
    command = [sys.executable, "-m", module, *map(str, words)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.fixture
def cores():
    yield (workers := Cores(2))
    workers.close()


def test_a_dead_worker_is_replaced_and_its_job_done_again(cores, tmp_path):
    jobs = [Job(die, Subject(str(times), tmp_path / str(times)), (times,)) for times in (1, 0)]
    assert dict(cores.work_off(Backlog(jobs))) == {jobs[0]: 1, jobs[1]: 0}


def test_a_job_that_kills_every_worker_is_given_up(cores, tmp_path):
    with pytest.raises(twin.InputError, match="3 worker processes in turn died"):
        list(cores.work_off(Backlog([Job(die, Subject("fatal", tmp_path / "tally"), (99,))])))
    assert (tmp_path / "tally").read_text() == "xxx"


def test_an_error_in_a_worker_reaches_the_caller_whole(cores):
    with pytest.raises(twin.InputError) as raised:
        list(cores.work_off(Backlog([Job(refuse, Subject("any", None))])))
    assert raised.value.problems == ("one", "two")


def test_workers_that_were_started_ahead_are_stopped_if_no_work_comes():
    def workers():
        return {child.pid for child in multiprocessing.active_children()}

    before = workers()
    with started_ahead(2):
        ahead = workers()
        with started_ahead(2):
            assert workers() == ahead > before
    assert workers() == before


def test_a_killed_run_takes_its_workers_along_and_the_same_command_carries_on(tmp_path):
    words = ["run", CASES / "metro-taxi", "--method", "search", "--replications", 12, "--days", 1, "--json"]
    runs = tmp_path / "runs"
    with started("twin", *words, "--workers", 2) as process:
        until(lambda: sum(file.stat().st_size for file in runs.glob(".journal-*")) > 200_000)
        children = psutil.Process(process.pid).children(recursive=True)
    assert (process.returncode, len(children) >= 2) == (-signal.SIGKILL, True)
    until(lambda: not any(map(alive, children)))

    command = [sys.executable, "-m", "twin", *map(str, words), "--workers", "1"]
    again = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "Found already done: 1 plan and " in again.stderr
    resumed = json.loads(again.stdout)
    assert [path.name for path in runs.iterdir()] == [resumed["run"]]
    whole = twin.run(CASES / "metro-taxi", method="search", replications=12, days=1, workers=1).to_dict()
    assert [resumed[key] for key in ("simulated", "causes")] == [whole[key] for key in ("simulated", "causes")]


def alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_dask_cluster_gives_the_local_figures_though_a_worker_is_killed(tmp_path, monkeypatch):
    from distributed import Client

    case, checks = twin.load(CASES / "hub-median"), [shuttle(), shuttle(demand=300)]
    with Lab(effort(replications=30), None, "sweep") as lab:
        local = lab.simulate(checks)

    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:
        card = tmp_path / "scheduler.json"
        scheduler = stack.enter_context(started("dask", "scheduler", *loopback, "--port", 0, "--scheduler-file", card))
        until(lambda: card.exists() and card.read_text().rstrip().endswith("}"))
        address = json.loads(card.read_text())["address"]
        remote = effort(replications=30, scheduler=address)
        with monkeypatch.context() as patch, pytest.raises(twin.InputError, match="it has no worker"):
            patch.setattr("twin.workers.cluster.WORKERLESS_SECONDS", 0.1)
            Lab(remote, None, "sweep").__enter__()

        options = [*loopback, "--nthreads", 1, "--no-nanny", "--local-directory", tmp_path]
        workers = [stack.enter_context(started("dask", "worker", address, *options)) for _ in range(2)]
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)

        write, written = Journal.write, []

        def kill_one_on_the_way(journal, key, work):
            write(journal, key, work)
            written.append(key)
            if len(written) == 15:
                workers[0].kill()

        monkeypatch.setattr(Journal, "write", kill_one_on_the_way)
        with Lab(remote, None, "sweep") as lab:
            (plan,), results = lab.plan([case], "exact"), lab.simulate(checks)
            assert workers[0].wait(10) == -signal.SIGKILL
            scheduler.kill()
            with pytest.raises(twin.InputError, match="connection was lost"):
                lab.simulate(checks, replications=40)

    assert (plan.status, plan.cost) == ("optimal", pytest.approx(twin.plan(case, method="search").cost))
    for ours, theirs in zip(results, local, strict=True):
        assert_same(ours, theirs)


@pytest.mark.parametrize("listening", [False, True])
def test_a_scheduler_that_does_not_answer_is_named(monkeypatch, listening):
    monkeypatch.setattr("twin.workers.cluster.CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf, pytest.raises(twin.InputError, match="no Dask scheduler answers"):
        deaf.bind(("127.0.0.1", 0))
        if listening:
            deaf.listen()
        Lab(effort(scheduler=f"127.0.0.1:{deaf.getsockname()[1]}"), None, "sweep").__enter__()


@pytest.mark.parametrize("address", ["127.0.0.1", "127.0.0.1:port", "127.0.0.1:99999", "pigeon://127.0.0.1:0"])
def test_a_malformed_address_is_refused(address):
    with pytest.raises(twin.InputError, match="this is not an address"):
        Lab(effort(scheduler=address), None, "sweep").__enter__()


def test_without_dask_the_error_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(twin.InputError, match=r"freight-twin\[dask\]"):
        Lab(effort(scheduler="unused"), None, "sweep").__enter__()


def test_libraries_are_loaded_before_a_thread_waits_on_the_pipe(monkeypatch):
    """The other order can deadlock on Windows."""
    loaded = []

    def start(thread):
        raise SystemExit(list(loaded))

    monkeypatch.setattr("twin.workers.process.importlib", SimpleNamespace(import_module=loaded.append))
    monkeypatch.setattr("threading.Thread.start", start)
    with pytest.raises(SystemExit) as caught:
        _serve("twin.workers.tasks", None)
    assert {"twin.workers.tasks", "numpy", "scipy.linalg"} <= set(caught.value.code)
