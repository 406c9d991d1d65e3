"""Fits the response to a code's events and the noise around it, in one regression.

Each sample is predicted from the samples before it (a multichannel autoregression) and from the recent events. What
is left is white, so that the likelihood of any code is a plain sum of squares.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import solve

from runner.core.arrays import FloatArray
from runner.paradigms.cvep.events import MAIN_TRAINS, TRAINS, event_trains
from runner.paradigms.cvep.kernels import invert, ridge, shrunk_kernels
from runner.paradigms.cvep.moments import Lagged, lagged_products
from runner.paradigms.cvep.whitening import ORDER, inverse_root, prediction_error_filter

KERNEL_S = 0.33
"""Room for the response after a display delay of 60 ms."""
_SOURCES = 8
_COMPONENTS = 4
_STRETCH_S = 4.5
_SHRINKAGE = 0.01


@dataclass(frozen=True)
class CodeStretch:
    """Filtered signal while one code was shown."""

    signal: FloatArray
    """(ORDER + samples, channels); the first rows precede `start_s`."""
    code: str
    start_s: float


@dataclass(frozen=True)
class ResponseModel:
    spatial: FloatArray
    """(channels, sources)"""
    whitener: FloatArray
    """(ORDER + 1, sources, sources), by lag."""
    kernels: FloatArray
    """(lags, TRAINS, components): the whitened response, which lies in the first of the whitened sources."""

    def whiten(self, signal: FloatArray) -> FloatArray:
        """(ORDER + samples, channels) to (samples, sources), with noise of variance 1."""
        sources = signal @ self.spatial
        terms = [sources[ORDER - lag : len(sources) - lag] @ self.whitener[lag] for lag in range(ORDER + 1)]
        return np.asarray(np.sum(terms, axis=0))


def fit_response(trials: Sequence[CodeStretch], bit_rate_hz: float, rate_hz: float) -> ResponseModel:
    stretches = [part for trial in trials for part in _parts(trial, rate_hz)]
    weights = _weights([stretch.signal for stretch in stretches])
    spatial = _spatial_filters(stretches, weights, bit_rate_hz, rate_hz)
    stretches = [replace(stretch, signal=stretch.signal @ spatial) for stretch in stretches]
    weights = _weights([stretch.signal for stretch in stretches])

    events, sums = _by_code(stretches, weights, bit_rate_hz, rate_hz, TRAINS, ORDER + 1)
    past = Lagged.of([s.signal * np.sqrt(w) for s, w in zip(stretches, weights, strict=True)], ORDER + 1, ORDER)
    gram, cross = lagged_products(events, events), lagged_products(events, sums)
    covariance = invert(gram + np.diag(ridge(events.lags)))
    noise = lagged_products(past, past) - cross.T @ covariance @ cross
    whitener = prediction_error_filter(noise / (len(past.values) - ORDER * len(stretches)))

    # Turn the white sources so that the first few hold the response.
    kernels = covariance @ cross @ whitener
    main = np.arange(len(gram)) % TRAINS < MAIN_TRAINS
    whitener = whitener @ _strongest_first(kernels[main].T @ gram[np.ix_(main, main)] @ kernels[main])
    kernels = shrunk_kernels(gram, cross @ whitener[:, :_COMPONENTS], covariance, rate_hz)
    return ResponseModel(spatial, whitener.reshape(ORDER + 1, -1, whitener.shape[1]), kernels)


def _parts(trial: CodeStretch, rate_hz: float) -> list[CodeStretch]:
    """A long trial in parts, so that an artefact costs only its own."""
    samples = len(trial.signal) - ORDER
    step = -(-samples // int(np.ceil(samples / (_STRETCH_S * rate_hz))))
    return [
        CodeStretch(trial.signal[first : first + step + ORDER], trial.code, trial.start_s + first / rate_hz)
        for first in range(0, samples, step)
    ]


def _weights(signals: Sequence[FloatArray]) -> FloatArray:
    """Stretches count by the inverse of their noise, but a flat one no more than a quiet one."""
    steps = [np.diff(signal, axis=0) for signal in signals]
    power = np.array([np.einsum("tc,tc->c", step, step) / len(step) for step in steps]) + 1e-12
    relative = (power / np.median(power, axis=0)).mean(axis=1)
    return np.asarray(1 / np.maximum(relative / np.median(relative), 0.7))


def _by_code(
    stretches: Sequence[CodeStretch],
    weights: FloatArray,
    bit_rate_hz: float,
    rate_hz: float,
    trains: int,
    signal_lags: int,
) -> tuple[Lagged, Lagged]:
    """The events, and the signal beside them. Stretches with the same events are first summed, which saves time."""
    lags = round(KERNEL_S * rate_hz)
    alike: dict[tuple[float, int], dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for index, stretch in enumerate(stretches):
        alike[stretch.start_s, len(stretch.signal) - ORDER][stretch.code].append(index)
    events, sums = [], []
    for (start_s, samples), by_code in alike.items():
        shown = event_trains(list(by_code), bit_rate_hz, rate_hz, start_s - lags / rate_hz, lags + samples)
        for train, indices in zip(shown, by_code.values(), strict=True):
            scale = np.sqrt(weights[indices].sum())
            total = np.tensordot(weights[indices] / scale, [stretches[index].signal for index in indices], 1)
            events.append(train[:, :trains] * scale)
            sums.append(np.concatenate([np.zeros((lags - ORDER, total.shape[1])), total]))
    return Lagged.of(events, lags, lags), Lagged.of(sums, signal_lags, lags)


def _spatial_filters(
    stretches: Sequence[CodeStretch], weights: FloatArray, bit_rate_hz: float, rate_hz: float
) -> FloatArray:
    """Uncorrelated sources of variance 1. Of many channels, those that the code explains best (by CCA)."""
    spatial = np.eye(stretches[0].signal.shape[1])
    if len(spatial) > _SOURCES:
        # Differences weigh the bands about as the later whitening will.
        steps = [replace(s, signal=np.diff(s.signal, axis=0, prepend=s.signal[:1])) for s in stretches]
        power = _covariance(steps, weights)
        spatial = inverse_root(power + _SHRINKAGE * np.diag(np.diag(power)))
        events, sums = _by_code(steps, weights, bit_rate_hz, rate_hz, MAIN_TRAINS, 1)
        gram, cross = lagged_products(events, events), lagged_products(events, sums) @ spatial
        explained = cross.T @ solve(gram + ridge(1)[0] * np.eye(len(gram)), cross, assume_a="pos")
        spatial = spatial @ _strongest_first(explained)[:, :_SOURCES]
    sources = [replace(stretch, signal=stretch.signal @ spatial) for stretch in stretches]
    return np.asarray(spatial @ inverse_root(_covariance(sources, weights)))


def _covariance(stretches: Sequence[CodeStretch], weights: FloatArray) -> FloatArray:
    total = np.tensordot(weights, [stretch.signal.T @ stretch.signal for stretch in stretches], 1)
    return np.asarray(total / sum(len(stretch.signal) for stretch in stretches))


def _strongest_first(power: FloatArray) -> FloatArray:
    return np.asarray(np.linalg.eigh(power)[1][:, ::-1])
