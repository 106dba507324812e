import subprocess
import sys
import time
from contextlib import closing

import psutil
import pytest

from dashboard.jobs import Pool
from dashboard.jobs import pool as pooling
from dashboard.jobs.warming import warm_up
from models.errors import InputError
from tests.dashboard import chores
from tests.dashboard.serving import ROOT


@pytest.fixture(scope="module")
def pool():
    with closing(Pool(2, warm=False)) as pool:
        yield pool


def eventually(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


def ended(pool, job):
    eventually(lambda: pool.status(job).ended)
    return pool.status(job)


def gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_errors_become_problems_and_the_worker_carries_on(pool):
    before = ended(pool, pool.start("", chores.own_pid)).result
    refused, infeasible, bug = (ended(pool, pool.start("", chores.fail, how)) for how in ("input", "infeasible", "bug"))
    assert (refused.state, refused.problems) == ("failed", ("one", "two"))
    assert infeasible.problems == ("No feasible plan: too far",)
    assert "KeyError" in bug.problems[0]
    assert ended(pool, pool.start("", chores.own_pid)).result == before


def test_a_study_leaves_room_for_quick_work_and_cancelling_it_leaves_nothing(pool, tmp_path, monkeypatch):
    monkeypatch.setattr(pooling, "MOST_WAITING", 1)
    study = pool.start("Study", chores.linger, tmp_path / "run")
    processes = eventually(lambda: pool.status(study).partial)
    status = pool.status(study)
    assert (status.state, status.title, status.label, status.done, status.total) == (
        "running",
        "Study",
        "Writing",
        2,
        5,
    )
    assert list(tmp_path.glob("*/half"))

    queued = pool.start("Next", divmod, 7, 2)
    with pytest.raises(InputError, match="already waiting"):
        pool.start("One too many", divmod, 7, 2)
    assert ended(pool, pool.start("", chores.own_pid)).state == "done"
    assert pool.status(queued).state == "waiting"

    pool.cancel(study)
    assert ended(pool, queued).result == (3, 1)
    assert pool.status(study).state == "cancelled"
    eventually(lambda: all(map(gone, processes)))
    assert list(tmp_path.iterdir()) == []


def test_a_worker_can_warm_up(pool):
    status = ended(pool, pool.start("", warm_up))
    assert (status.state, status.problems) == ("done", ())


def test_ended_jobs_are_forgotten(pool, monkeypatch):
    monkeypatch.setattr(pooling, "KEPT_JOBS", 2)
    jobs = []
    for _ in range(3):
        jobs.append(pool.start("", chores.own_pid))
        ended(pool, jobs[-1])
    pool.cancel(jobs[-1])  # too late to matter
    assert [pool.status(job).state for job in jobs] == ["unknown", "done", "done"]
    monkeypatch.setattr(pooling, "KEPT_SECONDS", -1.0)
    eventually(lambda: pool.status(jobs[-1]).state == "unknown")


def test_a_dead_worker_fails_its_job_only(pool):
    assert "died" in ended(pool, pool.start("", chores.fail, "die")).problems[0]
    assert ended(pool, pool.start("", chores.own_pid)).state == "done"


SERVER = """
import sys, time
from dashboard.jobs import Pool
from tests.dashboard import chores

pool = Pool(2, warm=False)
job = pool.start("", chores.linger, sys.argv[1])
while not (pool.status(job).partial or pool.status(job).ended):
    time.sleep(0.02)
print(*pool.status(job).partial, flush=True)
time.sleep(600)
"""


def test_nothing_outlives_a_server_that_is_killed(tmp_path):
    with subprocess.Popen([sys.executable, "-c", SERVER, tmp_path / "run"], cwd=ROOT, stdout=subprocess.PIPE) as server:
        worker, child = map(int, server.stdout.readline().split())
        server.kill()
    eventually(lambda: gone(worker) and gone(child))
    assert list(tmp_path.iterdir()) == []
