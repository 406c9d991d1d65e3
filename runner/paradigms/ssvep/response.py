"""A model of a subject's steady-state response, and how much likelier it makes a window than the background alone.

A target's response is one of three things: a wave that starts with the trial, the same kind of wave at any phase, or
lines of any size and phase. What is learnt of a line is drawn towards what the other lines show, so that a few trials
per target are enough. Powers are per second of signal, in units of the usual background.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit

from runner.core.arrays import FloatArray
from runner.paradigms.ssvep.targets import Targets
from runner.scoring.features import log_softmax
from runner.scoring.matrices import ComplexArray, adjoint, of_eigenvalues, positive_part, trace

_TYPICAL_POWER_PER_S = 1.5
_LEAST_SHARE = 0.4
"""Of the typical power. No subject is taken to show less, whatever their trials say."""
_HARMONIC_FALL = 1.5
_FULL_FROM_HZ = 12.0
"""Below this, a line stands out less, as the brain's own rhythms are larger."""
_WANDER = np.array([[0.1], [0.05]])
"""A response waxes and wanes. This is the power of those changes, over that of the response."""
_IRREGULAR = 0.1
"""The share of a wave's power that is new in each trial, and the share of trials that hold no such wave."""
_TURNS = np.arange(12) / 12 * 2 * np.pi
_ALIGNMENTS = 4
_SURE_Z_SCORE = 2.0
# What each prior weighs, in trials.
_SIZE_PRIOR = 7.0
_PATTERN_PRIOR = 60.0


@dataclass(frozen=True, eq=False)
class ExpectedWave:
    probability: float
    means: ComplexArray
    """(lines, channels)"""
    spreads: ComplexArray
    """(lines, channels, channels): the covariance around the means."""
    turns: FloatArray
    """The equally likely phases of the first harmonic. The others turn along with it."""


@dataclass(frozen=True, eq=False)
class Response:
    targets: Targets
    powers: ComplexArray
    """(lines, channels, channels): each line's size, and its pattern on the scalp."""
    waves: tuple[ExpectedWave, ...] = ()

    def log_ratios(
        self, steady: ComplexArray, wander: ComplexArray, background: ComplexArray, seconds: float
    ) -> FloatArray:
        """(rate errors, targets): the log-likelihood ratio of each target against none."""
        whitener = np.linalg.inv(adjoint(np.linalg.cholesky(background)))
        owners, steady = self.targets.owners, steady[..., np.newaxis, :]

        def sources(covariances: ComplexArray) -> tuple[ComplexArray, FloatArray]:
            """Filters that make each line's sources independent, and their powers over the background."""
            powers, vectors = np.linalg.eigh(adjoint(whitener) @ covariances @ whitener)
            return whitener @ vectors, seconds * np.maximum(powers, 0)[:, np.newaxis]

        filters, powers = sources(self.powers)
        changes = _log_ratios(wander @ filters, _WANDER * powers) @ owners
        ratios = [_log_ratios(steady @ filters, powers) @ owners + np.log(_IRREGULAR if self.waves else 1.0)]
        for wave in self.waves:
            filters, spreads = sources(wave.spreads)
            seen, means = steady @ filters, np.sqrt(seconds) * wave.means[:, np.newaxis] @ filters
            agreement = 2 * np.sum(seen.conj() * means / (1 + spreads), axis=(-1, -2))
            by_line = _log_ratios(seen, spreads) - np.sum(np.abs(means) ** 2 / (1 + spreads), axis=(-1, -2))
            by_turn = (by_line + (_turned(self.targets, wave.turns)[:, np.newaxis] * agreement).real) @ owners
            ratios += list(by_turn + np.log(wave.probability / len(wave.turns) + 1e-30))
        return np.asarray(changes + np.logaddexp.reduce(ratios, axis=0))


def _log_ratios(sources: ComplexArray, powers: FloatArray) -> FloatArray:
    """Of Gaussian sources with these powers on top of unit noise, against the noise alone."""
    return np.asarray(np.sum(np.abs(sources) ** 2 * (powers / (1 + powers)) - np.log1p(powers), axis=(-1, -2)))


def _harmonics(targets: Targets) -> FloatArray:
    return np.array([line.harmonic for line in targets.lines], dtype=float)


def _turned(targets: Targets, turns: FloatArray) -> ComplexArray:
    return np.asarray(np.exp(1j * np.outer(turns, _harmonics(targets))))


def typical_sizes(targets: Targets) -> FloatArray:
    """The power of each line in a subject who has not been seen."""
    lines_hz = np.array([line.hz for line in targets.lines])
    return np.asarray(
        _TYPICAL_POWER_PER_S * _harmonics(targets) ** -_HARMONIC_FALL * np.minimum(lines_hz / _FULL_FROM_HZ, 1)
    )


def typical_response(targets: Targets, channels: int) -> Response:
    """Any pattern, any phase."""
    sizes = typical_sizes(targets)[:, np.newaxis, np.newaxis]
    return Response(targets, sizes * np.eye(channels, dtype=np.complex128) / np.sqrt(channels))


def learn_response(
    targets: Targets,
    lines: ComplexArray,
    noises: FloatArray,
    shown: FloatArray,
    background: ComplexArray,
    has_onsets: bool,
) -> Response:
    """From (lines, trials, channels), each trial's noise as a multiple of `background`, and (trials, targets)."""
    lit = targets.owners @ shown.T + 1e-9
    weights = lit / noises
    weights /= weights.sum(axis=1, keepdims=True)
    products = adjoint(lines) @ (lines * weights[..., np.newaxis])
    noise = (weights @ noises)[:, np.newaxis, np.newaxis] * background
    counts, typical, seconds = lit.sum(axis=1), typical_sizes(targets), 1 / float(np.median(noises))
    powers = _drawn_together(products - noise, counts, typical, seconds, _LEAST_SHARE)
    turning = ExpectedWave(1 - _IRREGULAR, *_aligned(targets, lines, noises, lit, powers), _TURNS)
    if not has_onsets:
        return Response(targets, powers, (turning,))

    # The products of different trials hold only the part that keeps its phase.
    mean = weights[:, np.newaxis] @ lines
    alone = np.sum(weights**2, axis=1)[:, np.newaxis, np.newaxis]
    agreement = adjoint(mean) @ mean - adjoint(lines) @ (lines * weights[..., np.newaxis] ** 2)
    by_chance = np.sqrt(np.sum((typical * counts) ** 2 * np.sum(np.abs(alone * products) ** 2, axis=(1, 2))))
    z_score = np.sum(typical * counts * trace(agreement)) / (by_chance + 1e-30)
    pairs = counts * (1 - alone.ravel())
    locked = _drawn_together(agreement / np.maximum(1 - alone, 1e-6), pairs, typical, seconds, _LEAST_SHARE / 10)
    spreads = _unlocked(locked, powers, products - noise, counts, z_score)
    trust = np.linalg.solve(locked + alone * (noise + spreads), locked)
    is_locked = float(expit(z_score))
    waves = (
        ExpectedWave(
            (1 - _IRREGULAR) * is_locked, (mean @ trust)[:, 0], spreads + locked - locked @ trust, np.zeros(1)
        ),
        replace(turning, probability=turning.probability * (1 - is_locked)),
    )
    return Response(targets, powers, waves)


def _unlocked(
    locked: ComplexArray, powers: ComplexArray, measured: ComplexArray, counts: FloatArray, z_score: float
) -> ComplexArray:
    """The covariance of what does not keep its phase.

    Once the locked part is beyond doubt, its pattern says where to measure that, with far less noise.
    """
    sizes, patterns = trace(locked), np.linalg.eigh(locked)[1][..., -1:]
    along = trace(adjoint(patterns) @ (measured - locked) @ patterns)
    share = max(np.sum(counts * sizes * along) / np.sum(counts * sizes**2), _IRREGULAR)
    along = (counts * np.maximum(along, 0) + _SIZE_PRIOR * share * sizes) / (counts + _SIZE_PRIOR)
    anywhere = _sized(locked + powers, np.maximum(trace(powers) - sizes, _IRREGULAR * sizes))
    is_sure = expit(z_score - _SURE_Z_SCORE)
    return np.asarray(is_sure * _sized(locked, along) + (1 - is_sure) * anywhere)


def _sized(patterns: ComplexArray, sizes: FloatArray) -> ComplexArray:
    return np.asarray(patterns * (sizes / trace(patterns))[..., np.newaxis, np.newaxis])


def _drawn_together(
    measured: ComplexArray, counts: FloatArray, typical: FloatArray, seconds: float, least: float
) -> ComplexArray:
    """Each line's covariance, with its size drawn towards the subject's usual share and its pattern towards all."""
    sizes, channels = trace(measured), measured.shape[-1]
    expected = typical * max(np.sum(counts * sizes * typical) / (np.sum(counts * typical**2) + 1e-9), least)
    sizes = (counts * np.maximum(sizes, 0) + _SIZE_PRIOR * expected) / (counts + _SIZE_PRIOR)
    summed = np.tensordot(counts * sizes, measured, 1)
    # Squaring leaves less of the directions that hold only noise.
    shared = of_eigenvalues(lambda values: np.maximum(values, 0) ** 2 + 1e-30, summed)
    prior = _PATTERN_PRIOR * (shared / trace(shared) + np.eye(channels) / channels / 3)
    return _sized(positive_part(measured) * (counts * seconds / channels)[:, np.newaxis, np.newaxis] + prior, sizes)


def _aligned(
    targets: Targets, lines: ComplexArray, noises: FloatArray, lit: FloatArray, powers: ComplexArray
) -> tuple[ComplexArray, ComplexArray]:
    """The means and spreads of the wave that the trials show once each is turned to its likeliest phase."""
    sizes, vectors = (each[..., -1] for each in np.linalg.eigh(powers))
    sources = (lines @ vectors[..., np.newaxis])[..., 0]
    regular, turned = (1 - _IRREGULAR) * sizes, _turned(targets, _TURNS)
    precisions = 1 / (noises + _IRREGULAR * sizes[:, np.newaxis])
    means = np.sqrt(regular) * (_harmonics(targets) == 1)
    for _ in range(_ALIGNMENTS):
        agreement = 2 * ((sources.conj() * precisions).T[:, np.newaxis] * means * turned).real @ targets.owners
        turns = np.exp(log_softmax(agreement.transpose(2, 0, 1)))[[line.target for line in targets.lines]]
        back = (turns @ turned.T.conj()[..., np.newaxis])[..., 0]
        means = np.sum(lit * precisions * back * sources, axis=1) / (np.sum(lit * precisions, axis=1) + 1 / regular)
    explained = np.minimum(np.abs(means) ** 2, regular)[:, np.newaxis, np.newaxis]
    patterns = vectors.conj()[:, np.newaxis]
    return means[:, np.newaxis] * patterns[:, 0], powers - explained * adjoint(patterns) @ patterns
