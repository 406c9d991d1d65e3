"""Labels all remembered trials afresh. A wrong model confirms its own answers, and only a new start gets out of it."""

from collections.abc import Sequence

import numpy as np
from scipy.special import logsumexp

from runner.core.arrays import FloatArray
from runner.paradigms.cvep.uncalibrated.histories import SeenTrial, log_priors
from runner.paradigms.cvep.uncalibrated.prior import SHAPES

_STARTS = 24
_ROUNDS = 15
_NEGLIGIBLE = 1e-3


def best_guesses(trials: Sequence[SeenTrial], whitener: FloatArray) -> FloatArray:
    """(trials, codes + 1), by expectation-maximisation from many starts, for a response in one mixture of channels."""
    grams = np.array([trial.grams.mean(axis=0) for trial in trials])
    # In these coordinates, the least-squares response is a plain sum.
    turn = np.linalg.inv(np.linalg.cholesky(np.eye(SHAPES) + grams.sum(axis=0)))
    crosses = turn @ np.array([trial.crosses(whitener) for trial in trials])
    grams = turn @ grams @ turn.T
    count, codes, _, sources = crosses.shape
    flat = crosses.reshape(count * codes, -1)
    # Each start believes one of the pairs of trial and code that fit best by themselves.
    responses = _one_source(flat[np.argsort(-(flat**2).sum(axis=1))[:_STARTS]].reshape(-1, SHAPES, sources))
    for _ in range(_ROUNDS):
        powers = (responses @ responses.swapaxes(1, 2)).reshape(len(responses), -1) @ grams.reshape(count, -1).T
        fits = (responses.reshape(len(responses), -1) @ flat.T).reshape(-1, count, codes) - powers[..., np.newaxis] / 2
        log_odds = np.pad(fits, ((0, 0), (0, 0), (0, 1))) + log_priors(codes)
        totals = logsumexp(log_odds, axis=2, keepdims=True)
        guesses = np.exp(log_odds - totals)
        scores = totals.sum(axis=(1, 2)) - ((turn.T @ responses) ** 2).sum(axis=(1, 2)) / 2
        responses = _one_source((guesses[..., :-1].reshape(len(guesses), -1) @ flat).reshape(-1, SHAPES, sources))
    best = guesses[scores.argmax()]
    best[best < _NEGLIGIBLE] = 0
    return np.asarray(best / best.sum(axis=1, keepdims=True))


def _one_source(responses: FloatArray) -> FloatArray:
    strongest = np.linalg.eigh(responses.swapaxes(1, 2) @ responses)[1][..., -1:]
    return np.asarray(responses @ strongest @ strongest.swapaxes(1, 2))
