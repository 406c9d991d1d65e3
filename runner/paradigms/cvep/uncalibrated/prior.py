"""What is assumed of a response before any is seen: when it comes and how smooth it is, but not its sign or shape."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from runner.core.arrays import FloatArray
from runner.paradigms.cvep.events import event_trains

SHAPES = 48
_LENGTH_S = 0.4
_PEAK_S = 0.115
_SPREAD = 0.4
"""Of the envelope, in the logarithm of time."""
_SMOOTHNESS_S = 0.01
_TRAIN_SIZES = np.array([1, 1, 0.5, 0.5, 0.5, 0.5])
_POWER = 0.05
"""Of the response, as a share of the whitened noise."""
_TYPICAL_S = 4.2


class ResponsePrior:
    """A response is a sum of shapes, each with a weight that is drawn from the standard normal distribution."""

    def __init__(self, codes: Sequence[str], bit_rate_hz: float, rate_hz: float) -> None:
        self._codes, self._bit_rate_hz, self._rate_hz = codes, bit_rate_hz, rate_hz
        times_s = np.arange(round(_LENGTH_S * rate_hz), 0, -1) / rate_hz
        self._lags = len(times_s)
        envelope = np.exp(-0.5 * (np.log(times_s / _PEAK_S) / _SPREAD) ** 2)
        smooth = np.exp(-((np.subtract.outer(times_s, times_s) / _SMOOTHNESS_S) ** 2))
        root = np.kron(np.diag(_TRAIN_SIZES), envelope[:, np.newaxis] * smooth)
        events = self._events(0.0, round(_TYPICAL_S * rate_hz)).reshape(-1, len(root))
        powers, shapes = np.linalg.eigh(root.T @ (events.T @ events / len(events)) @ root)
        self._shapes = root @ shapes[:, -SHAPES:] * np.sqrt(_POWER / powers[-SHAPES:].sum())
        self._made: dict[float, FloatArray] = {}

    def responses(self, start_s: float, rows: int) -> FloatArray:
        """(codes, rows, SHAPES): each shape's response to each code, from this time after the onset."""
        if start_s not in self._made or self._made[start_s].shape[1] < rows:
            # Made well ahead, so that a growing trial seldom waits for more.
            ahead = 2 * max(rows, round(_TYPICAL_S * self._rate_hz))
            self._made[start_s] = self._events(start_s, ahead) @ self._shapes
        return self._made[start_s][:, :rows]

    def _events(self, start_s: float, rows: int) -> FloatArray:
        """(codes, rows, trains × lags): the events before each row, less most of what the codes have in common."""
        first_s = start_s - self._lags / self._rate_hz
        trains = event_trains(self._codes, self._bit_rate_hz, self._rate_hz, first_s, rows + self._lags - 1)
        trains = trains[..., : len(_TRAIN_SIZES)]
        # Less all of it, two codes would be each other's negative, which an unknown sign cannot tell apart.
        trains = trains - trains.mean(axis=0) * (1 - 2 / len(trains))
        return sliding_window_view(trains, self._lags, axis=1).reshape(len(trains), rows, -1)
