"""The power of a window in bands, as the features and the linear classifier that several methods share."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from runner.core.arrays import FloatArray
from runner.core.channels import channel_key
from runner.dsp.filters import detrend
from runner.scoring.decoder import Answer
from runner.scoring.matrices import inverse_root, logarithm, of_eigenvalues, shrunk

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


def band_covariances(
    window: FloatArray, rate_hz: float, edges_hz: Sequence[float], avoid_hz: Sequence[float] = ()
) -> FloatArray:
    """(bands, channels, channels) in µV², less 0.5 Hz on either side of each of `avoid_hz`."""
    samples = window.shape[1]
    from_edge = np.minimum(np.arange(samples), np.arange(samples)[::-1]) + 0.5
    taper = np.sin(np.pi / 2 * np.minimum(from_edge / min(samples / 8, rate_hz / 2), 1.0)) ** 2
    size = max(samples, round(2 * rate_hz))
    spectrum = np.fft.rfft(detrend(window) * taper, size) * np.sqrt(2 / (size * taper @ taper))
    frequencies_hz = np.fft.rfftfreq(size, 1 / rate_hz)
    is_clear = np.all(np.abs(frequencies_hz[:, np.newaxis] - np.array(avoid_hz)) > 0.5, axis=1)
    bands = (
        spectrum[:, is_clear & (frequencies_hz >= low_hz) & (frequencies_hz < high_hz)]
        for low_hz, high_hz in pairwise(edges_hz)
    )
    return np.array([(band @ band.conj().T).real for band in bands])


class TangentSpace:
    """Makes each band's covariance a vector: its logarithm, seen from the mean of the training windows."""

    def __init__(self, covariances: FloatArray, shrinkage: float = 0.1) -> None:
        """`covariances` is (windows, bands, channels, channels)."""
        self._shrinkage = shrinkage
        self._whitener = inverse_root(of_eigenvalues(np.exp, logarithm(shrunk(covariances, 1e-6)).mean(axis=0)))

    def __call__(self, covariances: FloatArray) -> FloatArray:
        logs = logarithm(shrunk(self._whitener @ covariances @ self._whitener, self._shrinkage))
        rows, columns = np.triu_indices(logs.shape[-1])
        vectors = logs[..., rows, columns] * np.where(rows == columns, 1.0, np.sqrt(2))
        return np.asarray(vectors.reshape(*vectors.shape[:-2], -1))


def log_softmax(scores: FloatArray) -> FloatArray:
    return np.asarray(scores - np.logaddexp.reduce(scores))


def likeliest(labels: Sequence[str], log_odds: FloatArray) -> Answer:
    best = int(np.argmax(log_odds))
    return Answer(labels[best], float(np.exp(log_softmax(log_odds)[best])))


class Logistic:
    """Logistic regression in which every class weighs alike, however many trials it has."""

    def __init__(self, features: FloatArray, labels: Sequence[str], inverse_penalty: float) -> None:
        from sklearn.linear_model import LogisticRegression

        model = LogisticRegression(C=inverse_penalty, class_weight="balanced", max_iter=1000, tol=1e-3)
        model.fit(features, labels)
        self.labels = tuple(str(label) for label in model.classes_)
        self._weights, self._offsets = model.coef_, model.intercept_

    def __call__(self, features: FloatArray) -> FloatArray:
        """The log-probability of each of `labels`."""
        scores = self._weights @ features + self._offsets
        return log_softmax(np.append(0.0, scores) if len(self.labels) == 2 else scores)
