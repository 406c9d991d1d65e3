"""Measures a window's spectrum on the targets' lines, and beside them."""

from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d

from runner.core.arrays import FloatArray
from runner.dsp.bursts import burst_power
from runner.dsp.filters import detrend
from runner.dsp.hum import without_hum
from runner.paradigms.ssvep.targets import clear_of_lines, rate_errors, targets_of
from runner.paradigms.ssvep.waves import thinned, without
from runner.scoring.decoder import Setup
from runner.scoring.features import hindmost_rows
from runner.scoring.matrices import ComplexArray, inverse_root

_ENOUGH_RATE_HZ = 240.0
_PADDING = 8
_BESIDE_HZ = 8.0
_LOWEST_HZ = 2.0
_BURST_S = 0.07
_BURST_SLOPE_S = 0.016
"""Bursts are looked for in the signal's change over this time, which is largest near 30 Hz."""


@dataclass(frozen=True, eq=False)
class Lines:
    """Fourier coefficients of the channels. Those of one line are independent where there is only background."""

    steady: ComplexArray
    """(rate errors, lines, channels), with phases counted from the window's start."""
    wander: ComplexArray
    """(rate errors, lines, 2, channels): how the line changes from start to end, and from the middle to both ends."""
    beside: ComplexArray
    """(lines, offsets, channels)"""
    offsets_hz: FloatArray
    is_usable: FloatArray
    """(lines, offsets): 0 on the mains and outside the spectrum, and otherwise 1."""
    seconds: float


class LineMeter:
    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self.targets = targets_of(setup, harmonics=4)
        self._rows = hindmost_rows(setup.channels)
        self._thinning = max(1, int(setup.rate_hz // _ENOUGH_RATE_HZ))
        self.rate_hz = setup.rate_hz / self._thinning
        self.lines_hz = np.array([line.hz for line in self.targets.lines])
        self._hums_hz = clear_of_lines(setup.hums_hz, self.targets)
        self._mains_hz = tuple(hz for hz in setup.mains_candidates_hz if hz < self.rate_hz / 2 and hz in self._hums_hz)

    def rate_errors(self, epoch: FloatArray) -> FloatArray:
        return rate_errors(self._setup, epoch.shape[1] / self._setup.rate_hz, float(self.lines_hz.max()))

    def window(self, epoch: FloatArray) -> FloatArray:
        """The channels that are used, at `rate_hz` and without strong hum."""
        return thinned(detrend(without_hum(epoch[self._rows], self._setup.rate_hz, self._hums_hz)), self._thinning)

    def measure(self, window: FloatArray, errors: FloatArray) -> Lines:
        signal = self._flattened(window)
        samples = signal.shape[1]
        size, seconds = fft.next_fast_len(_PADDING * samples, real=True), samples / self.rate_hz
        spectrum, middle_s = fft.rfft(signal, size).T, (samples - 1) / 2 / self.rate_hz

        def at(hz: FloatArray) -> ComplexArray:
            """With phases counted from the window's middle, where they change least from one bin to the next."""
            bins = np.clip(np.rint(hz * size / self.rate_hz).astype(int), 0, len(spectrum) - 1)
            turns = np.exp(2j * np.pi * bins * self.rate_hz / size * middle_s) / np.sqrt(samples)
            return np.asarray(spectrum[bins] * turns[..., np.newaxis])

        lines_hz = np.outer(errors, self.lines_hz)
        steady = at(lines_hz) * np.exp(-2j * np.pi * lines_hz * middle_s)[..., np.newaxis]
        shifted = at(lines_hz[..., np.newaxis] + np.array([-0.5, 0.5, -1.0, 1.0]) / seconds)
        wander = np.array([[1, -1, 0, 0], [0, 0, 1, 1]]) / np.sqrt(2) @ shifted
        steps = np.arange(1, round(_BESIDE_HZ * seconds) + 2)
        offsets_hz = np.concatenate([-steps, steps]) / seconds
        beside_hz = self.lines_hz[:, np.newaxis] + offsets_hz
        from_mains_hz = np.abs(beside_hz[..., np.newaxis] - self._setup.mains_candidates_hz).min(axis=-1)
        is_usable = (beside_hz > _LOWEST_HZ) & (beside_hz < 0.48 * self.rate_hz) & (from_mains_hz > 1 + 1 / seconds)
        return Lines(steady, wander, at(beside_hz), offsets_hz, is_usable.astype(float), seconds)

    def _flattened(self, window: FloatArray) -> FloatArray:
        """The slope, whose flatter spectrum leaks little, with bursts of muscle and spikes weighed down."""
        slope = np.diff(window)
        slope = without(slope - slope.mean(axis=1, keepdims=True), self._mains_hz, self.rate_hz)
        smooth = uniform_filter1d(slope, max(1, round(_BURST_SLOPE_S * self.rate_hz)))
        power = np.mean((inverse_root(smooth @ smooth.T) @ smooth) ** 2, axis=0)
        # Dividing by the power, and not by its root, is what least squares asks of a sinusoid in uneven noise.
        weights = 1 / burst_power(power, round(_BURST_S * self.rate_hz))
        return np.asarray(slope * weights / weights.mean())
