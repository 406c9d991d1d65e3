"""The default method. docs/paradigms/erp.md says how its constants were chosen."""

import numpy as np
from scipy.fft import dct

from runner.core.arrays import FloatArray, IntArray
from runner.paradigms.erp.whitening import Whitening

_DEGREES_OF_FREEDOM = 8.0
"""Of the Student's t noise that sets each sample's weight."""
_LEAST_KEPT = 0.1
"""Of the strongest component, so that epochs are still ranked where it does not rise above the noise."""
_BANDS = 4
_COVARIANCE_FLOOR = 0.3
_COVARIANCE_WEIGHT = 0.25


class MatchedFilter:
    """The likelihood of each class's mean response in whitened epochs."""

    rate_hz = 40.0

    def __init__(self, epochs: FloatArray, classes: IntArray, window: int) -> None:
        self._whitening = Whitening(epochs, classes, window)
        white = self._whitening(epochs)
        self._mean = white.mean(axis=0)
        white -= self._mean
        self._sd = float(white.std()) or 1.0
        white /= self._sd
        self._fit(white, _weights(white), classes)

    def _fit(self, white: FloatArray, weights: FloatArray, classes: IntArray) -> None:
        members = np.eye(classes.max() + 1)[classes].T
        means = np.tensordot(members, white * weights, 1) / np.tensordot(members, weights, 1)
        counts = members.sum(axis=1)
        self._centre = np.average(means, axis=0, weights=counts)
        noise_sds = np.sqrt(1 / counts - 1 / len(classes))
        self._responses = np.array([_denoised(m - self._centre, sd) for m, sd in zip(means, noise_sds, strict=True)])

    def __call__(self, epochs: FloatArray) -> FloatArray:
        """(epochs, classes) log-likelihoods."""
        white = (self._whitening(epochs) - self._mean) / self._sd
        return self._log_likelihoods(white, _weights(white))

    def _log_likelihoods(self, white: FloatArray, weights: FloatArray) -> FloatArray:
        matches = np.tensordot((white - self._centre) * weights, self._responses, ((1, 2), (1, 2)))
        return np.asarray(matches - weights[:, 0] @ (self._responses**2).sum(axis=1).T / 2)


class MatchedFilterWithRhythms(MatchedFilter):
    """Adds what a mean cannot hold: a stimulus also changes rhythms that are not in phase with it."""

    def _fit(self, white: FloatArray, weights: FloatArray, classes: IntArray) -> None:
        super()._fit(white, weights, classes)
        features = _band_covariances(white * np.sqrt(weights))
        self._feature_mean, self._feature_sd = features.mean(axis=0), features.std(axis=0) + 1e-6
        standard = (features - self._feature_mean) / self._feature_sd
        self._patterns = np.array([standard[classes == each].mean(axis=0) for each in range(classes.max() + 1)])

    def _log_likelihoods(self, white: FloatArray, weights: FloatArray) -> FloatArray:
        standard = (_band_covariances(white * np.sqrt(weights)) - self._feature_mean) / self._feature_sd
        # Most of a pattern is chance, so it is shrunk; its square then shrinks twice.
        patterns = _COVARIANCE_WEIGHT * self._patterns
        rhythms = standard @ patterns.T - (patterns**2).sum(axis=1) / 2
        return np.asarray(super()._log_likelihoods(white, weights) + rhythms)


def _weights(white: FloatArray) -> FloatArray:
    """(epochs, 1, samples): less for a sample that is large, or lies in a noisy epoch."""
    power = (white**2).sum(axis=1, keepdims=True)
    power = (power + power.mean(axis=2, keepdims=True)) / 2
    return np.asarray((_DEGREES_OF_FREEDOM + white.shape[1]) / (_DEGREES_OF_FREEDOM + power))


def _denoised(response: FloatArray, noise_sd: float) -> FloatArray:
    """With its singular values shrunk by what white noise adds to them (Gavish and Donoho 2017)."""
    left, values, right = np.linalg.svd(response, full_matrices=False)
    ratio, unit = min(response.shape) / max(response.shape), noise_sd * np.sqrt(max(response.shape))
    sizes = np.maximum(values / unit, 1 + np.sqrt(ratio))
    kept = unit * np.sqrt(np.maximum((sizes**2 - ratio - 1) ** 2 - 4 * ratio, 0)) / sizes
    kept[0] = max(kept[0], _LEAST_KEPT * values[0])
    return np.asarray(left * kept @ right)


def _band_covariances(white: FloatArray) -> FloatArray:
    """(epochs, features): the channels' covariance in each of some equal bands, in log-Cholesky coordinates."""
    channels = white.shape[1]
    bands = np.array_split(dct(white, norm="ortho"), min(_BANDS, white.shape[2]), axis=2)
    covariances = np.stack([band @ band.swapaxes(1, 2) / band.shape[2] for band in bands], axis=1)
    factors = np.linalg.cholesky(covariances + _COVARIANCE_FLOOR * np.eye(channels))
    diagonals, (rows, columns) = factors.diagonal(axis1=2, axis2=3), np.tril_indices(channels, -1)
    slopes = factors[..., rows, columns] / diagonals[..., columns]
    return np.concatenate([np.log(diagonals), slopes], axis=2).reshape(len(white), -1)
