"""Epochs at a low rate. Each is filtered by itself, so that offline and live give the same numbers."""

from collections.abc import Sequence

import numpy as np

from runner.core.arrays import FloatArray
from runner.dsp.filters import CausalFilter, butter_sos
from runner.scoring.decoder import Setup

_HIGH_PASS_HZ = 0.5
_REACH = 1.5
"""Of the smoothing window to either side, in thinned samples. At 40 Hz it halves 13 Hz, and takes out the mains."""


class Thinning:
    """Smoothing, thinning and a high-pass filter, as one matrix."""

    def __init__(self, setup: Setup, rate_hz: float) -> None:
        assert setup.settings.window_s
        start_s, end_s = setup.settings.window_s
        rate_hz = min(rate_hz, setup.rate_hz)
        self.length = setup.lead_samples + round((end_s - start_s) * setup.rate_hz)
        """The samples of a whole epoch, with its lead."""
        self.window = max(round((end_s - start_s) * rate_hz) - 1, 1)
        """How many of the last thinned samples lie in the window."""
        # A smoothing window that the epoch's end cut short would let hum through.
        before_end = np.arange(self.length)[::-1] * rate_hz / setup.rate_hz
        centres = np.arange(_REACH, before_end[0] - _REACH)[::-1]
        offsets = (before_end[:, np.newaxis] - centres) / _REACH
        weights = np.where(np.abs(offsets) < 1, np.cos(np.pi * offsets / 2) ** 2, 0.0)
        self._matrix = CausalFilter(butter_sos(rate_hz, _HIGH_PASS_HZ, None, order=1))(weights / weights.sum(axis=0))

    def __call__(self, epochs: Sequence[FloatArray]) -> FloatArray:
        """(epochs, channels, thinned samples). An epoch that ends early is continued by its last value."""
        return np.array([self._whole(epoch) @ self._matrix for epoch in epochs])

    def _whole(self, epoch: FloatArray) -> FloatArray:
        missing = self.length - epoch.shape[1]
        return np.pad(epoch, ((0, 0), (0, missing)), "edge") if missing > 0 else epoch[:, : self.length]
