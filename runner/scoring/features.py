"""The power of a window in bands, as the features and the linear classifier that several methods share."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from runner.core.arrays import FloatArray
from runner.core.channels import channel_key
from runner.dsp.filters import detrend
from runner.scoring.decoder import Answer
from runner.scoring.matrices import ComplexArray, adjoint, inverse_root, logarithm, shrunk

_FROM_THE_BACK = ("o", "po", "i", "p", "tp", "cp")
_MOST_CHANNELS = 16


def hindmost_rows(channels: Sequence[str]) -> list[int]:
    """Of a full cap, the 16 channels nearest the visual cortex; otherwise all."""

    def rank(row: int) -> tuple[int, int]:
        place = re.fullmatch(r"([a-z]+?)(z|\d+)", channel_key(channels[row]))
        if place is None or place[1] not in _FROM_THE_BACK:
            return len(_FROM_THE_BACK), 0
        return _FROM_THE_BACK.index(place[1]), 0 if place[2] == "z" else int(place[2])

    rows = sorted(range(len(channels)), key=rank)
    is_named = rank(rows[0])[0] < len(_FROM_THE_BACK)
    return sorted(rows[:_MOST_CHANNELS] if is_named else rows)


def cross_spectra(
    windows: FloatArray,
    rate_hz: float,
    edges_hz: Sequence[float],
    avoid_hz: Sequence[float] = (),
    taper_s: float = 0.25,
) -> ComplexArray:
    """(..., bands, channels, channels) in µV², without 0.5 Hz on either side of each of `avoid_hz`.

    The real part is the channels' covariance in the band; the imaginary part shows which of two leads.
    """
    samples = windows.shape[-1]
    from_edge = np.minimum(np.arange(samples), np.arange(samples)[::-1]) + 0.5
    taper = np.sin(np.pi / 2 * np.minimum(from_edge / min(samples / 4, taper_s * rate_hz), 1.0)) ** 2
    size = max(samples, round(2 * rate_hz))
    spectra = np.fft.rfft(detrend(windows) * taper, size) * np.sqrt(2 / (size * taper @ taper))
    frequencies_hz = np.fft.rfftfreq(size, 1 / rate_hz)
    is_clear = np.all(np.abs(frequencies_hz[:, np.newaxis] - np.array(avoid_hz)) > 0.5, axis=1)
    bands = (
        spectra[..., is_clear & (frequencies_hz >= low_hz) & (frequencies_hz < high_hz)]
        for low_hz, high_hz in pairwise(edges_hz)
    )
    return np.stack([band @ adjoint(band) for band in bands], axis=-3)


class TangentSpace:
    """Makes each band's matrix a vector: its logarithm, seen from the mean of the training windows."""

    def __init__(self, matrices: FloatArray | ComplexArray) -> None:
        """`matrices` is (windows, bands, channels, channels)."""
        # A narrow band of a short window has fewer bins than a cap has channels. Such matrices have no geometric mean,
        # so their shapes are averaged as they are and only their sizes geometrically, and more channels shrink more.
        channels = matrices.shape[-1]
        self._shrinkage = (channels - 1) / (channels + 8)
        sizes = np.trace(matrices, axis1=-2, axis2=-1).real[..., np.newaxis, np.newaxis] + 1e-30
        shapes = (matrices / sizes).mean(axis=0)
        # A shape from few windows fits them better than any new one, so it is drawn towards that of all bands.
        doubt = channels**2 / (channels**2 + 4 * len(matrices))
        shapes = (1 - doubt) * shapes + doubt * shapes.mean(axis=0)
        self._whitener = inverse_root(shrunk(shapes, 1e-4) * np.exp(np.log(sizes).mean(axis=0)))

    def __call__(self, matrices: FloatArray | ComplexArray) -> FloatArray:
        logs = logarithm(shrunk(self._whitener @ matrices @ self._whitener, self._shrinkage))
        rows, columns = np.triu_indices(logs.shape[-1], 1)
        pairs = np.sqrt(2) * logs[..., rows, columns]
        parts = [np.diagonal(logs, axis1=-2, axis2=-1).real, pairs.real, *([pairs.imag] * np.iscomplexobj(pairs))]
        return np.asarray(np.concatenate(parts, axis=-1).reshape(*logs.shape[:-3], -1))


def log_softmax(scores: FloatArray) -> FloatArray:
    return np.asarray(scores - np.logaddexp.reduce(scores, axis=-1, keepdims=True))


def likeliest(labels: Sequence[str], log_odds: FloatArray) -> Answer:
    best = int(np.argmax(log_odds))
    return Answer(labels[best], float(np.exp(log_softmax(log_odds)[best])))


class Logistic:
    """Logistic regression in which every class weighs alike, however many trials it has."""

    def __init__(self, features: FloatArray, labels: Sequence[str], inverse_penalty: float) -> None:
        from sklearn.linear_model import LogisticRegression

        model = LogisticRegression(class_weight="balanced", max_iter=1000, tol=1e-3)
        # Weighting the loss equals dividing the penalty, whose own argument scikit-learn 1.10 renamed.
        model.fit(features, labels, sample_weight=np.full(len(labels), inverse_penalty))
        self.labels = tuple(str(label) for label in model.classes_)
        self._weights, self._offsets = model.coef_.T, model.intercept_

    def __call__(self, features: FloatArray) -> FloatArray:
        """(..., classes in alphabetical order) of log-probabilities."""
        scores = features @ self._weights + self._offsets
        return log_softmax(scores * np.array([-0.5, 0.5]) if len(self.labels) == 2 else scores)


class Discriminant:
    """Linear discriminant analysis with equal priors, whose covariance is drawn towards its diagonal.

    It solves in the space of the examples, as a full cap gives thousands of features for a few hundred of them.
    """

    def __init__(self, features: FloatArray, labels: Sequence[str], least_shrinkage: float = 0.5) -> None:
        names, classes = np.unique(labels, return_inverse=True)
        means = np.array([features[classes == index].mean(axis=0) for index in range(len(names))])
        scatter = features - means[classes]
        examples, size = scatter.shape
        # The spread over all classes stands in where each has a single example.
        spread = np.sqrt((np.sum(scatter**2, axis=0) + features.var(axis=0)) / (examples + 1)) + 1e-9
        shrinkage = max(least_shrinkage, size / (size + 4 * examples))
        _, values, axes = np.linalg.svd(scatter / spread / np.sqrt(examples), full_matrices=False)
        self._centre = means.mean(axis=0)
        apart = (means - self._centre) / spread
        explained = (1 - shrinkage) * values**2
        weights = (apart - apart @ axes.T * (explained / (explained + shrinkage)) @ axes) / shrinkage
        self._weights, self._offsets = (weights / spread).T, -np.sum(weights * apart, axis=1) / 2

    def __call__(self, features: FloatArray) -> FloatArray:
        """(..., classes in alphabetical order) of log-odds."""
        return np.asarray((features - self._centre) @ self._weights + self._offsets)
