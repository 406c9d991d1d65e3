import numpy as np
import pytest
from scipy.stats import binomtest

from runner.scoring.statistics import transfer_rate, weigh


def trials(correct, total, classes=("a", "b", "c")):
    labels = [classes[index % len(classes)] for index in range(total)]
    return [(label, [label if index < correct else "other"]) for index, label in enumerate(labels)]


@pytest.mark.parametrize(("correct", "total"), [(0, 9), (6, 9), (9, 9), (31, 90), (500, 900)])
def test_interval_and_p_value_are_the_exact_binomial_ones(correct, total):
    evidence = weigh(trials(correct, total), 3)
    assert evidence.ci95 == pytest.approx(tuple(binomtest(correct, total).proportion_ci()), abs=1e-9)
    assert evidence.p_value == pytest.approx(binomtest(correct, total, 1 / 3, "greater").pvalue)


@pytest.mark.parametrize(
    ("correct", "total", "verdict"), [(6, 9, "too few trials"), (8, 9, "above chance"), (31, 90, "at chance")]
)
def test_verdict_tells_no_effect_from_too_little_data(correct, total, verdict):
    assert weigh(trials(correct, total), 3).verdict == verdict


def test_trials_that_train_each_other_need_stronger_evidence():
    narrow = trials(21, 30, "ab")
    assert weigh(narrow, 2).verdict == "above chance"
    assert weigh(narrow, 2, across_folds=True).verdict == "too few trials"


def test_always_naming_the_commonest_class_is_chance():
    evidence = weigh([("a", ["a"])] * 80 + [("b", ["a"])] * 20, 2)
    assert (evidence.chance, evidence.verdict) == (0.8, "at chance")


def test_misses_lower_the_interval_but_not_the_p_value():
    evidence = weigh([("a", ["a"]), ("b", ["b"]), ("a", ["missed"]), ("b", ["missed"])] * 5, 2)
    assert evidence.p_value == pytest.approx(0.5**10)
    assert evidence.ci95 == pytest.approx(tuple(binomtest(10, 20).proportion_ci()))


def test_no_answer_at_all_is_no_evidence():
    assert weigh([("a", ["missed"]), ("b", ["missed"])] * 10, 2).p_value == 1


def test_many_pieces_of_few_trials_prove_no_more_than_the_trials():
    evidence = weigh([("a", ["a"] * 30), ("b", ["b"] * 30)] * 3, 2)
    assert evidence.p_value == pytest.approx(1 / 20)
    assert evidence.ci95 == pytest.approx(tuple(binomtest(6, 6).proportion_ci()), abs=0.02)
    assert evidence.verdict == "too few trials"


def test_answers_that_follow_the_recording_and_not_the_class_are_seldom_significant():
    random = np.random.default_rng(0)
    studies = [[(label, [random.choice(["a", "b"])] * 20) for label in "ab" * 6] for _ in range(40)]
    assert sum(weigh(study, 2).verdict == "above chance" for study in studies) <= 2


def test_transfer_rate_is_wolpaws_and_nothing_at_chance():
    assert transfer_rate(1.0, 4, 0.25, 6.0) == pytest.approx(20)
    assert transfer_rate(0.9, 2, 0.5, 60.0) == pytest.approx(0.531, abs=1e-3)
    assert transfer_rate(0.1, 2, 0.5, 6.0) == transfer_rate(0.8, 2, 0.8, 6.0) == 0
