"""Takes out of an epoch all that the signal just before each sample predicts."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from runner.core.arrays import FloatArray, IntArray
from runner.scoring.matrices import inverse_root

_CLIP_SDS = 4.0
_LAGS = 8
_RIDGE = 0.03
_ENOUGH_EPOCHS = 400
"""To learn the noise from. More would only take longer."""
_SD_PER_MEDIAN = 1.4826


class Whitening:
    """A multichannel autoregressive model of the noise. Epochs are (epochs, channels, lead + `window` samples)."""

    def __init__(self, epochs: FloatArray, classes: IntArray, window: int) -> None:
        self._window, channels = window, epochs.shape[1]
        step = max(len(epochs) // _ENOUGH_EPOCHS, 1)
        self._limits = _CLIP_SDS * _SD_PER_MEDIAN * np.median(np.abs(epochs[::step]), axis=(0, 2))[:, np.newaxis]
        clipped = self._clipped(epochs)
        means = np.array([clipped[classes == each].mean(axis=0) for each in range(classes.max() + 1)])
        lagged = sliding_window_view(clipped[::step] - means[classes[::step]], _LAGS + 1, axis=2)
        rows = lagged.transpose(0, 2, 3, 1).reshape(-1, (_LAGS + 1) * channels)
        moments = rows.T @ rows / len(rows)
        moments += 1e-9 * (moments.trace() / len(moments) or 1.0) * np.eye(len(moments))  # for a flat channel
        past = moments[:-channels, :-channels]
        past += _RIDGE * np.diag(past.diagonal())
        taps = np.vstack([-np.linalg.solve(past, moments[:-channels, -channels:]), np.eye(channels)])
        taps = taps @ inverse_root(taps.T @ moments @ taps)
        self._taps = taps.reshape(_LAGS + 1, channels, channels).transpose(0, 2, 1).copy()

    def __call__(self, epochs: FloatArray) -> FloatArray:
        """(epochs, channels, `window`), in which noise has about unit variance and no correlation."""
        clipped = self._clipped(epochs)
        white = self._taps[0] @ clipped[:, :, : self._window]
        for lag in range(1, _LAGS + 1):
            white += self._taps[lag] @ clipped[:, :, lag : lag + self._window]
        return np.asarray(white)

    def _clipped(self, epochs: FloatArray) -> FloatArray:
        return np.clip(epochs[:, :, -self._window - _LAGS :], -self._limits, self._limits)
