"""Windows holds up numpy's first import while a thread reads standard input. `windows_pipe` makes Linux do the same."""

import os
import platform
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest

import runner
from runner.core import child_process
from runner.core.child_process import Child, output_of
from runner.core.models import Stored
from runner.results import workers
from tests.core.late_importer import read_and_load_numpy
from tests.results.worker_jobs import wait_for_file
from tests.session.driving import command, fates, wait_for, write_protocol

pytestmark = pytest.mark.realtime

HERE = Path(__file__).parent


@pytest.fixture
def windows_rule(monkeypatch):
    """The children of this test live under the rule, which Windows itself brings."""
    imitated = [str(HERE / "windows_pipe")] if (sys.platform, platform.machine()) == ("linux", "x86_64") else []
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([*imitated, str(HERE.parents[1])]))
    monkeypatch.setattr(sys, "path", [*imitated, *sys.path])
    return imitated


def test_the_rule_holds_up_a_child_that_reads_its_standard_input(windows_rule):
    if not windows_rule:
        pytest.skip("the imitation needs Linux on x86-64")
    script = (
        "import os, threading, time; threading.Thread(target=os.read, args=[0, 1]).start(); time.sleep(0.3);"
        "print(flush=True); import numpy"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
        child.stdout.readline()
        with pytest.raises(subprocess.TimeoutExpired):
            child.wait(1.5)
    assert child.returncode == 0


def test_a_child_loads_numpy_while_it_listens_and_its_chatter_goes_to_the_log(tmp_path, windows_rule):
    child = Child("tests.core.late_importer", Stored(), tmp_path / "log")
    try:
        assert wait_for(child.receive, "the child's answer") == [b"{}\n"]
    finally:
        child.close(5)
    assert b"chatter" in child.log.read_bytes()


def test_a_worker_loads_numpy_while_its_job_reads_standard_input(tmp_path, windows_rule, monkeypatch):
    monkeypatch.setattr(workers, "usable_cores", lambda: 2)
    jobs = [partial(wait_for_file, tmp_path / "flag"), partial(read_and_load_numpy, tmp_path / "flag")]
    here, there = workers.run_all(jobs, patience_s=0)
    assert here != there


def test_a_run_in_real_time_starts_and_ends(tmp_path, windows_rule):
    path = write_protocol(tmp_path, "[{trials: [a], duration: 0.5s}]")
    with command(tmp_path, "run", path, "--subject", "01", "--device", "sim", "--headless") as session:
        assert session.status() == 0
    assert fates(session.dataset.runs()[0])[-1][1] != "cut"


def test_every_python_child_is_started_in_one_place():
    sources = Path(runner.__file__).parent.rglob("*.py")
    assert [path.name for path in sources if "sys.executable" in path.read_text("utf-8")] == ["child_process.py"]


def test_a_child_that_fails_or_hangs_gives_no_output(tmp_path, monkeypatch):
    modules = {"fine": "", "fails": "raise SystemExit(1)", "hangs": "import time; time.sleep(600)"}
    for name, ending in modules.items():
        (tmp_path / f"{name}.py").write_text(f"print(end='answer', flush=True)\n{ending}", encoding="utf-8")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    assert (output_of("fine"), output_of("fails")) == (b"answer", b"")
    monkeypatch.setattr(child_process, "_PATIENCE_S", 0.5)
    assert output_of("hangs") == b""
