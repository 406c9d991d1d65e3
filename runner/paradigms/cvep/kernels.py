"""Estimates the kernels under a prior that is learnt from the same trials (empirical Bayes).

The prior says when the response comes and how fast it swings, whatever the display's delay, and how much each train
of events matters. A short calibration thus falls back on the main kernels, and a long one uses them all.
"""

import numpy as np
from scipy.linalg import cho_factor, cho_solve, cholesky, lapack, toeplitz

from runner.core.arrays import FloatArray
from runner.paradigms.cvep.events import MAIN_TRAINS, TRAINS

ROUNDS = 2
_SMOOTHING_S = 0.017
_COHERENCE_S = 0.033
_RIDGE = 100.0


def ridge(lags: int) -> FloatArray:
    """The prior precision to start from, against noise of variance 1. Rows run through the trains within each lag."""
    corrections = TRAINS - MAIN_TRAINS - 1
    return np.tile(_RIDGE * np.array([1.0] * MAIN_TRAINS + [4.0] * corrections + [0.2]), lags)


def invert(matrix: FloatArray) -> FloatArray:
    """The inverse of a positive definite matrix, in a third of the usual time."""
    upper, _ = lapack.dpotri(cholesky(matrix.T, check_finite=False), overwrite_c=True)
    inverse: FloatArray = upper + upper.T
    np.fill_diagonal(inverse, np.diag(upper))
    return inverse


def shrunk_kernels(gram: FloatArray, cross: FloatArray, covariance: FloatArray, rate_hz: float) -> FloatArray:
    """(lags, TRAINS, components) from X'X, X'Y for white Y of variance 1, and the inverse of X'X plus the ridge."""
    lags, components = len(gram) // TRAINS, cross.shape[1]
    kernels = (covariance @ cross).reshape(lags, TRAINS, components)
    determined = (1 - np.diag(covariance) * ridge(lags)).reshape(lags, TRAINS).sum(axis=0)
    determined = np.repeat(determined[:, np.newaxis], components, axis=1)
    trains = np.arange(TRAINS)
    for round_ in range(ROUNDS):
        shape = _shape_precision(kernels, np.diag(gram)[:TRAINS] * determined[:, 0], rate_hz)
        # MacKay's update: a kernel's variance is its energy over the number of values that the data determine.
        energy = np.einsum("ltc,ltc->tc", kernels, np.tensordot(shape, kernels, 1))
        strengths = np.maximum(determined, 1e-6) / (energy + 1e-9)
        for component in range(components):
            precision = gram.copy()
            prior = strengths[:, component, np.newaxis, np.newaxis] * shape
            precision.reshape(lags, TRAINS, lags, TRAINS)[:, trains, :, trains] += prior
            if round_ < ROUNDS - 1:
                covariance = invert(precision)
                blocks = covariance.reshape(lags, TRAINS, lags, TRAINS)[:, trains, :, trains]
                determined[:, component] = lags - (blocks * prior).sum(axis=(1, 2))
                solution = covariance @ cross[:, component]
            else:
                solution = cho_solve(cho_factor(precision.T, overwrite_a=True, check_finite=False), cross[:, component])
            kernels[:, :, component] = solution.reshape(lags, TRAINS)
    return kernels


def _shape_precision(kernels: FloatArray, weights: FloatArray, rate_hz: float) -> FloatArray:
    """The inverse of the kernels' own covariance over lags, blurred in time and in frequency."""
    lags = len(kernels)
    weighted = (kernels * np.sqrt(np.maximum(weights, 0))[:, np.newaxis]).reshape(lags, -1)
    own = weighted @ weighted.T
    spread = _SMOOTHING_S * rate_hz
    reach = round(3 * spread)
    padded = np.pad(own, reach)
    blurred = np.zeros_like(own)
    for offset in range(2 * reach + 1):
        blurred += np.exp(-0.5 * ((offset - reach) / spread) ** 2) * padded[offset:, offset:][:lags, :lags]
    blurred *= toeplitz(np.exp(-0.5 * (np.arange(lags) / (_COHERENCE_S * rate_hz)) ** 2))
    return invert(blurred * lags / (np.trace(blurred) + 1e-30) + 1e-3 * np.eye(lags))
