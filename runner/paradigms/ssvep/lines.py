"""Measures the targets' spectral lines in a window, in units of its background."""

from dataclasses import dataclass

import numpy as np

from runner.core.arrays import FloatArray
from runner.dsp.filters import detrend
from runner.dsp.hum import without_hum
from runner.paradigms.ssvep.targets import clear_of_lines, rate_errors, targets_of
from runner.paradigms.ssvep.waves import phasors, without
from runner.paradigms.ssvep.whitening import Noise, UsualNoise, choose_memory, measure_noise, whiten
from runner.scoring.decoder import Setup
from runner.scoring.features import hindmost_rows
from runner.scoring.matrices import ComplexArray

WANDER = np.array([1.0, 0.1, 0.05, 0.03])
"""A response waxes and wanes. This is its variance in each of the slowest cosines over the window, the steady first."""
_ENOUGH_RATE_HZ = 240.0


@dataclass(frozen=True, eq=False)
class PreparedWindow:
    signal: FloatArray
    remainder: FloatArray
    """The signal less every target's lines."""
    noise: Noise
    seconds: float


class LineMeter:
    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self.targets = targets_of(setup)
        self.rows = hindmost_rows(setup.channels)
        self._thinning = max(1, int(setup.rate_hz // _ENOUGH_RATE_HZ))
        self.rate_hz = setup.rate_hz / self._thinning
        self.lines_hz = np.array([line.hz for line in self.targets.lines])
        self._hums_hz = clear_of_lines(setup.hums_hz, self.targets)
        self._mains_hz = tuple(hz for hz in setup.mains_candidates_hz if hz < self.rate_hz / 2 and hz in self._hums_hz)

    def rate_errors(self, seconds: float) -> FloatArray:
        return rate_errors(self._setup, seconds, float(self.lines_hz.max()))

    def window(self, epoch: FloatArray, is_trained: bool) -> PreparedWindow:
        signal = detrend(without_hum(epoch[self.rows], self._setup.rate_hz, self._hums_hz))
        if self._thinning > 1:
            from scipy.signal import resample_poly

            signal = resample_poly(signal, 1, self._thinning, axis=1, padtype="antireflect")
        signal = without(signal, self._mains_hz, self.rate_hz)
        # A line left in would be taken for background, and whitened away.
        lines_hz = self._peaks_hz(signal)
        remainder = without(signal, lines_hz, self.rate_hz)
        channels, samples = signal.shape
        noise = measure_noise(
            signal, remainder, len(lines_hz), choose_memory(channels, None if is_trained else samples)
        )
        return PreparedWindow(signal, remainder, noise, samples / self.rate_hz)

    def _peaks_hz(self, signal: FloatArray) -> tuple[float, ...]:
        """Where the lines are. If the rate is in doubt, one that stands far above the background shows it."""
        if self._setup.rate_is_measured:
            return tuple(self.lines_hz)
        size = 1 << (6 * signal.shape[1]).bit_length()
        power = np.abs(np.fft.rfft(np.diff(signal[self._most_peaked(signal)]), size)) ** 2
        bin_hz = self.rate_hz / size
        peaks_hz = []
        for hz in self.lines_hz:
            first, last = (round(hz * factor / bin_hz) for factor in (0.994, 1.006))
            peak = first + int(np.argmax(power[first : last + 1]))
            around = np.sort(power[max(0, round((hz - 2) / bin_hz)) : round((hz + 2) / bin_hz)])
            peaks_hz.append(peak * bin_hz if power[peak] > 15 * around[len(around) // 2] else hz)
        return tuple(peaks_hz)

    def _most_peaked(self, signal: FloatArray) -> int:
        """The channel in which some line stands highest over the spectrum's median."""
        sizes = np.abs(np.fft.rfft(np.diff(signal), signal.shape[1]))
        hz = np.fft.rfftfreq(signal.shape[1], 1 / self.rate_hz)
        is_near = np.any(np.abs(hz[:, np.newaxis] - self.lines_hz) <= 0.006 * self.lines_hz + hz[1], axis=1)
        return int(np.argmax(sizes[:, is_near].max(axis=1) / (np.median(sizes, axis=1) + 1e-30)))

    def whitened(self, window: PreparedWindow, usual: UsualNoise | None) -> FloatArray:
        noise = usual.blend(window.noise, window.seconds) if usual else window.noise
        return whiten(window.signal, window.remainder, noise, self.rate_hz)

    def measure(self, whitened: FloatArray, rate_errors: FloatArray, cosines: int = len(WANDER)) -> ComplexArray:
        """(rate errors, lines, cosines, channels) of Fourier coefficients, of variance 1 where there is no line."""
        channels, samples = whitened.shape
        envelopes = np.cos(np.pi * np.arange(cosines)[:, np.newaxis] * (np.arange(samples) + 0.5) / samples)
        envelopes /= np.linalg.norm(envelopes, axis=1, keepdims=True)
        shaped = (envelopes[:, np.newaxis] * whitened).reshape(-1, samples).T.astype(np.complex128)
        lines = [phasors(error * self.lines_hz, samples, self.rate_hz) @ shaped for error in rate_errors]
        return np.reshape(lines, (len(rate_errors), -1, cosines, channels))
