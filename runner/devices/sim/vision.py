"""The response evoked by light. It knows only the luminance that the display reports, never the trial's label."""

import numpy as np

from runner.core.arrays import FloatArray

# Latency, width and size of the waves N75, P100 and N135.
_WAVES = ((0.075, 0.006, -0.9), (0.100, 0.009, 1.0), (0.135, 0.016, -0.3))
_KERNEL_S = 0.25
_GAIN_UV_PER_S = 200.0
_DISTORTION = 0.5


class Vision:
    def __init__(self, rate_hz: float) -> None:
        lags_s = np.arange(round(_KERNEL_S * rate_hz)) / rate_hz
        waves = sum(size * np.exp(-(((lags_s - at) / width) ** 2) / 2) for at, width, size in _WAVES)
        kernel = np.asarray(waves) * _GAIN_UV_PER_S / rate_hz
        # Steady light evokes nothing.
        envelope = np.exp(-(((lags_s - 0.14) / 0.04) ** 2) / 2)
        self._kernel = kernel - envelope * kernel.sum() / envelope.sum()
        self._flips: list[float] = [0.0]
        self._levels: list[float] = [0.0]

    @property
    def known_until(self) -> float:
        return self._flips[-1]

    def show(self, position: float, light: float) -> None:
        """The eye is not linear, which gives a sine its second harmonic."""
        self._flips.append(max(position, self._flips[-1]))
        self._levels.append(float(light * (1 + _DISTORTION) / (light + _DISTORTION)) if light > 0 else 0.0)

    def make(self, start: int, end: int) -> FloatArray:
        first = start - len(self._kernel)
        while len(self._flips) > 1 and self._flips[1] <= first:
            del self._flips[0], self._levels[0]
        if not any(self._levels):
            return np.zeros(end - start)
        # Each sample sees the mean light of its own interval, so that frames do not alias.
        flips = np.array([*self._flips, max(end, self._flips[-1]) + 1])
        exposure = np.concatenate([[0.0], np.cumsum(np.diff(flips) * self._levels)])
        light = np.diff(np.interp(np.arange(first, end) + 0.5, flips, exposure))
        return np.convolve(light, self._kernel, "valid")
