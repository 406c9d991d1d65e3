"""Windows' own Python under Wine, driven from Linux: a pseudo-terminal is its COM port, and Xvfb its screen."""

import os
from pathlib import Path

import numpy as np
import pytest

from tests.devices.stand_in import StandIn
from tests.display.xvfb import xvfb  # noqa: F401
from tests.session.driving import command, fates, wait_for, write_protocol
from tests.session.test_faults import kept_samples

pytestmark = [
    pytest.mark.realtime,
    pytest.mark.skipif(not os.environ.get("EEGRUN_WINE"), reason="needs Wine, which `make test-windows` sets up"),
]

WINE = Path(__file__).parents[1] / ".ci" / "wine"


def test_the_demo_runs_in_a_folder_with_accents(tmp_path):
    folder = tmp_path / "Jiří Novák"
    folder.mkdir()
    with command(folder, "demo", "--speed", "max", executable=WINE) as demo:
        assert demo.status() == 0, demo.output
    assert "Jiří" in demo.output or "sessions" in demo.output
    assert "simulated" in demo.output.lower()


def test_a_session_from_a_com_port_is_killed_and_resumed_with_every_sample_in_place(tmp_path, xvfb):  # noqa: F811
    path = write_protocol(tmp_path, "[{trials: [a], repeat: 4, duration: 1s, gap: 0.3s}]")
    env = xvfb.env | {"SDL_VIDEODRIVER": "windows", "EEGRUN_WINE_COM33": str(tmp_path / "port")}
    flags = ("--subject", "01", "--device", "openeeg:COM33", "--channels", "Oz", "--headless")
    with StandIn(tmp_path / "port") as amplifier:
        with command(tmp_path, "run", path.name, *flags, env=env, executable=WINE) as session:
            session.expect("Trial 3")
            assert xvfb.windows()
            killed_at = amplifier.samples
            (python,) = (child for child in session.family["operator"].children(True) if "python" in child.name())
            python.kill()
            assert session.status() != 0
        wait_for(lambda: not xvfb.windows(), "the end of the window")
        with command(tmp_path, "resume", "--headless", env=env, executable=WINE) as session:
            assert session.status() == 0, session.output
    first, second = session.dataset.runs()
    assert (first.facts.ending, second.facts.ending) == ("interrupted", "complete")
    assert sum(status == "ok" for run in (first, second) for _, status in fates(run)) == 4
    assert first.facts.software["system"] == "Windows"
    assert kept_samples(first)[-1] > killed_at - amplifier.rate_hz
    assert (np.diff(kept_samples(second)) == 1).all()
