"""Sessions for tests: stepped on the virtual clock, or as the real processes of `eegrun`."""

import math
import os
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress
from dataclasses import replace

import psutil

from runner.session.run_options import prepare_request
from runner.session.running.run import Run
from runner.storage.bids.events_table import read_events
from runner.storage.dataset import Dataset
from runner.storage.journal.run_folder import Rig

PATIENCE_S = 90


def write_protocol(folder, steps, conditions="{a: {show: fixation}, b: {show: text, text: B}}", more=""):
    path = folder / "study.yaml"
    path.write_text(f"version: 1\nname: study\nconditions: {conditions}\nsteps: {steps}\n{more}", encoding="utf-8")
    return path


def request_for(folder, protocol, subject="01", device="sim", settings=None, **rig):
    dataset = Dataset(folder / "sessions")
    rig = Rig(device=device, **rig)
    return prepare_request(dataset, protocol, subject, rig, settings=settings, seed=1, screened=True)


def stepped(request, unattended=False):
    """An open session that moves only in `run_until`."""
    session = Run(replace(request, speed=math.inf, unattended=unattended))
    session.open(threaded=False)
    session.act("confirm")
    return session


def run_until(session, condition=lambda view: False):
    for _ in range(100_000):
        if not session.tick() or condition(session.view()):
            return session.view()
    raise AssertionError("the session never got there")


def in_trial(number):
    """While the trial of this number, from 1, is on the screen."""
    return lambda view: view.phase == "main" and view.step.kind == "trial" and view.trials_done == number - 1


def finish(session):
    for _ in range(100_000):
        if not session.tick():
            return session.close()
    raise AssertionError("the session never ended")


def record(request):
    return finish(stepped(request, unattended=True)).run


def trials_of(run):
    return [event for event in read_events(run.file("events.tsv")) if event.is_trial]


def fates(run):
    return [(trial.label, trial.status) for trial in trials_of(run)]


def wait_for(condition, what="the condition"):
    deadline = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < deadline, f"{what} never came"
        time.sleep(0.02)
    return result


def is_running(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


CHILDREN = {"recorder": "runner.acquisition.process", "display": "runner.display.process"}


class Command:
    """`eegrun` in a process of its own."""

    def __init__(self, words, folder, env=None, **popen):
        self.dataset = Dataset(folder / "sessions")
        self.lines = []
        self.process = subprocess.Popen(
            [sys.executable, "-m", "runner", *map(str, words)],
            cwd=folder,
            env=env or os.environ | {"SDL_VIDEODRIVER": "dummy"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            **popen,
        )
        self.family = {"operator": psutil.Process(self.process.pid)}
        self._read = 0
        self._reader = threading.Thread(target=lambda: self.lines.extend(self.process.stdout), daemon=True)
        self._reader.start()

    @property
    def output(self):
        return "".join(self.lines)

    def expect(self, text):
        """Wait for a further line that holds the text."""

        def seen():
            has_ended = not self._reader.is_alive()
            while self._read < len(self.lines):
                self._read += 1
                if text in self.lines[self._read - 1]:
                    return True
            assert not has_ended, f"it ended without saying {text!r}:\n{self.output}"

        wait_for(seen, text)
        with suppress(psutil.NoSuchProcess):
            for child in self.family["operator"].children():
                self.family |= {role: child for role, module in CHILDREN.items() if module in child.cmdline()}

    def status(self):
        status = self.process.wait(PATIENCE_S)
        self._reader.join()
        assert "Traceback" not in self.output, self.output
        wait_for(lambda: not any(map(is_running, self.family.values())), "the end of every process")
        return status


@contextmanager
def command(folder, *words, env=None, **popen):
    started = Command(words, folder, env, **popen)
    try:
        yield started
    finally:
        for process in filter(is_running, started.family.values()):
            process.kill()
        started.process.wait()
