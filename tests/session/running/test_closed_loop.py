"""The real processes and a real window, watched as a photodiode would."""

import numpy as np
import pytest

from tests.devices.stand_in import StandIn
from tests.display.xvfb import xvfb  # noqa: F401
from tests.session.driving import command, fates, wait_for, write_protocol

pytestmark = pytest.mark.realtime

FLICKERS = "{13Hz: {show: flicker, frequency: 13}, 20Hz: {show: flicker, frequency: 20}}"


def run(folder, screen, steps, device="sim"):
    path = write_protocol(folder, steps, FLICKERS)
    flags = ("--subject", "01", "--device", device, "--channels", "Oz", "--screened", "--headless")
    return command(folder, "run", path, *flags, env=screen.env)


def test_the_saved_run_shows_the_true_frequencies_and_markers_at_first_light(tmp_path, xvfb):  # noqa: F811
    steps = "[{trials: [13Hz, 20Hz], repeat: 2, duration: 3s, gap: 0.7s}]"
    photodiode = StandIn(tmp_path / "port", lambda *_: [100 + 800 * xvfb.light()])
    with photodiode, run(tmp_path, xvfb, steps, photodiode.spec) as eegrun:
        assert eegrun.status() == 0
    recording = eegrun.dataset.runs()[0].load()
    light, rate_hz = recording.data[0] - recording.data[0].min(), recording.rate_hz
    errors_s = []
    for trial in (trial for trial in recording.trials if trial.status != "cut"):
        onset = round(trial.onset_s * rate_hz)
        epoch = light[onset : round(trial.end_s * rate_hz)]
        spectrum = np.abs(np.fft.rfft(epoch - epoch.mean(), 1 << 16))
        assert np.argmax(spectrum) * rate_hz / (1 << 16) == pytest.approx(int(trial.label[:2]), abs=0.1)
        errors_s.append((onset - 100 + np.argmax(light[onset - 100 :] > 20)) / rate_hz - trial.onset_s)
    # On a busy machine the stand-in itself may look late once; a wrong clock would move a whole end of the run.
    assert min(np.abs(errors_s[:2])) < 1 / 60 and min(np.abs(errors_s[-2:])) < 1 / 60


def is_dark_for_a_while(screen):
    return all(screen.light(0.2, 0.2) < 0.02 for _ in range(500))


def test_a_session_runs_with_keys_sent_only_to_the_window(tmp_path, xvfb):  # noqa: F811
    with run(tmp_path, xvfb, "[{trials: [13Hz], duration: 3s}]") as eegrun:
        eegrun.expect("Trial 1")
        xvfb.press("Escape")
        eegrun.expect("Enter goes on")
        wait_for(lambda: xvfb.windows() and xvfb.windows() != [(xvfb.width, xvfb.height)], "the terminal")
        xvfb.press("Return")
        eegrun.expect("The run goes on")
        assert eegrun.status() == 0
    assert fates(eegrun.dataset.runs()[0])[0] == ("13Hz", "cut")
    assert fates(eegrun.dataset.runs()[0])[-1][1] != "cut"


@pytest.mark.parametrize("fault", ["window closed", "operator killed"])
def test_a_flicker_never_outlives_its_window_or_its_operator(tmp_path, xvfb, eegrun, fault):  # noqa: F811
    with run(tmp_path, xvfb, "[{trials: [20Hz], duration: 10min}]") as session:
        session.expect("Trial 1")
        wait_for(lambda: not is_dark_for_a_while(xvfb), "the flicker")
        xvfb.close_window() if fault == "window closed" else session.process.kill()
        assert session.status() != 0
    assert xvfb.windows() == [] and is_dark_for_a_while(xvfb)
    assert fault == "operator killed" or "eegrun resume" in session.output
    assert eegrun("recover").status == 0
    assert fates(session.dataset.runs()[0]) == [("20Hz", "cut")]
