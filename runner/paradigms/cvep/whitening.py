"""Makes EEG's noise white, by a multichannel autoregression: each sample less its prediction from those before it."""

import numpy as np

from runner.core.arrays import FloatArray

ORDER = 12
_FLOOR = 1e-4
"""White noise of this relative power is assumed, so that an empty band or a bridged pair is not blown up."""


def prediction_error_filter(noise: FloatArray) -> FloatArray:
    """From the noise's covariance over lags and sources, the filter whose output is the white error of prediction."""
    sources = len(noise) // (ORDER + 1)
    noise = noise + _FLOOR * np.eye(len(noise))
    error = np.vstack([np.eye(sources), -np.linalg.solve(noise[sources:, sources:], noise[sources:, :sources])])
    return np.asarray(error @ inverse_root(error.T @ noise @ error))


def inverse_root(covariance: FloatArray) -> FloatArray:
    """A matrix that makes the channels uncorrelated, whatever their units. It drops any that repeat others."""
    scale = 1 / np.sqrt(np.diag(covariance) + 1e-12)
    values, vectors = np.linalg.eigh(covariance * np.outer(scale, scale))
    kept = values >= min(1e-7, values[-1])
    return np.asarray(scale[:, np.newaxis] * vectors[:, kept] / np.sqrt(np.maximum(values[kept], 1e-7)))
