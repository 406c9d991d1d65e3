"""The sums that a regression on lagged signals needs, found without building its wide design matrix."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from runner.core.arrays import FloatArray


@dataclass(frozen=True)
class Lagged:
    """Stretches of a signal, laid end to end. Time is the first axis."""

    values: FloatArray
    lags: int
    history: int
    """The rows at the head of each stretch that only serve as the past of those after them."""
    ends: tuple[int, ...]

    @classmethod
    def of(cls, stretches: Sequence[FloatArray], lags: int, history: int) -> "Lagged":
        return cls(np.concatenate(stretches), lags, history, tuple(np.cumsum([len(part) for part in stretches])))

    @property
    def starts(self) -> tuple[int, ...]:
        return tuple(end + self.history for end in (0, *self.ends[:-1]))

    def present(self) -> FloatArray:
        """The rows that count, from the first of them, with zeros in place of the later histories."""
        values = self.values.copy()
        values[np.array(self.starts)[:, np.newaxis] - np.arange(1, self.history + 1)] = 0
        return values[self.history :]

    def delayed(self, lag: int) -> FloatArray:
        return self.values[self.history - lag : len(self.values) - lag]

    def before(self, rows: Sequence[int]) -> FloatArray:
        """(rows, (lags - 1) × columns): what precedes each of these rows."""
        values: FloatArray = self.values[np.array(rows)[:, np.newaxis] - np.arange(1, self.lags)]
        return values.reshape(len(rows), (self.lags - 1) * self.values.shape[1])


def lagged_products(first: Lagged, second: Lagged) -> FloatArray:
    """X'Y, where a row of X holds `first` at lags 0, 1, 2… and one of Y `second`. Their stretches are equally long.

    One more lag on both sides shifts the sum by a sample, so it changes only by the stretches' edges.
    """
    width, other_width = first.values.shape[1], second.values.shape[1]
    if second.lags == 1 and other_width > width:
        # A narrow design matrix costs less than reading a wide signal once per lag.
        design = sliding_window_view(first.values, first.lags, axis=0)[first.history - first.lags + 1 :, :, ::-1]
        return np.asarray(design.swapaxes(1, 2).reshape(len(design), -1).T @ second.present())
    sums = np.empty((first.lags, width, second.lags, other_width))
    present = first.present().T
    for lag in range(second.lags):
        sums[0, :, lag] = present @ second.delayed(lag)
    if second is first:
        sums[:, :, 0] = sums[0].transpose(1, 2, 0)
    else:
        present = second.present()
        for lag in range(1, first.lags):
            sums[lag, :, 0] = first.delayed(lag).T @ present
    gained = first.before(first.starts).T @ second.before(second.starts)
    lost = first.before(first.ends).T @ second.before(second.ends)
    edges = (gained - lost).reshape(first.lags - 1, width, second.lags - 1, other_width)
    for lag in range(1, first.lags):
        sums[lag, :, 1:] = sums[lag - 1, :, :-1] + edges[lag - 1]
    return sums.reshape(first.lags * width, second.lags * other_width)
