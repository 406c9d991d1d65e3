"""Labels all remembered trials afresh. A wrong model confirms its own answers, and only a new start gets out of it."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import logsumexp

from runner.core.arrays import FloatArray
from runner.paradigms.cvep.uncalibrated.histories import LabelHistory, SeenTrial, log_priors
from runner.paradigms.cvep.uncalibrated.prior import SHAPES

_SIZES = (1.0, 0.4)
"""Expecting a usual response where it is weak, a history would fit the noise and be sure of it."""
_STARTS = 16
_ROUNDS = 25
_NEGLIGIBLE = 1e-3


def fresh_histories(trials: Sequence[SeenTrial], whitener: FloatArray) -> Iterator[LabelHistory]:
    grams = np.array([trial.grams.mean(axis=0) for trial in trials])
    crosses = np.array([trial.crosses(whitener) for trial in trials])
    for size in _SIZES:
        yield LabelHistory.of(trials, list(_best_guesses(size**2 * grams, size * crosses)), len(whitener), size)


def _best_guesses(grams: FloatArray, crosses: FloatArray) -> FloatArray:
    """(trials, codes + 1), by expectation-maximisation from many starts, for a response in one mixture of channels."""
    # In these coordinates, the least-squares response is a plain sum.
    turn = np.linalg.inv(np.linalg.cholesky(np.eye(SHAPES) + grams.sum(axis=0)))
    crosses = turn @ crosses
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
