import ctypes
import subprocess
import sys
from contextlib import contextmanager
from types import SimpleNamespace

import pytest

from runner.acquisition import process
from runner.acquisition.recorder import RecorderSetup
from runner.core import system
from runner.core.system import staying_awake
from runner.storage.dataset import Dataset
from tests.session.driving import PATIENCE_S, fates, wait_for, write_protocol

on_windows = pytest.mark.skipif(sys.platform != "win32", reason="calls Windows")
off_windows = pytest.mark.skipif(sys.platform == "win32", reason="Windows needs no command to stay awake")

# As Windows does it: a new thread calls the handlers, and the process is ended as soon as they have answered.
CLOSED_IN_A_TRIAL = """
import ctypes, os, sys, threading, time
from runner.cli import running
from runner.cli.main import program

def close_console():
    time.sleep(1)  # Well into the trial.
    ctypes.windll.kernel32.CtrlRoutine(2)
    os._exit(99)

def say(line):
    if line.startswith("Trial 1"):
        threading.Thread(target=close_console, daemon=True).start()

running.say = say
sys.exit(program())
"""


@on_windows
@pytest.mark.realtime
def test_closing_the_console_saves_the_run(tmp_path, monkeypatch):
    monkeypatch.setenv("SDL_VIDEODRIVER", "dummy")
    path = write_protocol(tmp_path, "[{trials: [a], duration: 10min}]")
    words = [sys.executable, "-c", CLOSED_IN_A_TRIAL, "run", path, "--subject", "01", "--device", "sim", "--headless"]
    ended = subprocess.run(words, cwd=tmp_path, stdin=subprocess.DEVNULL, capture_output=True, timeout=PATIENCE_S)
    assert ended.returncode == 1, ended.stderr
    (run,) = Dataset(tmp_path / "sessions").runs()
    assert (run.facts.ending, fates(run)) == ("interrupted", [("a", "cut")])


def test_the_null_device_is_no_terminal():
    script = "from runner.core.system import has_terminal; raise SystemExit(10 + has_terminal())"
    nothing = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    assert subprocess.run([sys.executable, "-c", script], **nothing).returncode == 10


@on_windows
def test_windows_is_kept_awake_only_meanwhile():
    def needs():
        state = ctypes.windll.kernel32.SetThreadExecutionState(ctypes.c_uint(0x80000000))
        ctypes.windll.kernel32.SetThreadExecutionState(state)
        return state & 0b11

    with staying_awake():
        assert needs() == 0b11
    assert needs() == 0


@off_windows
def test_the_command_that_blocks_sleep_runs_only_meanwhile(tmp_path, monkeypatch):
    flag = tmp_path / "blocked"
    monkeypatch.setattr(system, "_sleep_blocker", lambda: ["sh", "-c", 'touch "$0"; "$@"; rm "$0"', str(flag)])
    with staying_awake():
        wait_for(flag.exists)
    assert not flag.exists()


@off_windows
def test_a_system_that_cannot_be_kept_awake_records_all_the_same(tmp_path, monkeypatch):
    monkeypatch.setattr(system, "_sleep_blocker", lambda: [str(tmp_path / "absent")])
    with staying_awake():
        recorded = True
    assert recorded


def test_the_recorder_keeps_the_computer_awake_while_it_records(tmp_path, monkeypatch):
    steps = []

    @contextmanager
    def awake():
        steps.append("awake")
        yield
        steps.append("may sleep")

    monkeypatch.setattr(process, "Parent", lambda: SimpleNamespace(setup=b"", listen=lambda *_: None))
    monkeypatch.setattr(RecorderSetup, "model_validate_json", lambda _: SimpleNamespace(folder=tmp_path))
    monkeypatch.setattr(process, "record", lambda *_: steps.append("record"))
    monkeypatch.setattr(process, "staying_awake", awake)
    process.main()
    assert steps == ["awake", "record", "may sleep"]
