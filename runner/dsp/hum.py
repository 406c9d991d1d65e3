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
    """(channels, samples) without each strong line near one of `hums_hz`. A window with none comes back as it is."""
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
    size = window.shape[1]
    power = np.sum(np.abs(np.fft.rfft(np.diff(window) * np.hanning(size - 1), size)) ** 2, axis=0) + 1e-30
    bin_hz = rate_hz / size

    def around(hz: float, width_hz: float) -> slice:
        return slice(max(1, round((hz - width_hz) / bin_hz)), min(len(power) - 1, round((hz + width_hz) / bin_hz) + 1))

    found_hz = []
    for hz in (hz for hz in hums_hz if bin_hz < hz < rate_hz / 2 - bin_hz):
        searched, background = around(hz, _SEARCHED_HZ), np.sort(power[around(hz, _BACKGROUND_HZ)])
        peak = searched.start + int(np.argmax(power[searched]))
        if power[peak] > _STANDS_OUT * background[len(background) // 2]:
            # Under a Hann taper, the larger neighbour's share tells how far between two bins the line lies.
            side = 1 if power[peak + 1] > power[peak - 1] else -1
            share = np.sqrt(power[peak + side] / power[peak])
            peak_hz = float(peak + side * (2 * share - 1) / (share + 1)) * bin_hz
            if abs(peak_hz - hz) <= _OFF_BY * hz + bin_hz / 10:
                found_hz.append(peak_hz)
    return found_hz
