"""Makes the background of a window white in time and across channels, so that a line's size means the same anywhere."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from runner.core.arrays import FloatArray
from runner.dsp.bursts import burst_power
from runner.scoring.matrices import inverse_root

_LONGEST_MEMORY = 14
_MOST_COEFFICIENTS = 80
_SAMPLES_PER_COEFFICIENT = 25
_BURST_S = 0.05
_FLOOR = 0.005
"""Of the lines' power."""


@dataclass(frozen=True, eq=False)
class LaggedNoise:
    """A background, as the covariance of its channels at all lags of an autoregressive model."""

    covariance: FloatArray
    channels: int
    overfit: float = 0.0
    """The model's coefficients per sample that it was fitted to."""

    def whitener(self) -> FloatArray:
        """(channels, lagged channels): gives what the past does not predict, with unit covariance."""
        now = self.channels
        past = self.covariance[now:, now:]
        ridge = (1e-10 * np.trace(past) / len(past) + 1e-30) * np.eye(len(past))
        surprise = np.hstack([np.eye(now), -np.linalg.solve(past + ridge, self.covariance[now:, :now]).T])
        return np.asarray(inverse_root(surprise @ self.covariance @ surprise.T) @ surprise)

    def level(self, whitener: FloatArray) -> float:
        """Its power after another background's whitener: 1 if the two are the same."""
        return float(np.sum(whitener @ self.covariance * whitener)) / self.channels + 1e-30


def usual_noise(noises: Sequence[LaggedNoise]) -> LaggedNoise:
    """The background of all these trials, at the last one's level. One window alone tells too little about its own."""
    channels = noises[0].channels
    whitener = LaggedNoise(np.mean([noise.covariance for noise in noises], axis=0), channels).whitener()
    # Each trial weighs alike, however noisy it is.
    usual = LaggedNoise(np.mean([noise.covariance / noise.level(whitener) for noise in noises], axis=0), channels)
    return LaggedNoise(usual.covariance * noises[-1].level(usual.whitener()), channels)


def choose_memory(channels: int, samples: int) -> int:
    """The model's order, for one fitted to this many samples."""
    coefficients = min(_MOST_COEFFICIENTS, samples // _SAMPLES_PER_COEFFICIENT)
    return max(2, min(_LONGEST_MEMORY, coefficients // channels))


def _lagged(window: FloatArray, memory: int) -> FloatArray:
    return np.concatenate([window[:, memory - lag : window.shape[1] - lag] for lag in range(memory + 1)])


def measure_noise(window: FloatArray, remainder: FloatArray, removed: int, memory: int) -> LaggedNoise:
    """The background in a window, of which `remainder` is left when `removed` sinusoids are taken out."""
    lagged = _lagged(remainder, memory)
    freedom = max(lagged.shape[1] - 2 * removed, lagged.shape[1] / 2)
    # A line far above the background, as from a photodiode, leaves a trace, on which the model would put a deep notch.
    floor = np.diag(np.tile(_FLOOR * np.var(window - remainder, axis=1), memory + 1))
    return LaggedNoise(lagged @ lagged.T / freedom + floor, len(remainder), min(len(lagged) / freedom, 0.5))


def whiten(window: FloatArray, remainder: FloatArray, noise: LaggedNoise, rate_hz: float) -> FloatArray:
    """The window with a white background of unit variance, in which bursts of muscle and spikes are weighed down."""
    whitener = noise.whitener()
    memory = whitener.shape[1] // noise.channels - 1
    background = np.mean((whitener @ _lagged(remainder, memory)) ** 2, axis=0)
    # Dividing by the power, and not by its root, is what least squares asks of a sinusoid in uneven noise.
    weights = 1 / burst_power(background, round(_BURST_S * rate_hz))
    # The model fits the remainder better than it fits the lines, which it never saw (Akaike's final prediction error).
    unseen = (1 + noise.overfit) / (1 - noise.overfit)
    weights /= np.sqrt(unseen * np.mean(weights**2 * background) + 1e-30)
    return np.asarray(whitener @ _lagged(window, memory) * weights)
