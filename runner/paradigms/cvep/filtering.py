"""The causal filter before the decoders that model the response, so that an answer never depends on what follows."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np
from scipy.signal import sosfilt

from runner.core.arrays import FloatArray
from runner.dsp.filters import butter_sos, notch_sos
from runner.scoring.decoder import Setup

_WORKING_RATE_HZ = 120.0
_BAND_HZ = (1.0, 45.0)
_NOTCH_QUALITY = 10.0


class CodeFilter:
    def __init__(self, setup: Setup) -> None:
        self._lead_samples = setup.lead_samples
        self._step = max(1, round(setup.rate_hz / _WORKING_RATE_HZ))
        self.rate_hz = setup.rate_hz / self._step
        self._sos = np.vstack(
            [
                butter_sos(setup.rate_hz, _BAND_HZ[0], None, 1),
                butter_sos(setup.rate_hz, None, _BAND_HZ[1], 4),
                *(notch_sos(setup.rate_hz, hz, _NOTCH_QUALITY) for hz in setup.mains_candidates_hz),
            ]
        )

    def rows(self, samples: int) -> int:
        """How many rows this many of a window's samples become."""
        return -(-samples // self._step)

    def apply(self, epochs: Sequence[FloatArray], history: int) -> list[FloatArray]:
        """Each as (history + rows, channels) at the working rate. Less its first value, an offset does not ring."""
        first = self._lead_samples - history * self._step
        signals: list[FloatArray] = []
        for _, equally_long in groupby(epochs, key=np.shape):
            batch = np.array(list(equally_long))
            batch -= batch[..., :1].copy()
            signals.extend(np.ascontiguousarray(sosfilt(self._sos, batch)[..., first :: self._step].swapaxes(1, 2)))
        return signals
