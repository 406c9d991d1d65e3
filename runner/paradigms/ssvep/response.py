"""A model of a subject's steady-state response, and how much likelier it makes a window than the background alone.

Each line is a complex Gaussian on top of white noise. Its covariance across channels holds its size and its pattern on
the scalp, and its mean the part that keeps its phase from trial to trial. All are drawn towards what the other lines
show, so that a few trials per target are enough.
"""

from dataclasses import dataclass

import numpy as np

from runner.core.arrays import FloatArray, IntArray
from runner.paradigms.ssvep.lines import WANDER
from runner.paradigms.ssvep.targets import Targets
from runner.scoring.matrices import ComplexArray, adjoint, inverse_root, positive_part

_HARMONIC_SHARES = {1: 1.0, 2: 0.4, 3: 0.1}
_GAINS = np.exp(0.45 * np.array([-1.28, -0.52, 0.0, 0.52, 1.28]) - 0.08)
"""Equally likely powers of the response in one trial, with a mean of 1."""
_TYPICAL_POWER_PER_S = 1.5
_LEAST_POWER_PER_S = 0.75
_UNLOCKED_TRIALS = 0.1
# What each prior weighs, in trials.
_SIZE_PRIOR = 5.0
_SHARED_PATTERN_PRIOR = 3.0
_ANY_PATTERN_PRIOR = 1.0
_BACKGROUND_PRIOR = 50.0


@dataclass(frozen=True, eq=False)
class Response:
    seconds: float
    """The length of window for which the powers hold."""
    owners: FloatArray
    """(lines, targets): 1 where the line is the target's."""
    filters: ComplexArray
    """(lines, channels, sources), which make each line's sources independent."""
    powers: FloatArray
    """(lines, sources), over the background."""
    means: ComplexArray | None = None
    """(lines, sources), if the response is locked to the trial's onset."""
    spreads: FloatArray | None = None
    """(lines, sources): the variance around `means`."""

    def log_ratios(self, lines: ComplexArray, seconds: float) -> FloatArray:
        """(..., targets): the log-likelihood ratio of each target against none, for (..., lines, cosines, channels)."""
        sources = (lines @ self.filters)[..., np.newaxis, :, :, :]
        gains = _GAINS[:, np.newaxis, np.newaxis] * seconds / self.seconds
        variances = (gains * self.powers)[..., np.newaxis, :] * WANDER[: lines.shape[-2], np.newaxis]
        terms = np.abs(sources) ** 2 * (variances / (1 + variances)) - np.log1p(variances)
        free = self._over_gains(terms.sum(axis=(-1, -2)))
        if self.means is None or self.spreads is None:
            return free
        steady, spreads = sources[..., 0, :], 1 + gains * self.spreads
        misfit = np.abs(steady - np.sqrt(gains) * self.means) ** 2 / spreads
        terms[..., 0, :] = np.abs(steady) ** 2 - misfit - np.log(spreads)
        locked = self._over_gains(terms.sum(axis=(-1, -2)))
        return np.asarray(np.logaddexp(locked + np.log1p(-_UNLOCKED_TRIALS), free + np.log(_UNLOCKED_TRIALS)))

    def _over_gains(self, by_line: FloatArray) -> FloatArray:
        return np.asarray(np.logaddexp.reduce(by_line @ self.owners, axis=-2) - np.log(len(_GAINS)))


def _owners(targets: Targets) -> FloatArray:
    return np.eye(len(targets.labels))[[line.target for line in targets.lines]]


def _shares(targets: Targets) -> FloatArray:
    return np.array([_HARMONIC_SHARES[line.harmonic] for line in targets.lines])


def typical_response(targets: Targets, channels: int) -> Response:
    """What to expect of a subject who has not been seen: any pattern, any phase."""
    powers = np.outer(_shares(targets), np.full(channels, _TYPICAL_POWER_PER_S / np.sqrt(channels)))
    filters = np.tile(np.eye(channels, dtype=np.complex128), (len(powers), 1, 1))
    return Response(1.0, _owners(targets), filters, powers)


def learn_response(targets: Targets, lines: ComplexArray, shown: IntArray, seconds: float) -> Response:
    """From (trials, lines, cosines, channels), and each trial's target, or -1 for rest."""
    channels = lines.shape[-1]
    identity = np.eye(channels)
    lines_hz = np.array([line.hz for line in targets.lines])
    owners = _owners(targets)
    is_lit = (np.abs(lines_hz[:, np.newaxis] - lines_hz) < 0.01) @ owners > 0
    backgrounds, steady = [], []
    for index, line in enumerate(targets.lines):
        # Alpha, and targets at the edge of vision, lie on a line even while it is not looked at.
        dark = lines[(shown < 0) | ~is_lit[index, shown], index].reshape(-1, channels)
        prior = _BACKGROUND_PRIOR * np.sqrt(channels)
        backgrounds.append(inverse_root((adjoint(dark) @ dark + prior * identity) / (len(dark) + prior)))
        steady.append(lines[shown == line.target, index, 0] @ backgrounds[-1])
    counts = np.array([len(trials) for trials in steady])
    excess = np.array([adjoint(trials) @ trials / len(trials) - identity for trials in steady])

    sizes, shares = np.trace(excess, axis1=1, axis2=2).real, _shares(targets)
    expected = shares * max(sizes.sum() / shares.sum(), _LEAST_POWER_PER_S * seconds)
    sizes = (counts * np.maximum(sizes, 0) + _SIZE_PRIOR * expected) / (counts + _SIZE_PRIOR)
    shared = positive_part(excess.sum(axis=0)) + 1e-6 * identity
    patterns = positive_part(excess) * (counts / channels)[:, np.newaxis, np.newaxis]
    patterns += _SHARED_PATTERN_PRIOR * shared / np.trace(shared).real + _ANY_PATTERN_PRIOR * identity / channels
    powers, vectors = np.linalg.eigh(patterns)
    powers *= (sizes / powers.sum(axis=1))[:, np.newaxis]
    filters = np.array(backgrounds) @ vectors

    locked = _locked_share(steady)
    if not locked:
        return Response(seconds, owners, filters, powers)
    means = np.array([trials.mean(axis=0) @ vector for trials, vector in zip(steady, vectors, strict=True)])
    doubt = (1 + (1 - locked) * powers) / counts[:, np.newaxis]
    trust = locked * powers / (locked * powers + doubt)
    return Response(seconds, owners, filters, powers, trust * means, (1 - locked) * powers + trust * doubt)


def _locked_share(steady: list[ComplexArray]) -> float:
    """How much of the lines' power keeps its phase between trials; 0 unless that is beyond doubt."""
    agreement = variance = power = 0.0
    for trials in steady:
        products = trials @ adjoint(trials)
        pairs = products[np.triu_indices(len(trials), 1)]
        agreement += pairs.real.sum()
        variance += np.sum(np.abs(pairs) ** 2) / 2
        power += len(pairs) * (np.diag(products).real.mean() - trials.shape[1])
    if agreement <= 3 * np.sqrt(variance):
        return 0.0
    return min(agreement / max(power, 1e-9), 0.95)
