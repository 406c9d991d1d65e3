"""The EEG that goes on whatever the subject sees: 1/f noise, rhythms and mains hum."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from runner.core.arrays import FloatArray
from runner.devices.sim.head import Head

_PIECE_S = 8
# As measured at occipital electrodes of real subjects: about 5 µV RMS between 5 and 45 Hz.
_NOISE_UV_AT_1_HZ = 3.0
_HUM_UV = 3.0


@dataclass(frozen=True)
class MentalState:
    """Factors on the amplitude of each rhythm."""

    alpha: float = 1.0
    left_motor: float = 1.0
    right_motor: float = 1.0
    theta: float = 1.0
    beta: float = 1.0

    @property
    def factors(self) -> FloatArray:
        return np.array([self.alpha, self.left_motor, self.right_motor, self.theta, self.beta])


class _ShapedNoise:
    """Endless Gaussian noise of a given spectrum, made in pieces that fade into each other."""

    def __init__(self, density: Callable[[FloatArray], FloatArray], rate_hz: float, rng: np.random.Generator) -> None:
        self._size, self._rng = round(_PIECE_S * rate_hz) * 2, rng
        self._gain = np.sqrt(density(np.fft.rfftfreq(self._size, 1 / rate_hz).astype(np.float64)) * rate_hz / 2)
        self._fade = np.sin(np.pi * (np.arange(self._size) + 0.5) / self._size)
        self._tail = self._piece()[:, self._size // 2 :]
        self._ready = self._tail[:, :0]

    def _piece(self) -> FloatArray:
        white = self._rng.standard_normal((len(self._gain), self._size))
        return np.asarray(np.fft.irfft(np.fft.rfft(white) * self._gain) * self._fade)

    def take(self, count: int) -> FloatArray:
        while self._ready.shape[1] < count:
            head, tail = np.hsplit(self._piece(), 2)
            self._ready, self._tail = np.hstack([self._ready, self._tail + head]), tail
        taken, self._ready = self._ready[:, :count], self._ready[:, count:]
        return taken


class Background:
    def __init__(self, head: Head, rate_hz: float, mains_hz: float, alpha_hz: float, rng: np.random.Generator) -> None:
        self._rate_hz, self._mains_hz = rate_hz, mains_hz
        self._mixing = head.shared_noise()
        self._spread = np.hstack([head.alpha, head.left_motor, head.right_motor, head.frontal, head.central])
        self._hum = _HUM_UV * rng.uniform(0.6, 1.4, head.alpha.shape)
        self._factors = MentalState().factors
        # Centre, width and RMS of each rhythm, in the order of `MentalState`.
        rhythms = [
            (alpha_hz, 0.6, 2.5),
            (alpha_hz + 1, 1.0, 4.0),
            (alpha_hz + 1, 1.0, 4.0),
            (6, 1.0, 2.5),
            (21, 4, 1.5),
        ]

        def density(hz: FloatArray) -> FloatArray:
            pink = _NOISE_UV_AT_1_HZ**2 * hz**2 / (hz**2 + 0.25) / np.maximum(hz, 0.5) + 0.02
            peaks = [
                rms**2 * np.exp(-(((hz - at) / sd) ** 2) / 2) / (sd * np.sqrt(2 * np.pi)) for at, sd, rms in rhythms
            ]
            return np.array([*peaks, *[pink] * len(self._mixing)])

        self._noise = _ShapedNoise(density, rate_hz, rng)

    def make(self, positions: FloatArray, state: MentalState) -> FloatArray:
        """Rhythms take about half a second to follow a change of state."""
        rhythms, noise = np.vsplit(self._noise.take(len(positions)), [len(self._factors)])
        goal = state.factors[:, np.newaxis]
        fading = np.exp(-(positions - positions[0] + 1) / (0.4 * self._rate_hz))
        factors = goal + (self._factors[:, np.newaxis] - goal) * fading
        self._factors = factors[:, -1]
        hum = self._hum * np.sin(2 * np.pi * self._mains_hz * positions / self._rate_hz)
        return np.asarray(self._mixing @ noise + self._spread @ (rhythms * factors) + hum)
