"""Bayesian inference over the labels of all trials so far. Several histories stay alive, so that none can lock in."""

from collections import deque

import numpy as np
from scipy.special import logsumexp

from runner.core.arrays import FloatArray
from runner.paradigms.cvep.uncalibrated.histories import LabelHistory, SeenTrial, log_priors
from runner.paradigms.cvep.uncalibrated.noise import Noise, calm_weights, with_past
from runner.paradigms.cvep.uncalibrated.relabelling import fresh_histories
from runner.paradigms.cvep.whitening import ORDER

_HISTORIES = 8
_HOPELESS = 10.0
"""A history whose log-probability lies this far below the best is dropped."""
_MEMORY = 100
_RELABEL_SHARE = 0.15
"""The trials are labelled afresh once this share of them is new."""


class WeighedTrial:
    """One trial so far, weighed under every history and label."""

    def __init__(self, learner: "Learner", signal: FloatArray, responses: FloatArray) -> None:
        """The signal begins before the window, to which the responses belong."""
        rows, count = with_past(signal), responses.shape[1]
        self.noise = learner.noise.with_rows(rows, learner.rate_hz)
        self.whitener = self.noise.whitener()
        weights = calm_weights((rows @ self.whitener) ** 2, learner.rate_hz)[-count:]
        self.trial = SeenTrial(signal[-count - ORDER :], weights, responses)
        grams, crosses = map(_with_zeros, (self.trial.grams, self.trial.crosses(self.whitener)))
        log_odds = [history.log_odds(self.whitener, grams, crosses) for history in learner.histories]
        self.by_history = log_priors(len(responses)) + np.array(log_odds)

    @property
    def log_odds(self) -> FloatArray:
        """Of each code, and last of none."""
        return np.asarray(logsumexp(self.by_history, axis=0))


class Learner:
    def __init__(self, channels: int, rate_hz: float) -> None:
        self.rate_hz = rate_hz
        self.noise = Noise.unknown(channels)
        self.histories = [LabelHistory.of((), (), len(self.noise.products), size=1.0)]
        self._trials: deque[SeenTrial] = deque()
        self._new = 0

    def learn(self, look: WeighedTrial) -> None:
        self.noise, self._new = look.noise, self._new + 1
        self._trials.append(look.trial)
        sure = np.eye(look.by_history.shape[1])
        best = (divmod(int(place), len(sure)) for place in np.argsort(-look.by_history, axis=None)[:_HISTORIES])
        histories = [self.histories[number].with_trial(look.trial, sure[label]) for number, label in best]
        if len(self._trials) > _MEMORY:
            oldest = self._trials.popleft()
            histories = [history.without_first(oldest) for history in histories]
        if self._new >= _RELABEL_SHARE * len(self._trials):
            histories += fresh_histories(self._trials, look.whitener)
            self._new = 0
        nothing = np.zeros((1, 1, 1))
        odds = np.concatenate([history.log_odds(look.whitener, nothing, nothing) for history in histories])
        kept = [number for number in np.argsort(-odds)[:_HISTORIES] if odds[number] > odds.max() - _HOPELESS]
        self.histories = [histories[number] for number in kept]


def _with_zeros(stack: FloatArray) -> FloatArray:
    """Not looking adds nothing."""
    return np.concatenate([stack, np.zeros_like(stack[:1])])
