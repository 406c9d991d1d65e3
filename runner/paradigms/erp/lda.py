"""The field's classic method (Blankertz and others 2011)."""

import numpy as np

from runner.core.arrays import FloatArray, IntArray


class ShrinkageLda:
    rate_hz = 20.0

    def __init__(self, epochs: FloatArray, classes: IntArray, window: int) -> None:
        from sklearn.covariance import ledoit_wolf

        self._window = window
        features = self._features(epochs)
        self._centre = features.mean(axis=0)
        means = np.array([features[classes == each].mean(axis=0) for each in range(classes.max() + 1)])
        covariance, _ = ledoit_wolf(features - means[classes], assume_centered=True)
        means -= self._centre
        self._weights = np.linalg.lstsq(covariance, means.T)[0]
        self._offsets = (means * self._weights.T).sum(axis=1) / 2

    def __call__(self, epochs: FloatArray) -> FloatArray:
        """(epochs, classes) log-likelihoods."""
        return np.asarray((self._features(epochs) - self._centre) @ self._weights - self._offsets)

    def _features(self, epochs: FloatArray) -> FloatArray:
        return epochs[:, :, -self._window :].reshape(len(epochs), -1)
