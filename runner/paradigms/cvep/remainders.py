"""What the model of events misses, learnt as a template is: by averaging the trials.

The brain is not quite linear, and a trial opens with a wave of its own. The trials themselves tell how far such an
average can be trusted, so with few trials or a good model it adds nothing.
"""

import numpy as np

from runner.core.arrays import FloatArray

SPAN_S = 1.0
_EDGES_S = (0.25, 0.5)
"""The model misses most at the start, so each stretch between these is weighed by itself."""


def remainders(residuals: FloatArray, targets: np.ndarray, codes: int, rate_hz: float) -> FloatArray:
    """(codes, components, samples), from (trials, components, samples) of whitened signal less the model's response."""
    stretches = np.split(residuals, [round(edge_s * rate_hz) for edge_s in _EDGES_S], axis=2)
    return np.concatenate([_of_stretch(part, targets, codes) for part in stretches if part.size], axis=2)


def _of_stretch(residuals: FloatArray, targets: np.ndarray, codes: int) -> FloatArray:
    residuals = residuals / np.maximum(residuals.var(axis=(1, 2), keepdims=True), 1)
    shared = _shrunk_means(residuals, np.zeros_like(targets), 1)
    return np.asarray(shared + _shrunk_means(residuals - residuals.mean(axis=0), targets, codes))


def _shrunk_means(residuals: FloatArray, groups: np.ndarray, count: int) -> FloatArray:
    """Each group's mean, weighted by the variance that two trials of a group have in common."""
    members = (groups == np.arange(count)[:, np.newaxis]).astype(float)
    sums, sizes = np.tensordot(members, residuals, 1), members.sum(axis=1)
    pairs = max(float(sizes @ (sizes - 1)), 1.0)
    common = np.maximum((sums**2).mean(axis=2).sum(axis=0) - (residuals**2).mean(axis=2).sum(axis=0), 0) / pairs
    return np.asarray(sums * (common / (1 + np.outer(sizes, common)))[..., np.newaxis])
