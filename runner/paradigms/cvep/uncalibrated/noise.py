"""The noise, learnt from the signal with no labels. The response is so small a part of it that it does no harm."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import uniform_filter1d

from runner.core.arrays import FloatArray
from runner.paradigms.cvep.whitening import ORDER, inverse_root, prediction_error_filter

_BURST_S = 0.4
_SHRINKAGE_ROWS = 200
"""Until many more rows than these are seen, all sources are taken to have one spectrum."""


def with_past(signal: FloatArray) -> FloatArray:
    """(ORDER + rows, channels) to (rows, (ORDER + 1) × channels), with the present first."""
    return sliding_window_view(signal, ORDER + 1, axis=0)[..., ::-1].swapaxes(1, 2).reshape(len(signal) - ORDER, -1)


def calm_weights(squares: FloatArray, rate_hz: float) -> FloatArray:
    """From (rows, columns) of power that is usually 1, how much each row counts: less in a burst, but never more."""
    return np.asarray(1 / np.maximum(uniform_filter1d(squares.mean(axis=1), round(_BURST_S * rate_hz)), 1))


@dataclass(frozen=True, eq=False)
class Noise:
    products: FloatArray
    """The weighted sum over rows of `with_past`, each times itself."""
    weight: float = 0.0

    @classmethod
    def unknown(cls, channels: int) -> "Noise":
        return cls(np.zeros(((ORDER + 1) * channels,) * 2))

    def with_rows(self, rows: FloatArray, rate_hz: float) -> "Noise":
        channels = rows.shape[1] // (ORDER + 1)
        steps = (rows[:, :channels] - rows[:, channels : 2 * channels]) ** 2
        # The median of a normal variable's square is 0.45 of its mean.
        usual = np.median(steps, axis=0) / 0.45
        if self.weight:
            seen = np.diag(self.products)[:channels] - np.diag(self.products, channels)[:channels]
            usual = np.minimum(usual, 2 * seen / self.weight)
        weights = calm_weights(steps / (usual + 1e-12), rate_hz)
        return Noise(self.products + rows.T @ (rows * weights[:, np.newaxis]), self.weight + weights.sum())

    def whitener(self) -> FloatArray:
        """((ORDER + 1) × channels, sources): it turns rows into white noise of variance 1."""
        covariance, channels = self.products / self.weight, len(self.products) // (ORDER + 1)
        spatial = np.kron(np.eye(ORDER + 1), inverse_root(covariance[:channels, :channels]))
        covariance, sources = spatial.T @ covariance @ spatial, spatial.shape[1] // (ORDER + 1)
        temporal = np.einsum("isjs->ij", covariance.reshape(ORDER + 1, sources, ORDER + 1, sources)) / sources
        share = _SHRINKAGE_ROWS / (_SHRINKAGE_ROWS + self.weight)
        shrunk = (1 - share) * covariance + share * np.kron(temporal, np.eye(sources))
        return np.asarray(spatial @ prediction_error_filter(shrunk))
