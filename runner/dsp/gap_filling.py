"""Fills short gaps with what the signal around them predicts, so that rhythms and hum go on through them.

A straight line would be a spike as large as the hum. This is least-squares autoregressive interpolation (Janssen,
Veldhuis and Vries 1986), with a model that is fitted to the signal before each gap.
"""

from collections import deque
from collections.abc import Iterable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from runner.core.arrays import FloatArray
from runner.core.gaps import Gap

MEMORY_S = 0.125
"""Of the model, and so the signal after a gap that its filling waits for."""
_MOST_LAGS = 48
_SAMPLES_PER_LAG = 16
_FEWEST_PER_LAG = 3
_RIDGE = 1e-9


class GapFilling:
    """A stream whose values do not depend on how it is cut."""

    def __init__(self, channels: int, rate_hz: float, longest: int) -> None:
        self._lags = min(max(round(MEMORY_S * rate_hz), 2), _MOST_LAGS)
        self._past, self._longest = _SAMPLES_PER_LAG * self._lags, longest
        self._data = np.empty((channels, 0))
        self._gaps: deque[Gap] = deque()
        self._first = self._given = 0
        self._sound_since = 0
        """The end of the last gap that was left as it came, and would mislead the model."""

    def push(self, samples: FloatArray, gaps: Iterable[Gap], is_last: bool = False) -> FloatArray:
        """Take the next samples and the gaps among them, counted from the stream's start. Return those now ready."""
        data, first = np.hstack([self._data, samples]), self._first
        end = first + data.shape[1]
        self._gaps += gaps
        while self._gaps:
            start, stop = self._gaps[0]
            until = min(stop + self._lags, self._gaps[1][0]) if len(self._gaps) > 1 else stop + self._lags
            if until > end and not is_last:
                break
            self._gaps.popleft()
            since = max(start - self._past, self._sound_since)
            lags = min(self._lags, (start - since) // _FEWEST_PER_LAG)
            if stop - start <= self._longest and lags > 1:
                _fill(data[:, since - first : until - first], start - since, stop - since, lags)
            else:
                self._sound_since = stop
        given, self._given = self._given, self._gaps[0][0] if self._gaps else end
        self._first = max(self._given - self._past, 0)
        self._data = data[:, self._first - first :].copy()
        return data[:, given - first : self._given - first]


def _fill(data: FloatArray, start: int, stop: int, lags: int) -> None:
    """In place, with the values that leave the least prediction error in the gap and after it."""
    rows = np.isfinite(data).all(axis=1) & (np.ptp(data[:, :start], axis=1) > 0)
    if not rows.any():
        return
    level = data[rows, :start].mean(axis=1, keepdims=True)
    signal = data[rows] - level
    error_filter = _error_filter(signal[:, :start], lags)
    signal[:, start:stop] = 0
    errors = sliding_window_view(signal[:, start - lags :], lags + 1, axis=1) @ error_filter
    weights = np.zeros((errors.shape[1] + lags, stop - start))
    for missing in range(stop - start):
        weights[missing : missing + lags + 1, missing] = error_filter[::-1]
    data[rows, start:stop] = level - np.linalg.lstsq(weights[: errors.shape[1]], errors.T, rcond=None)[0].T


def _error_filter(past: FloatArray, lags: int) -> FloatArray:
    """Weights of a sample's predecessors and itself, oldest first, that give what was not predictable.

    One serves all channels, so that what a spatial filter cancels outside a gap is cancelled inside it too. The
    weak components matter after such a filter, so a second fit weighs each by the size of its errors in the first.
    """
    errors = sliding_window_view(past, lags + 1, axis=1) @ _fit(past, lags)
    powers, directions = np.linalg.eigh(errors @ errors.T)
    kept = powers > _RIDGE * powers[-1]
    return _fit((directions[:, kept] / np.sqrt(powers[kept])).T @ past, lags)


def _fit(past: FloatArray, lags: int) -> FloatArray:
    lagged = sliding_window_view(past, lags + 1, axis=1).reshape(-1, lags + 1)
    products = lagged.T @ lagged
    products += products[::-1, ::-1]  # it predicts backwards as well, which keeps it stable
    ridge = _RIDGE * products[0, 0] * np.eye(lags)
    return np.append(-np.linalg.solve(products[:-1, :-1] + ridge, products[:-1, -1]), 1.0)
