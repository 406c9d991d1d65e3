import numpy as np
import pytest

from runner.dsp.spectra import morlet_power, welch

SINE = 10 * np.sin(2 * np.pi * 10.3 * np.arange(2560) / 256)


@pytest.mark.parametrize("samples", [256, 2560])
def test_a_sines_power_lies_in_its_band_whatever_the_offset_and_drift(samples):
    spectrum = welch((SINE + 1e4 + np.arange(2560))[:samples], 256)
    assert spectrum.band_power(8, 13) == pytest.approx(50, rel=0.02)
    assert spectrum.band_power(0, 6) < 0.05


def test_white_noise_has_its_density_in_any_band():
    spectrum = welch(np.random.default_rng(0).normal(size=(2, 100_000)), 200)
    assert spectrum.mean_power(13.1, 0.7) == pytest.approx([0.01, 0.01], rel=0.15)
    assert spectrum.band_power(8, 10.2) + spectrum.band_power(10.2, 13) == pytest.approx(spectrum.band_power(8, 13))


def test_wavelet_power_is_that_of_the_convolution():
    times_s, hz = np.arange(-256, 257) / 256, 9.0
    envelope = np.exp(-0.5 * (times_s * 2 * np.pi * hz / 6) ** 2)
    convolved = np.convolve(SINE, envelope * np.exp(2j * np.pi * hz * times_s) / envelope.sum(), "valid")
    assert morlet_power(SINE, 256, np.array([hz])) == pytest.approx(2 * np.mean(np.abs(convolved) ** 2), rel=0.02)
