"""The waves that follow a brief stimulus. Their sizes give an AUC near that of real people."""

import numpy as np

from runner.core.arrays import FloatArray
from runner.devices.sim.head import Head

_LENGTH_S = 0.8
_P3_UV = 9.0
_N170_UV = -5.0
_JITTER_S = 0.04
_SIZE_SD = 0.4


class Evoked:
    """Each response is (channels, samples) from the stimulus's onset."""

    def __init__(self, head: Head, rate_hz: float, rng: np.random.Generator) -> None:
        self._head, self._rng = head, rng
        self._times_s = np.arange(round(_LENGTH_S * rate_hz)) / rate_hz

    def onset(self) -> FloatArray:
        """N1 and P2, for any stimulus."""
        return self._head.central * (self._wave(0.10, 0.02, -4.0) + self._wave(0.18, 0.03, 3.0))

    def p3(self, attention: float) -> FloatArray:
        """For a rare one. No two are alike in time or size."""
        at_s, size = self._rng.normal((0.35, 1.0), (_JITTER_S, _SIZE_SD))
        return self._head.central * self._wave(at_s, 0.06, attention * size * _P3_UV)

    def n170(self) -> FloatArray:
        """For a face, behind both ears."""
        return self._head.behind_ears * self._wave(0.17, 0.02, self._rng.normal(1.0, _SIZE_SD) * _N170_UV)

    def _wave(self, at_s: float, width_s: float, size_uv: float) -> FloatArray:
        return np.asarray(size_uv * np.exp(-(((self._times_s - at_s) / width_s) ** 2) / 2))
