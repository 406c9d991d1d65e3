import math
from dataclasses import replace

import pytest

from runner.devices.device import Found
from runner.session.running import run as run_module
from runner.storage.dataset import Dataset
from runner.storage.journal.entries import Screen
from tests.tui.driving import StillRun


@pytest.fixture
def dataset(tmp_path, monkeypatch):
    """Not yet made, in the home folder, on a rig whose search stays off the network."""
    monkeypatch.chdir(tmp_path)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.setattr("runner.tui.screens.rig.search_devices", lambda: [Found("openeeg:COM3", "USB serial port")])
    monkeypatch.setattr("runner.tui.screens.rig.search_screens", lambda: [Screen(width=1920, height=1080)])
    return Dataset("sessions")


@pytest.fixture
def still(monkeypatch):
    session = StillRun()
    monkeypatch.setattr(run_module, "Run", lambda request: session)
    return session


@pytest.fixture
def hurried(monkeypatch):
    """Real sessions, on the virtual clock."""
    real = run_module.Run
    monkeypatch.setattr(run_module, "Run", lambda request: real(replace(request, speed=math.inf)))
