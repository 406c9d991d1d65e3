"""The background on each of the targets' lines, as its covariance across the channels.

It is read from the frequencies beside the line, so an alpha rhythm raises the bar for the targets that lie in it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from runner.core.arrays import FloatArray
from runner.paradigms.ssvep.lines import Lines
from runner.paradigms.ssvep.targets import Targets
from runner.scoring.matrices import ComplexArray, adjoint, inverse_root, trace

_WIDTH_HZ = 3.0
"""Of the bell that weighs the frequencies beside a line in one window. Many trials together use half of it."""
# What each prior weighs, in Fourier coefficients.
_USUAL_PRIOR = 12.0
_BESIDE_PRIOR = 50.0


@dataclass(frozen=True, eq=False)
class TrialLines:
    """What is kept of a trial to learn from."""

    steady: ComplexArray
    """(rate errors, lines, channels)"""
    seconds: float
    shown: FloatArray
    """The probability of each target and, last, of none."""
    wide: ComplexArray
    """(lines, channels, channels): the background around each line."""
    near: ComplexArray
    near_counts: FloatArray
    """The sum of products close to each line, away from the response, and how many coefficients it holds."""

    @classmethod
    def of(cls, lines: Lines, shown: FloatArray, targets: Targets) -> "TrialLines":
        lines_hz = np.array([line.hz for line in targets.lines])
        lit_hz = [line.hz for line in targets.lines if line.target == shown.argmax()]
        apart_hz = np.abs((lines_hz[:, np.newaxis] + lines.offsets_hz)[..., np.newaxis] - np.array(lit_hz))
        is_clear = np.all(apart_hz * lines.seconds > 1.2, axis=-1)
        wide, counts = _products(lines, _bell(lines, _WIDTH_HZ))
        near, near_counts = _products(lines, _bell(lines, _WIDTH_HZ / 2) * is_clear)
        return cls(lines.steady, lines.seconds, shown, wide / counts, near, near_counts)


def _bell(lines: Lines, width_hz: float) -> FloatArray:
    return np.asarray(np.exp(-0.5 * (lines.offsets_hz / width_hz) ** 2) * lines.is_usable)


def _products(lines: Lines, weights: FloatArray) -> tuple[ComplexArray, FloatArray]:
    products = adjoint(lines.beside) @ (lines.beside * weights[..., np.newaxis])
    return products, weights.sum(axis=1)[:, np.newaxis, np.newaxis] + 1e-30


def _level(whitened: ComplexArray) -> FloatArray:
    return np.asarray(trace(whitened)[..., np.newaxis, np.newaxis] / whitened.shape[-1] + 1e-30)


def noise_levels(trials: Sequence[TrialLines]) -> FloatArray:
    """The power of each trial's background, over the usual one."""
    wide = np.array([trial.wide for trial in trials])
    inverse = np.linalg.matrix_power(inverse_root(wide.mean(axis=0)), 2)
    levels = np.einsum("lij,tlji->t", inverse, wide).real + 1e-30
    return np.asarray(levels / levels.mean())


def usual_background(trials: Sequence[TrialLines], levels: FloatArray, error: int, targets: Targets) -> ComplexArray:
    """(lines, channels, channels). Each trial weighs alike, however noisy it is."""
    channels = trials[0].steady.shape[-1]
    wide = np.tensordot(1 / levels, [trial.wide for trial in trials], 1) / len(trials)
    near = np.tensordot(1 / levels, [trial.near for trial in trials], 1) + _USUAL_PRIOR * channels * wide
    near /= sum(trial.near_counts for trial in trials) + _USUAL_PRIOR * channels
    # Targets at the edge of vision lie on their lines even while they are not looked at.
    lines_hz = np.array([line.hz for line in targets.lines])
    is_near = np.abs(lines_hz[:, np.newaxis] - lines_hz) * np.mean([trial.seconds for trial in trials]) < 0.7
    dark = 1 - (is_near @ targets.owners > 0) @ np.array([trial.shown[:-1] for trial in trials]).T
    steady = np.stack([trial.steady[error] for trial in trials], axis=1)
    on_lines = adjoint(steady) @ (steady * (dark / levels)[..., np.newaxis]) + _BESIDE_PRIOR * channels * near
    return np.asarray(on_lines / (dark.sum(axis=1) + _BESIDE_PRIOR * channels)[:, np.newaxis, np.newaxis])


def first_background(lines: Lines) -> ComplexArray:
    """The usual one, where there is only this window to go by: all lines share its shape, and each has its size."""
    products, counts = _products(lines, _bell(lines, _WIDTH_HZ))
    wide = products / counts
    whitener = inverse_root(wide.mean(axis=0))
    levels = _level(whitener @ wide @ whitener)
    return np.asarray((wide / levels).mean(axis=0) * levels)


def present_background(lines: Lines, whitener: ComplexArray) -> ComplexArray:
    """This window's own, after the usual one's whitener. Each line's is drawn towards that of all lines."""
    products, counts = _products(lines, _bell(lines, _WIDTH_HZ))
    products, channels = whitener @ products @ whitener, whitener.shape[-1]
    overall = products.sum(axis=0) / counts.sum()
    # The lines' surroundings overlap, so they hold about as many coefficients as three lines apart would.
    independent, prior = 3 * counts.max(), _USUAL_PRIOR * channels
    overall = (independent * overall + prior * _level(overall) * np.eye(channels)) / (independent + prior)
    prior = _USUAL_PRIOR * np.sqrt(channels)
    return np.asarray((products + prior * overall) / (counts + prior))
