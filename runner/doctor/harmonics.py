"""The frequency of a steady wave, and the size of its harmonics."""

from collections.abc import Sequence

import numpy as np

from runner.core.arrays import FloatArray
from runner.core.mains import MAINS_HZ
from runner.dsp.filters import detrend
from runner.dsp.spectra import welch

_PADDING = 16
_LOWEST_HZ = 1.0


def strongest_hz(signal: FloatArray, rate_hz: float, expected_hz: Sequence[float]) -> float:
    """The highest peak of the spectrum, leaving out mains hum unless the wave is expected there."""
    spectrum = welch(signal, rate_hz, _PADDING * len(signal) / rate_hz)
    hz = spectrum.frequencies_hz
    allowed = hz >= min(_LOWEST_HZ, min(expected_hz) / 2)
    for mains_hz in MAINS_HZ:
        if all(abs(mains_hz - one) > 2 for one in expected_hz):
            allowed &= np.abs(hz - mains_hz) > 1
    return float(hz[allowed][spectrum.power[allowed].argmax()])


def fit_harmonics(signal: FloatArray, rate_hz: float, frequency_hz: float, count: int) -> tuple[FloatArray, float]:
    """The amplitudes of the first harmonics, and the share of the signal's variance, hum aside, that they explain.

    A harmonic above half the rate has amplitude NaN.
    """
    harmonics_hz = [hz for number in range(1, count + 1) if (hz := number * frequency_hz) < 0.49 * rate_hz]
    hum_hz = [hz for hz in MAINS_HZ if hz < rate_hz / 2 and all(abs(hz - other) > 1 for other in harmonics_hz)]
    angles = 2 * np.pi * np.outer(harmonics_hz + hum_hz, np.arange(len(signal)) / rate_hz)
    waves = np.stack([np.sin(angles), np.cos(angles)], axis=1).reshape(-1, len(signal)).T
    centred = detrend(signal)
    weights = np.linalg.lstsq(waves, centred)[0]
    amplitudes = np.full(count, np.nan)
    amplitudes[: len(harmonics_hz)] = np.hypot(weights[0::2], weights[1::2])[: len(harmonics_hz)]
    explained, unexplained = np.nansum(amplitudes**2) / 2, np.var(centred - waves @ weights)
    return amplitudes, float(explained / max(explained + unexplained, 1e-12))
