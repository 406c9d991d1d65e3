"""BrainFlow's own Cyton driver, against a board on a pseudo-terminal."""

import json
import time

import numpy as np
import pytest

from runner.core.errors import InputError
from runner.devices.brainflow.cyton import check_daisy
from runner.devices.device import make_device
from runner.display.hardware.probe import Hardware
from tests.devices.cyton import Cyton
from tests.devices.lossy_run import run_with_losses

pytest.importorskip("brainflow.board_shim", reason="needs the `brainflow` extra")

NOISE = np.random.default_rng(0).normal(0, 3, (5000, 8))
OFFSETS_UV = np.linspace(-40_000, 60_000, 16).reshape(2, 8)


def humming(packet):
    return OFFSETS_UV[0] + NOISE[packet % 5000] + 400 * np.sin(2 * np.pi * 60 * packet / 250)


@pytest.mark.realtime
def test_a_daisy_with_no_electrodes_on_yet_is_refused_as_a_plain_cyton(tmp_path):
    board = Cyton(tmp_path / "port", lambda _: [1e6] * 8, names_daisy=True)
    with board, pytest.raises(InputError, match="brainflow:cyton_daisy:"):
        make_device(board.spec).open()


def test_a_daisy_that_the_firmware_does_not_name_shows_in_the_signal():
    packets = np.delete(np.arange(200), [17, 90, 91, 150])
    plain = np.array([humming(packet) for packet in packets]).T
    assert check_daisy("cyton", "COM3", "", plain, packets) == []
    with pytest.raises(InputError, match="mix two electrodes"):
        check_daisy("cyton", "COM3", "", plain + (packets % 2) * 900, packets)


def test_a_missing_daisy_gets_a_warning():
    values, packets = np.zeros((16, 100)), np.arange(0, 200, 2)
    assert "brainflow:cyton:COM3" in check_daisy("cyton_daisy", "COM3", "On Board", values, packets)[0]
    assert check_daisy("cyton_daisy", "COM3", "On Board, On Daisy", values, packets) == []


@pytest.mark.realtime
def test_a_daisys_sample_is_lost_whole_whichever_of_its_packets_is_lost(tmp_path):
    with Cyton(tmp_path / "port", lambda packet: [packet // 2] * 8, loss=0.03, names_daisy=True) as board:
        device = make_device(board.spec.replace("cyton:", "cyton_daisy:"))
        wrap = device.open().counter_wrap
        time.sleep(1.5)
        chunks = device.read() + device.close()
    numbers = np.hstack([chunk.values for chunk in chunks]).round()
    assert {packet % 2 for packet in board.lost} == {0, 1}
    assert (numbers == numbers[0]).all()
    assert np.array_equal(np.concatenate([chunk.counters for chunk in chunks]), numbers[0] % wrap)


@pytest.mark.realtime
def test_the_doctor_tells_a_railed_input_from_small_losses_hum_and_a_slow_timer(eegrun, tmp_path, monkeypatch):
    monkeypatch.setattr("runner.doctor.examination.probe_hardware", lambda: Hardware(audio_driver="alsa"))
    with Cyton(tmp_path / "port", lambda n: [1e6, *humming(n)[1:]], loss=0.005, slow_timer=True) as board:
        result = eegrun("doctor", "--device", board.spec, "--seconds", 5, "--json")
    checks = {check["name"]: check for check in json.loads(result.out)["checks"]}
    assert [checks[name]["verdict"] for name in ("loss", "hum", "delivery")] == ["warning"] * 3
    assert checks["signal"]["summary"] == "Railed: Fp1."
    loss = checks["loss"]["figures"]
    assert loss["lost_samples"] == sum(packet < loss["samples"] for packet in board.lost)
    assert "Latency Timer" in checks["delivery"]["fix"]


@pytest.mark.realtime
def test_real_ssvep_with_lost_packets_is_recorded_once_on_time_and_scores_as_the_clean_file(test_data, tmp_path):
    run = run_with_losses(test_data / "recordings/ssvep_exo/sub-03_run-1.edf", tmp_path, 2, trial_s=4, gap_s=0.1)
    assert run.statuses == ["ok"] * 6
    assert run.counted_lost == run.lost_packets > 20
    assert run.worst_marker_s < 0.01 and run.worst_sample_uv < 0.1
    assert run.correct >= run.clean_correct - 1 >= 4
