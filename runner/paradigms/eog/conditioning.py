"""Splits the stream, causally, into the slow part that the eyes make and the fast part that muscles make."""

import numpy as np

from runner.core.arrays import FloatArray
from runner.dsp.filters import CausalFilter, butter_sos, notch_sos
from runner.scoring.decoder import Setup

STEP_S = 0.08
"""About as long as a large saccade."""
_EYES_BELOW_HZ = 20.0
_MUSCLE_ABOVE_HZ = 25.0
_NOTCH_QUALITY = 8.0


class Conditioner:
    def __init__(self, setup: Setup) -> None:
        rate_hz = setup.rate_hz
        notches = [notch_sos(rate_hz, hz, _NOTCH_QUALITY) for hz in setup.mains_candidates_hz]
        self._slow = CausalFilter(np.vstack([butter_sos(rate_hz, None, _EYES_BELOW_HZ), *notches]))
        self._fast = CausalFilter(np.vstack([butter_sos(rate_hz, min(_MUSCLE_ABOVE_HZ, rate_hz / 3), None), *notches]))
        self._last: FloatArray | None = None

    def __call__(self, samples: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The slow and the fast part. Where a value is missing, the last one is held and the fast part is NaN."""
        known = np.isfinite(samples)
        if self._last is None:
            self._last = np.where(known[:, :1], samples[:, :1], 0.0)
        if not known.all():
            latest = np.maximum.accumulate(known * np.arange(1, samples.shape[1] + 1), axis=1)
            samples = np.take_along_axis(np.hstack([self._last, samples]), latest, axis=1)
        self._last = samples[:, -1:].copy()
        return self._slow(samples), np.where(known, self._fast(samples), np.nan)


def horizontal(channels: FloatArray) -> FloatArray:
    """One channel as it is, or the difference of two, in which a blink cancels."""
    return np.asarray(channels[0] - channels[1] if len(channels) == 2 else channels[0])


def steps(slow: FloatArray, rate_hz: float) -> FloatArray:
    """The change over the last `STEP_S`. It peaks as a saccade ends, whatever the offset, drift and coupling."""
    lag = max(1, round(STEP_S * rate_hz))
    change = np.zeros_like(slow)
    change[..., lag:] = slow[..., lag:] - slow[..., :-lag]
    return change
