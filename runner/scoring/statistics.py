"""How far a count of right answers can be trusted: chance, the interval, the p-value and the verdict."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from runner.core.arrays import IntArray
from runner.core.recording import MISSED
from runner.scoring.score import Verdict

SIGNIFICANT = 0.025
"""One tail of the 95% interval."""
SIGNIFICANT_ACROSS_FOLDS = 0.01
"""Trials that train each other's folds are not independent: on noise, their accuracy varies more than a coin's."""
_DRAWS = 9999
_MOST_TO_ENUMERATE = 7


@dataclass(frozen=True)
class Evidence:
    chance: float
    ci95: tuple[float, float]
    p_value: float
    verdict: Verdict


def weigh(
    trials: Sequence[tuple[str, Sequence[str]]], classes: int, chance: float | None = None, across_folds: bool = False
) -> Evidence:
    """Judge independent trials, each a label with the answers to its pieces."""
    labels = [label for label, answers in trials for _ in answers]
    right = np.array([list(answers).count(label) for label, answers in trials])
    pieces = np.array([len(answers) for _, answers in trials])
    if len(labels) == len(trials):
        answered = [label for label, (answer,) in trials if answer != MISSED]
        ci95 = exact_interval(int(right.sum()), len(trials))
        guess = chance_level(answered, classes) if chance is None else chance
        p_value = binomial_p_value(int(right.sum()), len(answered), guess)
    else:
        ci95 = _resampled_interval(right, pieces)
        p_value = _permutation_p_value(trials)
    if chance is None:
        chance = chance_level(labels, classes)
    is_significant = p_value < (SIGNIFICANT_ACROSS_FOLDS if across_folds else SIGNIFICANT)
    return Evidence(chance, ci95, p_value, verdict_of(is_significant, ci95[1], chance))


def verdict_of(is_significant: bool, highest: float, chance: float) -> Verdict:
    """At chance needs an interval whose `highest` end rules out the midpoint between chance and a perfect result."""
    if is_significant:
        return "above chance"
    return "at chance" if chance < 1 and highest < (1 + chance) / 2 else "too few trials"


def chance_level(labels: Sequence[str], classes: int) -> float:
    """The best that a blind guess can do, which is always to name the commonest class."""
    return max(1 / classes, max(Counter(labels).values(), default=0) / max(len(labels), 1))


def exact_interval(correct: float, trials: float) -> tuple[float, float]:
    """Clopper and Pearson's 95% interval."""
    from scipy.special import betaincinv

    low = betaincinv(correct, trials - correct + 1, 0.025) if correct > 0 else 0.0
    high = betaincinv(correct + 1, trials - correct, 0.975) if correct < trials else 1.0
    return float(low), float(high)


def binomial_p_value(correct: int, trials: int, chance: float) -> float:
    """How often guessing gets at least this many right."""
    from scipy.special import betainc

    return float(betainc(correct, trials - correct + 1, chance)) if correct else 1.0


def transfer_rate(accuracy: float, classes: int, chance: float, seconds_per_trial: float) -> float:
    """Wolpaw's bits per minute."""
    if accuracy <= max(chance, 1 / classes) or seconds_per_trial <= 0:
        return 0.0
    bits = math.log2(classes) + accuracy * math.log2(accuracy)
    if accuracy < 1:
        bits += (1 - accuracy) * math.log2((1 - accuracy) / (classes - 1))
    return bits * 60 / seconds_per_trial


def _resampled_interval(right: IntArray, pieces: IntArray) -> tuple[float, float]:
    """The bootstrap over whole trials, and never narrower than if their pieces were independent.

    A handful of trials shows little of how trials vary (two perfect ones give 100 to 100%). So the trials not yet seen
    get a say: one that is all wrong joins the draw for the lower end, and one that is all right for the upper. With one
    piece a trial, that is the exact interval.
    """
    weights = np.random.default_rng(0).exponential(size=(_DRAWS, len(right) + 1))
    unseen = weights[:, -1] * pieces.mean()
    hits, total = weights[:, :-1] @ right, weights[:, :-1] @ pieces + unseen
    low, high = exact_interval(int(right.sum()), int(pieces.sum()))
    return min(low, float(np.quantile(hits / total, 0.025))), max(
        high, float(np.quantile((hits + unseen) / total, 0.975))
    )


def _permutation_p_value(trials: Sequence[tuple[str, Sequence[str]]]) -> float:
    """How often the same answers do as well when the labels are shuffled among whole trials."""
    names = sorted({label for label, _ in trials})
    labels = np.array([names.index(label) for label, _ in trials], dtype=np.int16)
    votes = np.array([[list(answers).count(name) for name in names] for _, answers in trials], dtype=np.int32)
    if len(trials) <= _MOST_TO_ENUMERATE:
        shuffled = np.array(list(permutations(labels)))
    else:
        shuffled = np.vstack([labels, np.random.default_rng(0).permuted(np.tile(labels, (_DRAWS, 1)), axis=1)])
    correct = votes[np.arange(len(trials)), shuffled].sum(axis=1)
    return float(np.mean(correct >= correct[0]))
