"""The base of the decoders that tell states apart by their rhythms."""

from abc import abstractmethod
from collections.abc import Sequence
from copy import copy
from functools import cached_property

import numpy as np

from runner.core.arrays import FloatArray
from runner.dsp.hum import without_hum
from runner.scoring.decoder import Answer, Decoder, Selection, Setup
from runner.scoring.features import likeliest, log_softmax
from runner.scoring.stopping import Posterior, StoppingRule

PIECE_S = 2.0
_FOLDS = 4
_TRUSTS = np.geomspace(0.01, 4.0, 45)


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
        classes = [label for cut, label in zip(pieces, labels, strict=True) for _ in cut]
        self._examples = np.concatenate(pieces), np.array(classes)
        self._learn(self._examples[0], classes)

    def predict(self, epoch: FloatArray) -> Answer:
        return likeliest(self._labels, self._log_odds(self._pieces(epoch)).mean(axis=0))

    def posterior(self, selection: Selection) -> Posterior | None:
        """The evidence adds up over time, so a weak state that lasts becomes sure."""
        if (count := selection.epoch.shape[1] / self._length) < 1:
            return None
        log_odds = self._log_odds(self._pieces(selection.epoch)).mean(axis=0)
        return Posterior.from_log_odds(self._labels, self._trust * count * log_odds)

    @cached_property
    def _trust(self) -> float:
        """The factor that makes the log-odds honest on held-out pieces. Fitted to noise, a classifier is still sure."""
        pieces, classes = self._examples
        truths = np.searchsorted(self._labels, classes)
        counts, folds = np.bincount(truths), np.empty(len(truths), np.int64)
        if counts.min() < 2:
            return 0.0
        for truth, count in enumerate(counts):  # Neighbours stay together, as they are alike.
            folds[truths == truth] = np.arange(count) * _FOLDS // count
        log_odds = np.empty((len(truths), len(counts)))
        for held in (folds == fold for fold in np.unique(folds)):
            other = copy(self)
            other._learn(pieces[~held], classes[~held].tolist())
            log_odds[held] = other._log_odds(pieces[held])
        fits = log_softmax(_TRUSTS[:, np.newaxis, np.newaxis] * log_odds)[:, np.arange(len(truths)), truths]
        return float(_TRUSTS[np.argmax(fits @ (1 / counts[truths]))])

    def _pieces(self, epoch: FloatArray) -> FloatArray:
        """Pieces that cover the epoch, overlapping a little where it is no multiple of their length."""
        length = min(self._length, epoch.shape[1])
        starts = np.linspace(0, epoch.shape[1] - length, int(np.ceil(epoch.shape[1] / length - 0.1)))
        pieces = (epoch[self._rows, start : start + length] for start in starts.round().astype(int))
        return np.array([without_hum(piece, self._setup.rate_hz, self._setup.hums_hz) for piece in pieces])
