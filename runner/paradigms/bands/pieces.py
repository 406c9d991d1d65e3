"""The base of the decoders that tell states apart by their rhythms."""

from abc import abstractmethod
from collections.abc import Sequence

import numpy as np

from runner.core.arrays import FloatArray
from runner.dsp.hum import without_hum
from runner.scoring.decoder import Answer, Decoder, Selection, Setup
from runner.scoring.features import likeliest
from runner.scoring.stopping import Posterior, StoppingRule

PIECE_S = 2.0


class PiecewiseDecoder(Decoder):
    """Learns from pieces of 2 s, so that a long trial is many examples, and answers by the mean over the pieces."""

    stopping_rule = StoppingRule(0.99)

    def __init__(self, setup: Setup, rows: Sequence[int]) -> None:
        self._setup = setup
        self._rows = list(rows)
        self._length = round(PIECE_S * setup.rate_hz)
        self._labels: tuple[str, ...] = ()

    @abstractmethod
    def _learn(self, pieces: FloatArray, classes: Sequence[str]) -> None:
        """From (pieces, channels, samples) and the class of each."""

    @abstractmethod
    def _log_odds(self, pieces: FloatArray) -> FloatArray:
        """(pieces, classes), with the classes in alphabetical order."""

    def fit(self, epochs: Sequence[FloatArray], labels: Sequence[str]) -> None:
        self._length = min(self._length, *(epoch.shape[1] for epoch in epochs))
        self._labels = tuple(sorted(set(labels)))
        pieces = [self._pieces(epoch) for epoch in epochs]
        self._learn(np.concatenate(pieces), [label for cut, label in zip(pieces, labels, strict=True) for _ in cut])

    def predict(self, epoch: FloatArray) -> Answer:
        return likeliest(self._labels, self._log_odds(self._pieces(epoch)).mean(axis=0))

    def posterior(self, selection: Selection) -> Posterior | None:
        if selection.epoch.shape[1] < self._length:
            return None
        return Posterior.from_log_odds(self._labels, self._log_odds(self._pieces(selection.epoch)).mean(axis=0))

    def _pieces(self, epoch: FloatArray) -> FloatArray:
        """Pieces that cover the epoch, overlapping a little where it is no multiple of their length."""
        length = min(self._length, epoch.shape[1])
        starts = np.linspace(0, epoch.shape[1] - length, int(np.ceil(epoch.shape[1] / length - 0.1)))
        pieces = (epoch[self._rows, start : start + length] for start in starts.round().astype(int))
        return np.array([without_hum(piece, self._setup.rate_hz, self._setup.hums_hz) for piece in pieces])
