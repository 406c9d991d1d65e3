"""The field's standard ways to tell states apart: band powers with LDA, CSP, the tangent space, and a perceptron."""

import warnings
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from runner.core.arrays import FloatArray
from runner.dsp.spectra import BANDS_HZ, morlet_power, welch
from runner.paradigms.bands.pieces import PiecewiseDecoder
from runner.scoring.features import Discriminant, Logistic, TangentSpace, cross_spectra
from runner.scoring.matrices import inverse_root, shrunk

EDGES_HZ = (1.0, 4.0, 8.0, 10.0, 13.0, 20.0, 30.0)
_TINY = 1e-20


class LdaDecoder(PiecewiseDecoder):
    """The logarithm of each channel's power in six bands."""

    def _learn(self, pieces: FloatArray, classes: Sequence[str]) -> None:
        self._classifier = Discriminant(self._features(pieces), classes, least_shrinkage=0.05)

    def _log_odds(self, pieces: FloatArray) -> FloatArray:
        return self._classifier(self._features(pieces))

    def _features(self, pieces: FloatArray) -> FloatArray:
        spectrum = welch(pieces, self._setup.rate_hz, 1.0)
        return np.log(np.hstack([spectrum.band_power(*band_hz) for band_hz in pairwise(EDGES_HZ)]) + _TINY)


class CspDecoder(PiecewiseDecoder):
    """Common spatial patterns in 8-13 and 13-30 Hz: the mixes of channels whose power differs most between classes."""

    _EDGES_HZ = (8.0, 13.0, 30.0)
    _FROM_EACH_END = 2

    def _learn(self, pieces: FloatArray, classes: Sequence[str]) -> None:
        covariances = cross_spectra(pieces, self._setup.rate_hz, self._EDGES_HZ).real
        means = np.array([covariances[np.array(classes) == label].mean(axis=0) for label in self._labels])
        whitener = inverse_root(shrunk(means.mean(axis=0), 1e-3))
        # Each class is set against all; of two, the second's patterns are the first's.
        vectors = np.linalg.eigh(whitener @ means[: 1 if len(means) == 2 else None] @ whitener)[1]
        if pieces.shape[1] > 2 * self._FROM_EACH_END:
            vectors = vectors[..., np.arange(-self._FROM_EACH_END, self._FROM_EACH_END)]
        self._filters = np.concatenate(list(whitener @ vectors), axis=-1)
        self._classifier = Discriminant(self._features(covariances), classes, least_shrinkage=0.05)

    def _log_odds(self, pieces: FloatArray) -> FloatArray:
        return self._classifier(self._features(cross_spectra(pieces, self._setup.rate_hz, self._EDGES_HZ).real))

    def _features(self, covariances: FloatArray) -> FloatArray:
        power = np.sum(self._filters * (covariances @ self._filters), axis=-2)
        return np.asarray(np.log(np.maximum(power, _TINY)).reshape(len(covariances), -1))


class TangentDecoder(PiecewiseDecoder):
    """The channels' covariance in six bands, in the tangent space, into logistic regression."""

    def _learn(self, pieces: FloatArray, classes: Sequence[str]) -> None:
        covariances = cross_spectra(pieces, self._setup.rate_hz, EDGES_HZ).real
        self._space = TangentSpace(covariances)
        self._classifier = Logistic(self._space(covariances), classes, inverse_penalty=0.5)

    def _log_odds(self, pieces: FloatArray) -> FloatArray:
        return self._classifier(self._space(cross_spectra(pieces, self._setup.rate_hz, EDGES_HZ).real))


class MlpDecoder(PiecewiseDecoder):
    """The classic method (Mamaghani 2012): Morlet wavelet power in four bands into a three-layer tanh perceptron."""

    _WAVELETS_HZ = np.array([np.geomspace(*band_hz, 9)[1::2] for band_hz in BANDS_HZ.values()])
    _HIDDEN_UNITS = 8

    def _learn(self, pieces: FloatArray, classes: Sequence[str]) -> None:
        from sklearn.exceptions import ConvergenceWarning
        from sklearn.neural_network import MLPClassifier
        from sklearn.pipeline import make_pipeline
        from sklearn.preprocessing import StandardScaler

        network = MLPClassifier((self._HIDDEN_UNITS,), "tanh", solver="lbfgs", alpha=3.0, max_iter=100, random_state=0)
        self._model = make_pipeline(StandardScaler(), network)
        # The rarer classes are repeated, so that all weigh alike.
        rows = [np.flatnonzero(np.array(classes) == label) for label in self._labels]
        balanced = np.concatenate([np.resize(some, max(map(len, rows))) for some in rows])
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)
            self._model.fit(self._features(pieces)[balanced], np.array(classes)[balanced])

    def _log_odds(self, pieces: FloatArray) -> FloatArray:
        return np.asarray(np.log(self._model.predict_proba(self._features(pieces)) + _TINY))

    def _features(self, pieces: FloatArray) -> FloatArray:
        power = morlet_power(pieces, self._setup.rate_hz, self._WAVELETS_HZ.ravel())
        return np.asarray(np.log(power.reshape(len(pieces), -1, self._WAVELETS_HZ.shape[1]).mean(axis=-1) + _TINY))
