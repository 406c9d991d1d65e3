import numpy as np
import pytest

from runner.dsp.quality import assess
from runner.formats import read_recording

RATE_HZ = 256
TIME_S = np.arange(3 * RATE_HZ) / RATE_HZ
RANGE_UV = (-256.0, 255.5)


def eeg(seed=0):
    """A 1/f background of 10 µV RMS."""
    spectrum = np.fft.rfft(np.random.default_rng(seed).normal(size=len(TIME_S)))
    signal = np.fft.irfft(spectrum / np.sqrt(np.arange(len(spectrum)) + 1))
    return 10 * signal / signal.std()


def sine(frequency_hz, amplitude_uv):
    return amplitude_uv * np.sin(2 * np.pi * frequency_hz * TIME_S)


def judge(signal, range_uv=None, mains_hz=None, name="O1"):
    return assess(signal[np.newaxis], RATE_HZ, range_uv, mains_hz, [name])[0]


BLINKS = sum(250 * np.exp(-(((TIME_S - at_s) / 0.09) ** 2)) for at_s in (0.6, 2.1))
LOOK = 400.0 * (TIME_S > 1.2)


@pytest.mark.parametrize(
    "added",
    [0, 60_000, sine(10, 80), sine(30, 40), sine(50, 10), BLINKS],
    ids=["plain", "offset", "alpha", "ssvep", "hum", "blinks"],
)
def test_usable_eeg_is_good(added):
    quality = judge(eeg() + added)
    assert (quality.verdict, quality.advice) == ("good", "")


@pytest.mark.parametrize(
    ("name", "verdict"), [("F7", "good"), ("HEOG", "good"), ("EOG left", "good"), ("O1", "drifting")]
)
def test_a_look_is_no_drift_near_the_eyes(name, verdict):
    assert judge(eeg() + LOOK, name=name).verdict == verdict


@pytest.mark.parametrize(
    ("signal", "range_uv", "summary"),
    [
        (np.full(len(TIME_S), 4200.0), None, "flat"),
        (eeg() * (TIME_S < 1.9), None, "flat"),
        (np.full(len(TIME_S), np.nan), None, "no signal"),
        (np.full(len(TIME_S), 255.5), RANGE_UV, "railed"),
        (np.clip(eeg() + sine(1, 600), *RANGE_UV), None, "railed"),
        (eeg() + sine(50, 60), RANGE_UV, "mains hum at 50 Hz"),
        (eeg() + sine(59.7, 60), RANGE_UV, "mains hum at 60 Hz"),
        (eeg() + 120 * TIME_S, None, "drifting"),
        (eeg() + np.random.default_rng(1).normal(0, 60, len(TIME_S)), None, "muscle"),
    ],
)
def test_each_fault_is_named_with_advice(signal, range_uv, summary):
    quality = judge(signal, range_uv)
    assert quality.summary == summary
    assert quality.advice and not quality.is_good


def test_hum_is_measured_and_found_even_where_the_stated_mains_is_wrong():
    quality = judge(eeg() + sine(60, 100), mains_hz=50)
    assert (quality.hum_hz, quality.hum_uv) == (60, pytest.approx(100 / np.sqrt(2), rel=0.03))


def test_missing_samples_spoil_neither_their_channel_nor_another():
    data = np.array([eeg(), eeg(1)])
    data[0, 100:130], data[0, 400] = np.nan, np.inf
    assert [quality.verdict for quality in assess(data, RATE_HZ, None, None)] == ["good", "good"]


@pytest.mark.parametrize(("samples", "rate_hz"), [(0, 256), (1, 256), (5, 256), (30, 10), (3, 1)])
def test_any_length_and_rate_gets_a_verdict_per_channel(samples, rate_hz):
    assert len(assess(np.array([eeg()[:samples]] * 2), rate_hz, None, 50)) == 2


@pytest.mark.parametrize("name", ["eyes_ganglion", "eyes_mmidb", "eog_spikerbox", "ssvep_exo", "cvep_thielen2021"])
def test_real_usable_recordings_are_good_nearly_all_the_time(test_data, name):
    good = []
    for path in sorted((test_data / "recordings" / name).glob("*.edf"))[:4]:
        recording = read_recording(path)
        for window in np.array_split(recording.data, recording.duration_s // 3, axis=1):
            good += [one.is_good for one in assess(window, recording.rate_hz, None, None, recording.channels)]
    assert np.mean(good) > 0.95


def test_real_mains_hum_is_found(test_data):
    recording = read_recording(test_data / "samples/text/OpenBCI_GUI-v6-blinks-jawClench-alpha.txt")
    verdicts = assess(recording.data[recording.signal_rows, -750:], recording.rate_hz, None, None)
    assert {quality.summary for quality in verdicts} == {"mains hum at 60 Hz"}


@pytest.mark.parametrize("rail_uv", [187_500.02, -187_500.02, 15_686.0, 999.512])
@pytest.mark.parametrize("name", ["O1", "Fp1"])
def test_an_input_at_a_known_rail_is_railed_though_no_range_is_stated(rail_uv, name):
    assert judge(np.full(len(TIME_S), rail_uv), name=name).verdict == "railed"
    assert judge(np.where(TIME_S < 1.9, eeg(), rail_uv), name=name).verdict == "railed"


def test_eeg_on_an_offset_that_is_another_amplifiers_rail_is_good():
    assert judge(eeg() / 3 + 15_686).verdict == "good"
