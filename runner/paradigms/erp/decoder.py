"""Tells the class of a single epoch."""

from collections.abc import Sequence

import numpy as np

from runner.core.arrays import FloatArray
from runner.paradigms.erp.lda import ShrinkageLda
from runner.paradigms.erp.matched import MatchedFilterWithRhythms
from runner.paradigms.erp.thinning import Thinning
from runner.scoring.decoder import Answer, Decoder, Setup
from runner.scoring.stopping import Posterior


class EpochDecoder(Decoder):
    """Every class is taken to be as likely as any other, or a rare one would hardly ever be the answer."""

    def __init__(self, setup: Setup) -> None:
        self._labels = setup.labels
        self._kind = ShrinkageLda if setup.method == "lda" else MatchedFilterWithRhythms
        self._thinning = Thinning(setup, self._kind.rate_hz)

    def fit(self, epochs: Sequence[FloatArray], labels: Sequence[str]) -> None:
        classes = np.array([self._labels.index(label) for label in labels])
        self._model = self._kind(self._thinning(epochs), classes, self._thinning.window)

    def predict(self, epoch: FloatArray) -> Answer:
        likelihoods = self._model(self._thinning([epoch]))[0]
        others = np.where(np.eye(len(likelihoods), dtype=bool), -np.inf, likelihoods)
        log_odds = likelihoods - np.logaddexp.reduce(others, axis=1)
        posterior = Posterior.from_log_odds(self._labels, likelihoods)
        return Answer(posterior.label, posterior.confidence, log_odds=tuple(log_odds.tolist()))
