"""The area under the ROC curve: how often a trial of a class gets higher odds for it than a trial of another."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from runner.core.arrays import BoolArray, FloatArray
from runner.scoring.statistics import SIGNIFICANT, Evidence, exact_interval, verdict_of

CHANCE = 0.5
_MOST_LAGS = 50


@dataclass(frozen=True)
class AucEvidence(Evidence):
    auc: float


def area_under_curve(scores: FloatArray, is_member: BoolArray) -> float:
    return float(_placements(scores[is_member], scores[~is_member]).mean())


def weigh_odds(
    truths: Sequence[str], log_odds: Sequence[Sequence[float]], labels: Sequence[str], across_folds: bool
) -> AucEvidence | None:
    """Judge trials in time order, each with its odds for every label. None unless two classes have two trials each.

    The AUC is the mean over the classes, each against the rest. The test is Mann and Whitney's, one-sided, and the
    interval rests on DeLong's variance. Where folds train each other, every pair of trials counts twice, once with
    either in training, which doubles the variance.
    """
    if not truths:
        return None
    from scipy.special import ndtr

    members = np.array(truths)[:, np.newaxis] == np.array(labels)
    kept = (members.sum(axis=0) > 1) & ((~members).sum(axis=0) > 1)
    if kept.sum() < 2:
        return None
    members, odds, trials = members[:, kept], np.array(log_odds)[:, kept], len(truths)
    counts, areas, influence = members.sum(axis=0), [], np.zeros(trials)
    for scores, own in zip(odds.T, members.T, strict=True):
        areas.append(area := area_under_curve(scores, own))
        influence[own] += (_placements(scores[own], scores[~own]) - area) / own.sum()
        influence[~own] += (1 - _placements(scores[~own], scores[own]) - area) / (~own).sum()
    auc = float(np.mean(areas))
    # AUC - 0.5 is the sum of these two's products, so its variance under shuffled labels is known.
    ranks = np.array([_placements(scores, scores) - CHANCE for scores in odds.T]).T
    shares = (members - counts / trials) * trials / (counts * (trials - counts)) / len(counts)
    shuffled = np.sum((ranks.T @ ranks) * (shares.T @ shares)) / (trials - 1)
    inflation = (2 if across_folds else 1) * _serial_inflation(ranks, shares)
    p_value = float(ndtr((CHANCE - auc) / np.sqrt(inflation * shuffled))) if shuffled > 0 else 1.0
    # As an exact interval for the number of trials that would give this variance, it stays within 0 and 1.
    variance = np.sum((influence / len(counts)) ** 2)
    worth = auc * (1 - auc) / variance if variance > 1e-12 else float(counts.min())
    low, high = exact_interval(auc * worth / inflation, worth / inflation)
    verdict = verdict_of(p_value < SIGNIFICANT, high, CHANCE)
    return AucEvidence(CHANCE, (low, high), p_value, verdict, auc)


def _placements(scores: FloatArray, others: FloatArray) -> FloatArray:
    """The share of `others` below each score, with ties counting half."""
    others = np.sort(others)
    return np.asarray((others.searchsorted(scores, "left") + others.searchsorted(scores, "right")) / (2 * len(others)))


def _serial_inflation(ranks: FloatArray, shares: FloatArray) -> float:
    """Where classes come in stretches and the odds drift, neighbouring trials say the same (Bartlett's formula)."""
    lags = range(1, min(len(ranks) // 4, _MOST_LAGS) + 1)
    serial = sum(np.sum(ranks[lag:] * ranks[:-lag]) * np.sum(shares[lag:] * shares[:-lag]) for lag in lags)
    return max(1.0, 1 + 2 * float(serial) / (float(np.sum(ranks**2) * np.sum(shares**2)) or 1.0))
