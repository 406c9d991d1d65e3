import numpy as np
import pytest
from mne.stats import permutation_cluster_1samp_test
from scipy import stats

from runner.protocols.measures import Measure, PlannedComparison
from runner.results.measures.clusters import cluster_test
from runner.results.measures.grand_averages import difference_of, grand_averages
from runner.results.measures.overview import task_overview
from runner.results.measures.scalp_maps import scalp_map
from runner.results.measures.waves import MeanWave, SubjectWaves
from tests.results.measures.studies import P3

TIMES_S = np.arange(-10, 41) / 50
EIGHT = ("Fz", "Cz", "C3", "C4", "Pz", "P7", "P8", "Oz")
BUMP = 1.0 * ((TIMES_S >= 0.3) & (TIMES_S <= 0.5))


def pool(subject, channels=("Pz",), visit=1, trials=10, **conditions):
    """Each condition is a slope, so that it is not flat, with the given values added."""
    waves = []
    for condition, added in conditions.items():
        mean = np.broadcast_to(TIMES_S + added, (len(channels), len(TIMES_S)))
        fields = {
            "channels": channels,
            "times_s": TIMES_S.tolist(),
            "mean": mean.tolist(),
            "se": (0 * mean + 1).tolist(),
        }
        waves.append(MeanWave(measure="P3", kind="response", condition=condition, trials=trials, **fields))
    return SubjectWaves(subject, visit, "odd", "a", False, tuple(waves), {"P3": Measure(**P3)})


def test_each_subject_counts_once_and_the_interval_is_scipys():
    pools = [pool("01", rare=0, trials=900), pool("01", visit=2, rare=2), pool("02", rare=4), pool("03", rare=10)]
    (average,) = grand_averages(pools, "P3")
    low, high = stats.ttest_1samp([1, 4, 10], 0).confidence_interval()
    assert average.mean[0] == pytest.approx(TIMES_S + 5)
    assert average.reach[0] == pytest.approx((high - low) / 2)


def test_an_only_subject_has_the_interval_over_trials():
    (average,) = grand_averages([pool("01", rare=0)], "P3")
    assert average.reach[0] == pytest.approx(stats.t.ppf(0.975, 9))


def test_a_flat_or_missing_electrode_leaves_that_subject_out_there_only():
    flat = np.array([0 * TIMES_S + 4, -TIMES_S])
    pools = [pool("01", ("Pz", "Cz"), rare=2), pool("02", ("pz", "Cz"), rare=flat), pool("03", ("Pz",), rare=6)]
    (average,) = grand_averages(pools, "P3")
    assert average.counts == [3, 1]
    assert average.mean == pytest.approx(np.array([TIMES_S + 4, TIMES_S + 2]))


def test_a_difference_is_taken_within_the_subjects_who_have_both():
    pools = [pool("03", rare=100), pool("01", rare=3, usual=1), pool("02", rare=53, usual=51)]
    rare, usual = grand_averages(pools, "P3")
    difference = difference_of("rare minus usual", [rare], [usual])
    assert difference.subjects == ("01", "02")
    assert (difference.mean[0], difference.reach[0]) == (pytest.approx(2), pytest.approx(0, abs=1e-9))


def test_the_cluster_test_at_one_electrode_is_mnes_plain_one():
    differences = np.random.default_rng(1).normal(size=(8, 1, len(TIMES_S))) + 0.8 * BUMP
    expected = permutation_cluster_1samp_test(differences[:, 0, TIMES_S >= 0], verbose="error")[2]
    found = cluster_test(differences, ("Pz",), TIMES_S)
    assert sorted(cluster.p_value for cluster in found.clusters) == pytest.approx(sorted(expected))
    assert len(set(expected)) > 1


def test_a_cluster_lies_at_its_electrode_and_never_runs_on_into_the_next():
    differences = np.random.default_rng(0).normal(0, 0.1, (7, 2, len(TIMES_S)))
    differences[:, 0, TIMES_S > 0.59] += 5
    differences[:, 1, TIMES_S < 0.21] += 5
    differences[0, 1] = np.nan
    found = cluster_test(differences, ("Cz", "Pz"), TIMES_S).significant
    assert sorted((each.channel, each.start_s, each.end_s) for each in found) == [("Cz", 0.6, 0.8), ("Pz", 0.0, 0.2)]
    assert cluster_test(differences[:5], ("Cz", "Pz"), TIMES_S) is None


def test_on_noise_few_studies_have_a_cluster_at_any_of_eight_electrodes():
    noise = np.random.default_rng(0).normal(size=(60, 6, 8, len(TIMES_S))).cumsum(axis=-1)
    assert sum(bool(cluster_test(study, EIGHT, TIMES_S).significant) for study in noise) <= 6


def test_a_scalp_map_has_its_peak_at_the_electrode_and_needs_eight_places_off_one_line():
    values = dict.fromkeys(EIGHT, 0.0) | {"C4": 5.0}
    found = scalp_map("", values)
    row, column = np.unravel_index(found.field.argmax(), found.field.shape)
    assert (found.x[column], found.y[row]) == pytest.approx((0.5, 0.0), abs=0.1)
    assert found.field.min() >= 0 and found.field.max() <= 5
    assert scalp_map("", {name: value for name, value in values.items() if name != "Fz"} | {"EEG8": 1.0}) is None
    assert scalp_map("", dict.fromkeys(("Fpz", "AFz", "Fz", "FCz", "Cz", "CPz", "Pz", "Oz"), 1.0)) is None


def test_the_planned_electrode_and_sign_are_shown_however_little_there_is_to_see():
    channels = (*EIGHT, "O1", "FC5")
    pools = [pool(code, channels, rare=BUMP * np.eye(10)[:, 8:9], usual=0) for code in ("01", "02")]
    planned = PlannedComparison(measure="P3", by="condition", levels=("usual", "rare"), channels=("fc5",))
    (course,) = task_overview([], pools, [planned]).courses
    (difference,) = course.differences
    assert difference.average.label == "usual minus rare"
    assert "FC5" in difference.average.channels and "O1" not in difference.average.channels
