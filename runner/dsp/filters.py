"""Butterworth and notch filters, forwards only or both ways, and resampling. Time is the last axis."""

from functools import lru_cache

import numpy as np

from runner.core.arrays import FloatArray

_HIGHEST_EDGE = 0.98
"""Of half the rate. An edge above it would pass all that the signal can hold anyway."""


@lru_cache(maxsize=256)
def butter_sos(rate_hz: float, low_hz: float | None, high_hz: float | None, order: int = 4) -> FloatArray:
    """Second-order sections that pass `low_hz` to `high_hz`; None leaves that side open. The result is shared."""
    from scipy.signal import butter

    if high_hz is not None and high_hz >= _HIGHEST_EDGE * rate_hz / 2:
        high_hz = None
    if low_hz and high_hz:
        return np.asarray(butter(order, (low_hz, high_hz), "bandpass", fs=rate_hz, output="sos"))
    if low_hz or high_hz:
        kind = "highpass" if low_hz else "lowpass"
        return np.asarray(butter(order, low_hz or high_hz, kind, fs=rate_hz, output="sos"))
    return np.array([[1.0, 0.0, 0.0, 1.0, 0.0, 0.0]])


def notch_sos(rate_hz: float, notch_hz: float, quality: float = 30.0) -> FloatArray:
    """One section that removes `notch_hz`, or passes all if that lies above half the rate."""
    from scipy.signal import iirnotch

    if notch_hz >= rate_hz / 2:
        return butter_sos(rate_hz, None, None)
    return np.concatenate(iirnotch(notch_hz, quality, fs=rate_hz))[np.newaxis]


def band_pass(
    data: FloatArray, rate_hz: float, low_hz: float | None, high_hz: float | None, order: int = 4
) -> FloatArray:
    """Filter forwards and backwards, so with no delay."""
    from scipy.signal import sosfiltfilt

    padding = min(data.shape[-1] - 1, round(rate_hz / 2))
    return np.asarray(sosfiltfilt(butter_sos(rate_hz, low_hz, high_hz, order), data, padlen=padding))


class CausalFilter:
    """Filters a stream of (channels, samples), with the same result however it is cut.

    It starts as if the first sample had always been there, so a DC offset does not ring.
    """

    def __init__(self, sos: FloatArray) -> None:
        self._sos = sos
        self._state: FloatArray | None = None

    def __call__(self, chunk: FloatArray) -> FloatArray:
        from scipy.signal import sosfilt, sosfilt_zi

        if chunk.shape[-1] == 0:
            return chunk
        if self._state is None:
            self._state = sosfilt_zi(self._sos)[:, np.newaxis, :] * chunk[np.newaxis, :, :1]
        filtered, self._state = sosfilt(self._sos, chunk, zi=self._state)
        return np.asarray(filtered)


def resample(data: FloatArray, rate_hz: float, new_rate_hz: float) -> FloatArray:
    """The signal at any other rate, however near. The first sample keeps its time."""
    from scipy.interpolate import make_interp_spline

    if new_rate_hz == rate_hz:
        return data
    if new_rate_hz < 0.9 * rate_hz:
        data = band_pass(data, rate_hz, None, 0.45 * new_rate_hz, order=8)
    samples = data.shape[-1]
    positions = np.arange(round(samples * new_rate_hz / rate_hz)) * (rate_hz / new_rate_hz)
    spline = make_interp_spline(np.arange(samples), data, k=min(5, samples - 1), axis=data.ndim - 1)
    return np.asarray(spline(np.minimum(positions, samples - 1)))


def bridge_gaps(data: FloatArray) -> FloatArray:
    """(channels, samples) with straight lines in place of NaN and infinity, which would spread through a filter."""
    finite = np.isfinite(data)
    if finite.all():
        return data
    positions = np.arange(data.shape[1])
    bridged = np.zeros_like(data)
    for row in np.flatnonzero(finite.any(axis=1)):
        bridged[row] = np.interp(positions, positions[finite[row]], data[row, finite[row]])
    return bridged


def detrend(data: FloatArray) -> FloatArray:
    """The signal without its best straight line."""
    ramp = np.arange(data.shape[-1]) - (data.shape[-1] - 1) / 2
    centred = data - data.mean(axis=-1, keepdims=True)
    return np.asarray(centred - (centred @ ramp)[..., np.newaxis] * ramp / max(ramp @ ramp, 1.0))
