import numpy as np
import pytest

from runner.dsp.hum import without_hum


def noise_and_wave(hz, seconds, rate_hz):
    samples = round(seconds * rate_hz)
    noise = np.random.default_rng(0).normal(0, 5, (2, samples)) + 40_000
    return noise, 1000 * np.sin(2 * np.pi * hz * np.arange(samples) / rate_hz + 1)


@pytest.mark.parametrize(("seconds", "rate_hz"), [(1, 128), (2, 257.1), (20, 1000)])
@pytest.mark.parametrize("hz", [49.75, 50, 60.13])
def test_hum_goes_and_the_signal_stays(hz, seconds, rate_hz):
    noise, hum = noise_and_wave(hz, seconds, rate_hz)
    assert np.std(without_hum(noise + hum, rate_hz, (50, 60, 100)) - noise) < 2


@pytest.mark.parametrize("hz", [0, 13, 48, 51])
def test_a_window_without_hum_is_untouched(hz):
    window = sum(noise_and_wave(hz, 2, 256))
    assert without_hum(window, 256, (50, 60)) is window
