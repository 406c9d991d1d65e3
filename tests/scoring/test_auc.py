import numpy as np
import pytest
from scipy.stats import mannwhitneyu
from sklearn.metrics import roc_auc_score

from runner.scoring.auc import weigh_odds


def weighed(is_rare, scores, across_folds=False):
    return weigh_odds(np.where(is_rare, "b", "a").tolist(), np.c_[-scores, scores], ("a", "b"), across_folds)


def test_the_area_is_scikit_learn_s_and_the_test_scipy_s_with_ties():
    rng = np.random.default_rng(0)
    is_rare = rng.random(300) < 0.2
    scores = np.round(rng.normal(size=300) + 0.3 * is_rare)
    evidence = weighed(is_rare, scores)
    assert evidence.auc == pytest.approx(roc_auc_score(is_rare, scores))
    test = mannwhitneyu(scores[is_rare], scores[~is_rare], use_continuity=False, alternative="greater")
    assert test.pvalue * 0.999 < evidence.p_value < test.pvalue * 1.3


def test_the_interval_holds_the_true_area_in_about_95_of_100_studies():
    rng, is_rare = np.random.default_rng(0), np.arange(200) % 5 == 0
    intervals = []
    for own in rng.permuted(np.tile(is_rare, (300, 1)), axis=1):
        intervals.append(weighed(own, rng.normal(size=200) + own).ci95)
    assert 0.93 < np.mean([low < 0.7602 < high for low, high in intervals]) < 0.995


def test_folds_that_train_each_other_do_not_flatter_noise():
    rng, p_values = np.random.default_rng(0), []
    for _ in range(400):
        is_rare, features, scores = rng.random(100) < 0.5, rng.normal(size=(100, 30)), np.zeros(100)
        for held in (np.arange(100) // 10 == fold for fold in range(10)):
            scores[held] = features[held] @ ((is_rare - 0.5)[~held] @ features[~held])
        p_values.append(weighed(is_rare, scores, across_folds=True).p_value)
    assert 0.01 < np.mean(np.array(p_values) < 0.05) < 0.075


def test_drifting_odds_do_not_pass_for_classes_that_come_in_stretches():
    rng, is_rare = np.random.default_rng(0), np.arange(400) // 40 % 2 == 0
    drifts = (np.convolve(rng.normal(size=429), np.ones(30), "valid") for _ in range(100))
    assert np.mean([weighed(is_rare, drift).p_value < 0.05 for drift in drifts]) < 0.12


def test_a_perfect_handful_is_too_few_and_one_class_has_no_area():
    few = weighed(np.array([True, False, True, False]), np.array([1.0, -1, 2, -2]))
    assert (few.auc, few.verdict, few.ci95[0] < 0.5) == (1, "too few trials", True)
    assert weighed(np.ones(9, bool), np.arange(9.0)) is None
