"""Windows' own Python under Wine, driven from Linux: a pseudo-terminal is its COM port, and Xvfb its screen."""

import json
import os
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest

from tests.devices.stand_in import StandIn
from tests.display.xvfb import xvfb  # noqa: F401
from tests.session.driving import PATIENCE_S, command, fates, trials_of, wait_for, write_protocol
from tests.session.running.test_closed_loop import FLICKERS
from tests.session.running.test_faults import kept_samples

pytestmark = [
    pytest.mark.realtime,
    pytest.mark.skipif(not os.environ.get("EEGRUN_WINE"), reason="needs Wine, which `make test-windows` sets up"),
]

WINE = Path(__file__).parents[1] / ".ci" / "wine"
FROM_COM33 = ("--subject", "01", "--device", "openeeg:COM33", "--channels", "Oz", "--headless")
# It stands for the terminal: it comes to the front, and ends once another window has taken the keyboard from it.
OTHER_WINDOW = """
import ctypes, time
user, message = ctypes.windll.user32, ctypes.create_string_buffer(64)
visible_popup = ctypes.c_uint(0x90000000)
window = user.CreateWindowExW(0, "STATIC", "", visible_popup, 0, 0, 10, 10, None, None, None, None)
assert user.SetForegroundWindow(window)
while user.GetForegroundWindow() == window:
    user.PeekMessageW(message, None, 0, 0, 1)
    time.sleep(0.05)
"""


@pytest.fixture
def rig(tmp_path, xvfb):  # noqa: F811
    """`command`'s arguments for a Windows that has this test's screen, and its `port` as COM33."""
    # Wine keeps the screen of its first program until its last one has ended.
    subprocess.run([WINE, "--stop"], check=True, timeout=PATIENCE_S)
    env = xvfb.env | {"SDL_VIDEODRIVER": "windows", "EEGRUN_WINE_COM33": str(tmp_path / "port")}
    return {"env": env, "executable": WINE}


def test_the_demo_runs_in_a_folder_with_accents(tmp_path):
    folder = tmp_path / "Jiří Novák"
    folder.mkdir()
    with command(folder, "demo", "--speed", "max", executable=WINE) as demo:
        demo.process.wait(3 * PATIENCE_S)  # Wine is many times slower on a busy machine.
        assert demo.status() == 0, demo.output
    assert [run.facts.ending for run in demo.dataset.runs()] == ["complete"]
    assert "simulated" in demo.output.lower()


def test_a_session_from_a_com_port_is_killed_and_resumed_with_every_sample_in_place(tmp_path, xvfb, rig):  # noqa: F811
    path = write_protocol(tmp_path, "[{trials: [a], repeat: 4, duration: 1s, gap: 0.3s}]")
    with StandIn(tmp_path / "port", slow_timer=True) as amplifier:
        with command(tmp_path, "run", path.name, *FROM_COM33, **rig) as session:
            session.expect("Trial 3")
            assert "disconnected" not in session.output
            assert xvfb.windows()
            killed_at = amplifier.samples
            (python,) = (child for child in session.family["operator"].children(True) if "python" in child.name())
            python.kill()
            assert session.status() != 0
        wait_for(lambda: not xvfb.windows(), "the end of the window")
        with command(tmp_path, "resume", "--headless", **rig) as session:
            assert session.status() == 0, session.output
    first, second = session.dataset.runs()
    assert (first.facts.ending, second.facts.ending) == ("interrupted", "complete")
    assert sum(status == "ok" for run in (first, second) for _, status in fates(run)) == 4
    assert first.facts.software["system"] == "Windows"
    assert kept_samples(first)[-1] > killed_at - 2 * amplifier.rate_hz  # One delivery is 0.9 s.
    assert (np.diff(kept_samples(second)) == 1).all()


def test_a_whole_session_scores_its_own_light_and_takes_the_keyboard_back(tmp_path, xvfb, rig, eegrun):  # noqa: F811
    steps = "[{trials: [13Hz, 20Hz], repeat: 2, duration: 3s, gap: 0.7s}, {trials: [13Hz], until: key, keys: [f]}]"
    path = write_protocol(tmp_path, steps, FLICKERS, "score: {paradigm: ssvep, method: cca}")
    noise = np.random.default_rng(0)
    photodiode = StandIn(tmp_path / "port", lambda *_: [noise.normal(400, 10) + 100 * xvfb.light()])
    with photodiode, command(tmp_path, "run", path.name, *FROM_COM33, "--screened", **rig) as session:
        session.expect("Trial 1")
        subprocess.run([WINE, "-c", OTHER_WINDOW], env=rig["env"], check=True, timeout=PATIENCE_S)
        wait_for(lambda: xvfb.press("f") or time.sleep(1) or session.process.poll() is not None, "the end")
        assert session.status() == 0, session.output
    (run,) = session.dataset.runs()
    assert (run.facts.ending, run.facts.lost_samples, trials_of(run)[-1].key) == ("complete", 0, "f")
    (result,) = json.loads(eegrun("summary", "--json").out)["results"]
    assert result["correct"] == result["trials"] >= 4
