import os
import threading
import time
from functools import partial
from unittest.mock import MagicMock

import pytest

from runner.results import workers
from tests.results.worker_jobs import die_in_a_worker, noisy_pid, wait_for_file

pytestmark = pytest.mark.realtime


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(workers, "usable_cores", lambda: 2)


def test_quick_work_starts_no_worker(monkeypatch):
    started = []
    monkeypatch.setattr(workers, "_start_worker", lambda: started.append(True))
    assert workers.run_all([partial(pow, 2, n) for n in range(4)], patience_s=60) == [1, 2, 4, 8]
    assert not started


def test_a_worker_shares_lasting_work_whatever_its_job_prints(tmp_path):
    flag = tmp_path / "flag"
    here, there = workers.run_all([partial(wait_for_file, flag), partial(noisy_pid, flag)], patience_s=0)
    assert here == os.getpid() != there


def test_the_job_of_a_worker_that_dies_is_done_here(tmp_path):
    flag = tmp_path / "flag"
    jobs = [partial(wait_for_file, flag), partial(die_in_a_worker, flag, os.getpid())]
    assert workers.run_all(jobs, patience_s=0) == [os.getpid()] * 2


def test_a_pipe_that_outlives_its_worker_holds_nothing_up(monkeypatch):
    reading, writing = os.pipe()
    is_started, last_straw = threading.Event(), threading.Timer(20, os.close, [writing])

    def start_worker():
        is_started.set()
        return MagicMock(stdout=os.fdopen(reading, "rb"))

    monkeypatch.setattr(workers, "_start_worker", start_worker)
    last_straw.start()
    assert workers.run_all([is_started.wait] * 2, patience_s=0) == [True] * 2
    assert last_straw.is_alive()
    last_straw.cancel()
    os.close(writing)


def test_one_long_job_shows_progress():
    seen = []

    def job():
        deadline = time.monotonic() + 30
        while len(seen) < 2 and time.monotonic() < deadline:
            time.sleep(0.01)
        return seen[:2]

    assert workers.run_all([job], lambda *counts: seen.append(counts)) == [[(0, 1), (0, 1)]]
