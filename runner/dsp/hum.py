"""Takes strong hum out of a window. Unlike a notch filter, a fit needs no time to settle."""

from collections.abc import Sequence

import numpy as np

from runner.core.arrays import FloatArray

_OFF_BY = 0.008
"""The mains wander, and a file may state a rate that is 0.5% wrong."""
_SEARCHED_HZ = 2.0
_BACKGROUND_HZ = 10.0
_STANDS_OUT = 1000.0
"""In power, over the median of the background."""
_ENVELOPE_DEGREE = 2


def without_hum(window: FloatArray, rate_hz: float, hums_hz: Sequence[float]) -> FloatArray:
    """(channels, samples) less each strong line near one of `hums_hz`. A window with none comes back as it is."""
    samples = window.shape[1]
    if not (found_hz := _strong_lines_hz(window, rate_hz, hums_hz)):
        return window
    envelopes = np.polynomial.legendre.legvander(np.linspace(-1, 1, samples), _ENVELOPE_DEGREE).T
    phases = 2 * np.pi * np.outer(found_hz, np.arange(samples) / rate_hz)
    waves = (np.vstack([np.cos(phases), np.sin(phases)])[:, np.newaxis] * envelopes).reshape(-1, samples)
    # It is fitted to the differences, so that an offset and slow waves do not sway it.
    sizes = np.linalg.lstsq(np.diff(waves).T, np.diff(window).T, rcond=None)[0]
    return np.asarray(window - sizes.T @ waves)


def _strong_lines_hz(window: FloatArray, rate_hz: float, hums_hz: Sequence[float]) -> list[float]:
    size = 1 << (8 * window.shape[1]).bit_length()
    power = np.sum(np.abs(np.fft.rfft(np.diff(window) * np.hanning(window.shape[1] - 1), size)) ** 2, axis=0)
    frequencies_hz = np.fft.rfftfreq(size, 1 / rate_hz)
    found_hz = []
    for hz in (hz for hz in hums_hz if hz < rate_hz / 2):
        away_hz = np.abs(frequencies_hz - hz)
        peak = np.argmax(np.where(away_hz <= _SEARCHED_HZ, power, -1))
        is_strong = power[peak] > _STANDS_OUT * np.median(power[away_hz <= _BACKGROUND_HZ])
        if is_strong and away_hz[peak] <= _OFF_BY * hz + frequencies_hz[1]:
            found_hz.append(float(frequencies_hz[peak]))
    return found_hz
