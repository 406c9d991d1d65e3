"""Bayesian inference over the labels of all trials so far, with the response integrated out.

A history is one guess at all those labels. Several are kept, so that a wrong first answer can be given up later.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from runner.core.arrays import FloatArray
from runner.paradigms.cvep.uncalibrated.noise import Noise, calm_weights, with_past
from runner.paradigms.cvep.uncalibrated.prior import SHAPES

_HISTORIES = 8
_HOPELESS = 10.0
"""A history whose log-probability lies this far below the best is dropped."""
_SOURCES = 2
"""The response lies in this many mixtures of the channels."""
_NOT_LOOKING = 0.1


@dataclass(frozen=True, eq=False)
class _History:
    """With X the shapes' responses to the codes that it guesses, and Y the signal with its past."""

    precision: FloatArray
    """I + X'X"""
    cross: FloatArray
    """X'Y. It is whitened anew at each look, as more is known of the noise."""
    log_prior: float


class Look:
    """One trial so far, weighed under every history and code."""

    def __init__(self, learner: "Learner", signal: FloatArray, responses: FloatArray) -> None:
        rows = with_past(signal)
        self.noise = learner.noise.with_rows(rows, learner.rate_hz)
        self._histories = learner.histories
        whitener = self.noise.whitener()
        self._rows = rows[-responses.shape[1] :]
        white = rows @ whitener
        weights = calm_weights(white**2, learner.rate_hz)[-len(self._rows) :]
        self._weighted = (responses * weights[:, np.newaxis]).swapaxes(1, 2)
        # The last candidate is that the subject did not look, which adds nothing.
        self._grams = _with_zeros(self._weighted @ responses)
        crosses = _with_zeros(self._weighted @ white[-len(self._rows) :])
        self._log_priors = np.log([*[(1 - _NOT_LOOKING) / len(responses)] * len(responses), _NOT_LOOKING])
        self._log_odds = self._log_priors + np.array(
            [
                h.log_prior + _log_evidence(h.precision + self._grams, h.cross @ whitener + crosses)
                for h in self._histories
            ]
        )

    @property
    def log_odds(self) -> FloatArray:
        """Of each code, and last of none."""
        return np.asarray(logsumexp(self._log_odds, axis=0))

    def best_histories(self) -> list[_History]:
        odds, histories = self._log_odds, []
        for place in np.argsort(-odds, axis=None)[:_HISTORIES]:
            number, code = divmod(int(place), odds.shape[1])
            if odds[number, code] > odds.max() - _HOPELESS:
                old = self._histories[number]
                cross = old.cross + (self._weighted[code] @ self._rows if code < len(self._weighted) else 0)
                histories.append(
                    _History(old.precision + self._grams[code], cross, old.log_prior + self._log_priors[code])
                )
        return histories


class Learner:
    def __init__(self, channels: int, rate_hz: float) -> None:
        self.rate_hz = rate_hz
        self.noise = Noise.unknown(channels)
        self.histories = [_History(np.eye(SHAPES), np.zeros((SHAPES, len(self.noise.products))), 0.0)]

    def learn(self, look: Look) -> None:
        self.noise, self.histories = look.noise, look.best_histories()


def _with_zeros(stack: FloatArray) -> FloatArray:
    return np.concatenate([stack, np.zeros_like(stack[:1])])


def _log_evidence(precisions: FloatArray, crosses: FloatArray) -> FloatArray:
    """For each of a stack, how much likelier the signal is with a response than with none."""
    # The factor of the bordered matrix holds both the determinant and the solved system.
    sources = crosses.shape[2]
    bordered = np.zeros((len(crosses), SHAPES + sources, SHAPES + sources))
    bordered[:, :SHAPES, :SHAPES], bordered[:, SHAPES:, :SHAPES] = precisions, crosses.swapaxes(1, 2)
    bordered[:, SHAPES:, SHAPES:] = (1 + (crosses**2).sum(axis=(1, 2)).max()) * np.eye(sources)
    factors = np.linalg.cholesky(bordered)
    solved = factors[:, SHAPES:, :SHAPES]
    explained = np.linalg.eigvalsh(solved @ solved.swapaxes(1, 2))[:, -_SOURCES:]
    log_roots = np.log(np.diagonal(factors, axis1=1, axis2=2)[:, :SHAPES]).sum(axis=1)
    return np.asarray(explained.sum(axis=1) / 2 - explained.shape[1] * log_roots)
