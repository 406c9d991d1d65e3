"""The method `blend`: two unlike methods vote, as each fails on other people than the other does."""

from collections.abc import Sequence

import numpy as np

from runner.core.arrays import FloatArray
from runner.paradigms.bands.pieces import PiecewiseDecoder
from runner.paradigms.bands.spectral import SpectralDecoder
from runner.paradigms.bands.standard import TangentDecoder

SPECTRAL_SHARE = 2 / 3


class BlendDecoder(PiecewiseDecoder):
    def _learn(self, pieces: FloatArray, classes: Sequence[str]) -> None:
        self._parts = SpectralDecoder(self._setup, self._rows), TangentDecoder(self._setup, self._rows)
        for part in self._parts:
            part._learn(pieces, classes)
        # The discriminant is far surer of itself, so it is brought to the scale of the logistic regression.
        spreads = self._votes(pieces).std(axis=(1, 2)) + 1e-12
        self._weights = np.array([SPECTRAL_SHARE * spreads[1] / spreads[0], 1 - SPECTRAL_SHARE])

    def _log_odds(self, pieces: FloatArray) -> FloatArray:
        return np.tensordot(self._weights, self._votes(pieces), 1)

    def _votes(self, pieces: FloatArray) -> FloatArray:
        """(parts, pieces, classes) of log-odds that sum to 0 over the classes."""
        votes = np.array([part._log_odds(pieces) for part in self._parts])
        return np.asarray(votes - votes.mean(axis=-1, keepdims=True))
