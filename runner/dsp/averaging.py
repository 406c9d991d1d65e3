"""The averaged response that is drawn where no measure says how: the same during a run and after it."""

import numpy as np

from runner.core.arrays import FloatArray
from runner.dsp.filters import band_pass, bridge_gaps

TIMES_S = np.arange(-0.2, 0.8, 0.004, dtype=np.float64)
BAND_HZ = (0.5, 30.0)
LARGEST_SWING_UV = 200.0


class ResponseCutter:
    """Filters one channel once, for any number of onsets."""

    def __init__(self, signal: FloatArray, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._filtered = band_pass(bridge_gaps(signal[np.newaxis]), rate_hz, *BAND_HZ, order=2)[0]

    def at(self, onset: float) -> FloatArray | None:
        """At `TIMES_S` from this sample, less the mean before it. None if it is flat, too large or cut off."""
        positions = onset + TIMES_S * self._rate_hz
        start = max(int(positions[0]) - 1, 0)
        near = self._filtered[start : int(positions[-1]) + 3]
        if not len(near):
            return None
        epoch = np.interp(positions - start, np.arange(len(near)), near, np.nan, np.nan)
        return np.asarray(epoch - epoch[TIMES_S < 0].mean()) if 0 < np.ptp(epoch) <= LARGEST_SWING_UV else None
