"""Power spectra and the power in bands. It needs only numpy, so it costs the live monitor no slow import."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from runner.core.arrays import FloatArray
from runner.dsp.filters import detrend

BANDS_HZ = {"delta": (1.0, 4.0), "theta": (4.0, 8.0), "alpha": (8.0, 13.0), "beta": (13.0, 30.0)}


@dataclass(frozen=True, eq=False)
class Spectrum:
    frequencies_hz: FloatArray
    """Evenly spaced from 0."""
    power: FloatArray
    """(..., frequencies), in µV²/Hz."""

    def band_power(self, low_hz: float, high_hz: float) -> FloatArray:
        """The µV² between two frequencies. A bin across an edge counts by the part that lies inside."""
        half_hz = self.frequencies_hz[1] / 2
        inside_hz = np.minimum(self.frequencies_hz + half_hz, high_hz) - np.maximum(
            self.frequencies_hz - half_hz, low_hz
        )
        return np.asarray(self.power @ np.maximum(inside_hz, 0.0))

    def mean_power(self, centre_hz: float, width_hz: float) -> FloatArray:
        """The mean µV²/Hz of a band."""
        return self.band_power(centre_hz - width_hz / 2, centre_hz + width_hz / 2) / width_hz


def welch(data: FloatArray, rate_hz: float, segment_s: float = 2.0) -> Spectrum:
    """The mean over half-overlapping, detrended Hann segments of (..., samples). A shorter signal is one segment."""
    size = max(2, round(segment_s * rate_hz))
    length = min(size, data.shape[-1])
    segments = sliding_window_view(data, length, axis=-1)[..., :: max(1, length // 2), :]
    taper = np.sin(np.pi * (np.arange(length) + 0.5) / length) ** 2
    power = np.mean(np.abs(np.fft.rfft(detrend(segments) * taper, size)) ** 2, axis=-2) / (rate_hz * taper @ taper)
    # One-sided: every bin but those at 0 and at half the rate also stands for its negative frequency.
    power[..., 1 : (size + 1) // 2] *= 2
    return Spectrum(np.asarray(np.fft.rfftfreq(size, 1 / rate_hz), dtype=np.float64), power)


def morlet_power(data: FloatArray, rate_hz: float, frequencies_hz: FloatArray, cycles: float = 6.0) -> FloatArray:
    """The mean power over time of (..., samples) convolved with a Morlet wavelet at each frequency, in µV².

    By Parseval's theorem that is the periodogram weighted by the wavelet's Gaussian, so nothing is convolved.
    """
    spectrum = welch(data, rate_hz, 2 * data.shape[-1] / rate_hz)
    distance = (spectrum.frequencies_hz[:, np.newaxis] - frequencies_hz) / (frequencies_hz / cycles)
    return np.asarray(spectrum.power @ np.exp(-(distance**2)) * spectrum.frequencies_hz[1])
