"""How the spectrum of one channel changes over time."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from runner.core.arrays import FloatArray
from runner.dsp.spectra import Spectrum, welch

SEGMENT_S = 1.0


def sliding_spectra(signal: FloatArray, rate_hz: float, end: int, hop: int) -> tuple[FloatArray, Spectrum] | None:
    """The spectrum of a second every `hop` samples, oldest first, and the age in seconds of each one's end.

    `end` is the stream's position after `signal`. Segments end on multiples of `hop` there, so that a moving picture
    scrolls and does not shimmer. None until one segment is full.
    """
    length = max(2, round(SEGMENT_S * rate_hz))
    stops = np.arange(len(signal) - end % hop, length - 1, -hop)[::-1]
    if not len(stops):
        return None
    segments = sliding_window_view(signal, length)[stops - length]
    # Asking for twice the length pads each segment, which gives bins of half a hertz.
    return (len(signal) - stops) / rate_hz, welch(segments, rate_hz, 2 * SEGMENT_S)


def band_amplitude(spectrum: Spectrum, low_hz: float, high_hz: float) -> FloatArray:
    """The amplitude of the sine that has the band's power."""
    return np.sqrt(2 * spectrum.band_power(low_hz, high_hz))
