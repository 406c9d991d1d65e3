"""Whether two sets of subjects' values differ: the t test, the permutation test, and what so many could show."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations

import numpy as np
from scipy.special import nctdtr, stdtr, stdtrit

from runner.core.arrays import FloatArray

ALPHA = 0.05
POWER = 0.8
_MOST_TO_ENUMERATE = 2**16
_DRAWS = 9999
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Difference:
    """A minus B. The t test's fields are None with too few subjects, or where the subjects do not vary."""

    mean: float | None = None
    ci95: tuple[float, float] | None = None
    t: float | None = None
    df: float | None = None
    p_value: float | None = None
    effect_size: float | None = None
    """Cohen's dz, or Hedges' g between groups."""
    p_permutation: float | None = None
    least_p_permutation: float = 1.0
    """The lowest that so many subjects can give."""
    sd: float | None = None
    """Of the differences, or pooled over the groups."""


def paired(first: Sequence[float], second: Sequence[float]) -> Difference:
    differences = np.subtract(first, second)
    if (count := len(differences)) < 2:
        return Difference(float(differences[0]) if count else None)
    if is_exact := 2**count <= _MOST_TO_ENUMERATE:
        flips = (np.arange(2**count)[:, np.newaxis] >> np.arange(count)) & 1
    else:
        flips = np.vstack([np.zeros(count, int), np.random.default_rng(0).integers(0, 2, (_DRAWS, count))])
    sums = np.abs((1.0 - 2 * flips) @ differences)
    size, sd = max(map(abs, (*first, *second))), float(differences.std(ddof=1))
    p_permutation = float(np.mean(sums >= sums[0] - _ROUNDING * size))
    permutation = (p_permutation, (1 + is_exact) / len(flips))
    return _tested(float(differences.mean()), sd / math.sqrt(count), count - 1, sd, 1.0, size, *permutation)


def between_groups(first: Sequence[float], second: Sequence[float]) -> Difference:
    """Welch's test."""
    counts, values = np.array([len(first), len(second)]), np.array([*first, *second])
    mean = float(np.mean(first) - np.mean(second)) if counts.all() else None
    if mean is None or counts.min() < 2:
        return Difference(mean)
    if is_exact := math.comb(len(values), len(first)) <= _MOST_TO_ENUMERATE:
        drawn = np.array(list(combinations(range(len(values)), len(first))))
    else:
        order = np.tile(np.arange(len(values)), (_DRAWS, 1))
        drawn = np.vstack([order[0], np.random.default_rng(0).permuted(order, axis=1)])[:, : len(first)]
    distances, size = np.abs(values[drawn].mean(axis=1) - values.mean()), float(np.abs(values).max())
    p_permutation = float(np.mean(distances >= distances[0] - _ROUNDING * size))
    variances = np.array([np.var(first, ddof=1), np.var(second, ddof=1)])
    shares = variances / counts
    df = shares.sum() ** 2 / (np.sum(shares**2 / (counts - 1)) or 1.0)
    sd = math.sqrt(variances @ (counts - 1) / (len(values) - 2))
    unbiasing = 1 - 3 / (4 * len(values) - 9)
    least_p = (1 + (is_exact and len(first) == len(second))) / len(drawn)
    return _tested(mean, math.sqrt(shares.sum()), float(df), sd, unbiasing, size, p_permutation, least_p)


def _tested(
    mean: float, se: float, df: float, sd: float, unbiasing: float, size: float, p_permutation: float, least_p: float
) -> Difference:
    if sd <= _ROUNDING * size:
        return Difference(mean, p_permutation=p_permutation, least_p_permutation=least_p)
    t, reach = mean / se, float(stdtrit(df, 1 - ALPHA / 2)) * se
    p_value = float(2 * stdtr(df, -abs(t)))
    ci95 = (mean - reach, mean + reach)
    return Difference(mean, ci95, t, df, p_value, unbiasing * mean / sd, p_permutation, least_p, sd)


@cache
def smallest_effect(counts: tuple[int, ...], alpha: float = ALPHA) -> float | None:
    """The true effect size that the t test finds four times in five. One count is of pairs, and two are of groups."""
    if min(counts) < 2:
        return None
    df, scale = sum(counts) - len(counts), sum(1 / count for count in counts) ** -0.5
    critical = stdtrit(df, 1 - alpha / 2)
    low, high = 0.0, 2 * critical + 2
    for _ in range(40):
        shift = (low + high) / 2
        # Far out in a tail, where the chance is 0, scipy may give NaN.
        missed = np.nan_to_num(nctdtr(df, shift, critical)) - np.nan_to_num(nctdtr(df, shift, -critical))
        low, high = (shift, high) if 1 - missed < POWER else (low, shift)
    return float(high / scale)


def holm(p_values: Sequence[float | None]) -> list[float | None]:
    """Corrected for their number. A test that could not be made does not count."""
    known: FloatArray = np.sort([p for p in p_values if p is not None])
    corrected = np.minimum(np.maximum.accumulate(known * np.arange(len(known), 0, -1)), 1.0)
    return [None if p is None else float(corrected[np.searchsorted(known, p)]) for p in p_values]
