import numpy as np
import pytest
from scipy import stats

from runner.results.measures.comparisons import compare_levels, observe
from runner.results.measures.differences import between_groups, holm, paired, smallest_effect
from runner.results.measures.figures import Figure, Measured


def mean_difference(first, second, axis):
    return np.mean(first, axis) - np.mean(second, axis)


@pytest.mark.parametrize("count", [2, 3, 9])
def test_paired_tests_are_scipys(count):
    first, second = np.random.default_rng(count).normal([[1], [0]], 1, (2, count))
    ours, theirs = paired(first, second), stats.ttest_rel(first, second)
    assert (ours.p_value, *ours.ci95, ours.t) == pytest.approx(
        (theirs.pvalue, *theirs.confidence_interval(), theirs[0])
    )
    assert ours.effect_size == pytest.approx(theirs.statistic / count**0.5)
    flipped = stats.permutation_test((first, second), mean_difference, permutation_type="samples")
    assert ours.p_permutation == pytest.approx(flipped.pvalue)


def test_tests_between_groups_are_scipys():
    random = np.random.default_rng(0)
    first, second = random.normal(2, 3, 5), random.normal(0, 1, 8)
    ours, theirs = between_groups(first, second), stats.ttest_ind(first, second, equal_var=False)
    assert (ours.p_value, *ours.ci95, ours.df) == pytest.approx(
        (theirs.pvalue, *theirs.confidence_interval(), theirs.df)
    )
    cohen = stats.ttest_ind(first, second).statistic * (1 / 5 + 1 / 8) ** 0.5
    assert ours.effect_size == pytest.approx(cohen * (1 - 3 / 43))
    distance = stats.permutation_test((first, second), lambda a, b: abs(a.mean() - b.mean()), alternative="greater")
    assert ours.p_permutation == pytest.approx(distance.pvalue)


@pytest.mark.parametrize("test", [paired, between_groups])
def test_with_many_subjects_the_drawn_permutations_agree_with_the_t_test_and_never_give_zero(test):
    first, second = np.random.default_rng(1).normal([[0.4], [0]], 1, (2, 40))
    assert test(first, second).p_permutation == pytest.approx(test(first, second).p_value, abs=0.015)
    assert test(first + 9, second).p_permutation == 1e-4


def test_subjects_who_do_not_vary_get_no_t_test():
    same = paired([0.3, 0.7, 1.1], [0.1, 0.5, 0.9])
    assert (same.mean, same.p_value, same.effect_size, same.p_permutation) == (pytest.approx(0.2), None, None, 0.25)
    assert between_groups([1.0, 1.0], [1.0, 1.0]).p_permutation == 1


def test_holm_steps_down_and_never_reorders():
    assert holm([0.03, None, 0.01, 0.04, 0.9]) == pytest.approx([0.09, None, 0.04, 0.09, 0.9])


@pytest.mark.parametrize("counts", [(2,), (3,), (12,), (5, 9)])
def test_the_smallest_effect_is_found_four_times_in_five(counts):
    random = np.random.default_rng(0)
    first, *second = (random.normal(size=(count, 20000)) for count in counts)
    shifted = first + smallest_effect(counts)
    test = stats.ttest_ind(shifted, *second) if second else stats.ttest_1samp(shifted, 0)
    assert np.mean(test.pvalue < 0.05) == pytest.approx(0.8, abs=0.01)


@pytest.mark.parametrize(("by", "levels"), [("condition", "ab"), ("condition", "abcd"), ("group", "a")])
def test_on_noise_one_study_in_twenty_finds_a_difference(by, levels):
    """Subjects differ a lot and come twice, which would mislead a test that took visits for subjects."""
    random, studies = np.random.default_rng(0), 600 if len(levels) < 3 else 300
    found = []
    for _ in range(studies):
        table = []
        for subject in range(10):
            own = random.normal(0, 3) + random.normal(size=len(levels))
            for visit in (1, 2):
                values = zip(levels, own + random.normal(0, 0.3, len(levels)), strict=True)
                figures = [
                    Figure(measure="m", condition=name, value=value, unit="", trials=1) for name, value in values
                ]
                table.append(Measured(str(subject), visit, "task", "", False, figures, {}, "xy"[subject % 2]))
        comparisons = compare_levels(observe(table, by), table, by, ())
        found.append([min(getattr(each, p) for each in comparisons) < 0.05 for p in ("p_value", "p_permutation")])
    assert np.mean(found, axis=0) == pytest.approx([0.045, 0.045], abs=0.025)
