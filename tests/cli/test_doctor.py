import io
import json
import time
from bisect import bisect_right

import numpy as np
import pytest

from runner.display.hardware.probe import Hardware
from runner.storage.dataset import Dataset
from runner.storage.journal.entries import Screen
from runner.storage.settings import RigCalibration, Settings
from tests.devices.stand_in import StandIn
from tests.display.xvfb import xvfb  # noqa: F401
from tests.formats.encoders import p2_packet

RATE_HZ = 1800 / 7


def square_counts(sample, height_uv):
    return 512 + round(height_uv) * (1 if sample * 14.08 / RATE_HZ % 1 < 0.5 else -1)


def checks_of(result):
    return {check["name"]: check for check in json.loads(result.out)["checks"]}


@pytest.fixture
def quiet_computer(monkeypatch):
    monkeypatch.setattr("runner.doctor.examination.probe_hardware", lambda: Hardware(audio_driver="alsa"))


@pytest.fixture
def capture(tmp_path, quiet_computer):
    """The calibration signal, reading 200 µV on input 1 and 260 µV on input 2; its echo on 3; nothing on the rest."""
    packets = (p2_packet(n, [*(square_counts(n, uv) for uv in (200, 260, 5)), 512, 512, 512]) for n in range(1500))
    (tmp_path / "square.bin").write_bytes(b"".join(packets))
    return "replay:square.bin"


def test_with_no_device_and_no_screen_it_examines_the_rest_and_writes_nothing(eegrun, tmp_path):
    result = eegrun("doctor", "--json")
    verdicts = {name: check["verdict"] for name, check in checks_of(result).items()}
    assert verdicts.pop("disk") in ("ok", "warning")
    assert verdicts == {"amplifier": "skipped", "screen": "warning", "sound": "warning"}
    assert (result.status, json.loads(result.out)["fit"], list(tmp_path.iterdir())) == (0, True, [])


def test_a_simulated_rig_is_called_so(eegrun, quiet_computer):
    result = eegrun("doctor", "--device", "sim", "--seconds", 5)
    assert result.status == 0
    assert "This simulated rig is fit to measure" in result.out and "✓ ok       hum" in result.out


def test_the_gain_is_saved_beside_the_delay_measured_afresh_each_time_and_can_be_forgotten(eegrun, capture):
    dataset = Dataset("sessions")
    dataset.save_settings(Settings(operator="A", calibrations={capture: RigCalibration(gain=3, delay_s=0.02)}))
    result = eegrun("doctor", "--device", capture, "--calibration-signal", "1")
    kept = dataset.settings().calibrations[capture]
    assert (result.status, kept.gain, kept.delay_s) == (0, pytest.approx(1.25, rel=0.005), 0.02)
    assert "and a delay of 20.0 ms" in result.out and "Saved in" in result.err
    eegrun("doctor", "--device", capture, "--forget")
    assert dataset.settings() == Settings(operator="A")


def test_inputs_whose_gains_differ_get_a_warning(eegrun, capture):
    gain = checks_of(eegrun("doctor", "--device", capture, "--calibration-signal", "1,2", "--json"))["gain"]
    assert (gain["verdict"], gain["figures"]["gain"]) == ("warning", pytest.approx(250 / 230, rel=0.005))


@pytest.mark.parametrize(("number", "said"), [("3", "echo"), ("4", "flat")])
def test_a_refused_signal_saves_nothing(eegrun, capture, number, said):
    result = eegrun("doctor", "--device", capture, "--calibration-signal", number)
    assert result.status == 1 and said in result.out and "Fix: gain" in result.out
    assert not Dataset("sessions").exists


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("--photodiode 2", "Add --device"),
        ("--device sim --frequency 20", "Add --photodiode"),
        ("--device smi", "Did you mean `sim`"),
        ("--device sim --mains 55", "50 or 60"),
        ("--device sim --channels Zz", "no channel Zz"),
        ("--device sim --photodiode 1", "sees no light"),
        ("--device sim --calibration-signal 0", "number from 1"),
        ("--device sim --calibration-signal 1 --calibration-uv nan", "out of range"),
    ],
)
def test_a_wrong_request_is_refused_with_its_fix(eegrun, words, said):
    result = eegrun("doctor", *words.split())
    assert (result.status, result.out) == (2, "") and said in result.err


@pytest.mark.realtime
def test_a_missing_amplifier_is_unfit_and_the_computer_is_still_examined(eegrun, quiet_computer, tmp_path):
    result = eegrun("doctor", "--device", f"openeeg:{tmp_path / 'port'}", "--json")
    checks = checks_of(result)
    assert (result.status, checks["amplifier"]["verdict"], checks["sound"]["verdict"]) == (1, "unfit", "ok")


@pytest.mark.realtime
def test_nothing_flickers_until_the_warning_is_confirmed(eegrun, quiet_computer, tmp_path, monkeypatch):
    monkeypatch.setattr("runner.doctor.examination.list_screens", lambda: [Screen(driver="x11")])
    monkeypatch.setattr("runner.doctor.pictures.show", lambda *_: pytest.fail("it flickered"))
    monkeypatch.setattr("sys.stdin", io.StringIO(""))
    with StandIn(tmp_path / "port") as amplifier:
        result = eegrun("doctor", "--device", amplifier.spec, "--photodiode", "2", "--seconds", 5)
    assert result.status == 1 and "seizure" in result.err and "--screened" in result.err


@pytest.mark.realtime
def test_a_known_rate_loss_gain_and_delay_are_measured_through_the_real_processes(
    eegrun,
    xvfb,  # noqa: F811
    tmp_path,
    monkeypatch,
):
    for name in ("DISPLAY", "SDL_VIDEODRIVER"):
        monkeypatch.setenv(name, xvfb.env[name])
    # A busy machine makes the stand-in's photodiode look late now and then.
    monkeypatch.setattr("runner.doctor.light._UNSTEADY_S", 1.0)
    times_ns, lights = [0], [0.0]

    def values(sample, time_ns):
        lights.append(xvfb.light())
        times_ns.append(time.perf_counter_ns())
        if sample % 1000 == 999:
            amplifier.corrupt(lambda _: b"")
        earlier = lights[bisect_right(times_ns, time_ns - 80_000_000) - 1]
        return [512 + 200 * np.sign(np.sin(2 * np.pi * 10.4 * sample / 250 + 0.1)), 400 + 300 * earlier]

    amplifier = StandIn(tmp_path / "port", values, rate_hz=250)
    with amplifier:
        flags = "--channels Oz,light --calibration-signal Oz --photodiode light --frequency 11 --seconds 5 --screened"
        result = eegrun("doctor", "--device", amplifier.spec, *flags.split(), "--json")
    checks, kept = checks_of(result), Dataset("sessions").settings().calibrations[amplifier.spec]
    assert checks["rate"]["figures"]["rate_hz"] == pytest.approx(250, rel=0.003)
    assert 1 <= checks["loss"]["figures"]["lost_samples"] <= 8
    assert checks["frequency"]["figures"]["frequency_hz"] == pytest.approx(11, abs=0.1)
    assert (checks["vsync"]["verdict"], checks["scaling"]["verdict"]) == ("warning", "ok")
    assert kept.gain == pytest.approx(1.25, rel=0.02)
    assert kept.delay_s == pytest.approx(0.08, abs=0.025)


def test_openbcis_own_sample_recording_is_fit_with_a_warning_of_its_hum(eegrun, quiet_computer, test_data):
    sample = test_data / "samples/text/OpenBCI_GUI-v6-blinks-jawClench-alpha.txt"
    result = eegrun("doctor", "--device", f"replay:{sample}", "--channels", "Fp1,Fp2,C3,C4,P7,P8,O1,O2", "--json")
    assert (result.status, checks_of(result)["hum"]["verdict"]) == (0, "warning")


@pytest.mark.realtime
def test_a_port_that_delivers_4_kb_at_a_time_loses_nothing_and_gets_its_fix(eegrun, quiet_computer, tmp_path):
    with StandIn(tmp_path / "port", slow_timer=True) as amplifier:
        checks = checks_of(eegrun("doctor", "--device", amplifier.spec, "--seconds", 6, "--json"))
    assert checks["loss"]["figures"]["lost_samples"] == 0
    assert "Latency Timer" in checks["delivery"]["fix"]
