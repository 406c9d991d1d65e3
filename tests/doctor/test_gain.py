import numpy as np
import pytest
from scipy import signal

from runner.core.errors import RunnerError
from runner.doctor.gain import SquareWave, measure_square
from runner.formats import read_recording

RATE_HZ, FINE = 1800 / 7, 40
FINE_S = np.arange(round(12 * RATE_HZ) * FINE) / (RATE_HZ * FINE)
RANGE_UV = (-256, 255.5)


def amplified(wave, band_hz=(0.16, 59), hum_uv=15):
    """Through analogue filters, with hum and noise, and then sampled."""
    sections = signal.butter(2, band_hz, "bandpass", fs=RATE_HZ * FINE, output="sos")
    sampled = (signal.sosfilt(sections, wave) + hum_uv * np.sin(2 * np.pi * 50 * FINE_S))[::FINE][500:]
    return np.clip(sampled + np.random.default_rng(0).normal(0, 2, len(sampled)), *RANGE_UV)


def angle(frequency_hz=14.08):
    return 2 * np.pi * frequency_hz * FINE_S


@pytest.mark.parametrize("band_hz", [(0.16, 59), (2, 40), (0.01, 2000)])
@pytest.mark.parametrize("frequency_hz", [14.08, 10.4])
def test_the_height_is_true_whatever_the_filters_do_to_the_edges(band_hz, frequency_hz):
    recorded = amplified(100 * signal.square(angle(frequency_hz)), band_hz)
    height_uv, found_hz = measure_square(recorded, RATE_HZ, SquareWave(), RANGE_UV)
    assert height_uv == pytest.approx(200, rel=0.01)
    assert found_hz == pytest.approx(frequency_hz, abs=0.01)


def test_a_lost_stretch_does_not_change_the_height():
    recorded = amplified(100 * signal.square(angle()))
    recorded[1000:1060] = 0
    assert measure_square(recorded, RATE_HZ, SquareWave())[0] == pytest.approx(200, rel=0.01)


@pytest.mark.parametrize(
    ("wave", "said"),
    [
        (np.sin(angle()), "not a square wave"),
        (signal.sawtooth(angle(), 0.5), "not a square wave"),
        (signal.sawtooth(angle()), "not a square wave"),
        (signal.square(angle(), 0.3), "not a square wave"),
        (signal.square(angle(7)), "repeats at 7.00 Hz"),
        (3 * signal.square(angle()), "clipped"),
        (0 * angle(), "not a steady square wave"),
    ],
    ids=["sine", "triangle", "sawtooth", "pulses", "slower", "clipped", "only hum"],
)
def test_any_other_signal_is_refused(wave, said):
    with pytest.raises(RunnerError, match=said):
        measure_square(amplified(125 * wave), RATE_HZ, SquareWave(), RANGE_UV)


def test_a_wave_too_fast_to_show_its_shape_is_refused():
    with pytest.raises(RunnerError, match="cannot be told from a sine"):
        measure_square(amplified(125 * np.sin(angle(45))), RATE_HZ, SquareWave(frequencies_hz=(45,)))


def test_a_real_amplifiers_sine_and_real_eeg_are_refused(test_data):
    counts = np.loadtxt(test_data / "samples/openeeg/eegsmt_13hz_sine.csv", skiprows=1)
    with pytest.raises(RunnerError, match="not a square wave"):
        measure_square(counts / 2, RATE_HZ, SquareWave(frequencies_hz=(13,)))
    with pytest.raises(RunnerError, match="not a steady"):
        measure_square(read_recording(test_data / "samples/openeeg/modulareeg_p2.bin").data[0], RATE_HZ, SquareWave())
