"""A history is one guess at the labels of the remembered trials. The response is integrated out, and never fixed."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import xlogy

from runner.core.arrays import FloatArray
from runner.paradigms.cvep.uncalibrated.noise import with_past
from runner.paradigms.cvep.uncalibrated.prior import SHAPES

_SOURCES = 2
"""The response lies in this many mixtures of the channels."""
_NOT_LOOKING = 0.1


def log_priors(codes: int) -> FloatArray:
    """Of each code, and last that the subject looked at none. All guesses at a label come in this order."""
    return np.log([*[(1 - _NOT_LOOKING) / codes] * codes, _NOT_LOOKING])


@dataclass(frozen=True, eq=False)
class SeenTrial:
    signal: FloatArray
    """(ORDER + rows, channels)"""
    weights: FloatArray
    responses: FloatArray
    """(codes, rows, SHAPES)"""

    @cached_property
    def grams(self) -> FloatArray:
        """(codes, SHAPES, SHAPES)"""
        scaled = self.responses * np.sqrt(self.weights)[:, np.newaxis]
        return np.asarray(scaled.swapaxes(1, 2) @ scaled)

    def crosses(self, whitener: FloatArray) -> FloatArray:
        """(codes, SHAPES, sources)"""
        return np.asarray(self.responses.swapaxes(1, 2) @ (with_past(self.signal) @ whitener * self.weights[:, None]))


@dataclass(frozen=True, eq=False)
class LabelHistory:
    """With X the shapes' responses to the codes that it guesses, and Y the signal with its past."""

    precision: FloatArray
    """I + X'X"""
    cross: FloatArray
    """X'Y. It is whitened anew at each look, as more is known of the noise."""
    size: float
    """Of the response that it expects, beside the prior's. It scales X."""
    log_prior: float = 0.0
    guesses: tuple[FloatArray, ...] = ()
    """For each trial, how probable it holds each label."""

    @classmethod
    def of(
        cls, trials: Sequence[SeenTrial], guesses: Sequence[FloatArray], columns: int, size: float
    ) -> "LabelHistory":
        history = cls(np.eye(SHAPES), np.zeros((SHAPES, columns)), size)
        for trial, guess in zip(trials, guesses, strict=True):
            history = history.with_trial(trial, guess)
        return history

    def log_odds(self, whitener: FloatArray, grams: FloatArray, crosses: FloatArray) -> FloatArray:
        """Of itself together with each of a stack of further trials, before their labels' priors."""
        precisions, crosses = self.precision + self.size**2 * grams, self.cross @ whitener + self.size * crosses
        return self.log_prior + _log_evidence(precisions, crosses)

    def with_trial(self, trial: SeenTrial, guess: FloatArray) -> "LabelHistory":
        return self._changed(trial, guess, 1, (*self.guesses, guess))

    def without_first(self, trial: SeenTrial) -> "LabelHistory":
        return self._changed(trial, self.guesses[0], -1, self.guesses[1:])

    def _changed(
        self, trial: SeenTrial, guess: FloatArray, sign: int, guesses: tuple[FloatArray, ...]
    ) -> "LabelHistory":
        codes = np.flatnonzero(guess[:-1])
        shares = sign * self.size * guess[codes]
        response = np.einsum("k,kts->st", shares, trial.responses[codes]) * trial.weights
        # An unsure guess stands for many sure ones, so its entropy is added.
        log_prior = guess @ log_priors(len(guess) - 1) - xlogy(guess, guess).sum()
        return LabelHistory(
            self.precision + np.tensordot(self.size * shares, trial.grams[codes], 1),
            self.cross + response @ with_past(trial.signal),
            self.size,
            self.log_prior + sign * log_prior,
            guesses,
        )


def _log_evidence(precisions: FloatArray, crosses: FloatArray) -> FloatArray:
    """For each of a stack, how much likelier the whitened signal is with a response than with none."""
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
