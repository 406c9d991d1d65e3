from dataclasses import replace

import numpy as np
import pytest

from runner.core import plugins
from runner.core.errors import InputError
from runner.core.score_settings import ScoreSettings
from runner.paradigms.eyes import Eyes
from runner.scoring.trial_set import prepare_trial_set
from runner.scoring.validation import plan_folds
from tests.scoring.signals import EYES, FLICKER, make_run, make_runs, score, shuffled, with_events

METHODS = [
    (name, method)
    for name in ("ssvep", "eyes", "bands")
    for method in plugins.load("paradigm", name).method_names
    if method != "phase"  # it needs a keyboard, and has its own tests
]
LABELS = {"ssvep": FLICKER, "eyes": EYES, "bands": ("relax", "count", "idle")}


def plan(runs, paradigm="eyes", **settings):
    loaded = plugins.load("paradigm", paradigm)
    trial_set = prepare_trial_set(loaded, runs, ScoreSettings(paradigm=paradigm, **settings))
    return trial_set, plan_folds(loaded, trial_set)


@pytest.mark.parametrize(
    ("runs", "name", "unit"),
    [
        (make_runs(EYES * 2, 3, trial_s=4), "leave-one-run-out", lambda trial: trial.run),
        (
            [with_events(make_run(EYES * 6, trial_s=4), lambda i, _: {"block": i // 4})],
            "leave-one-block-out",
            lambda trial: trial.event.block,
        ),
        (
            [with_events(make_run(EYES * 12, trial_s=4), lambda i, _: {"block": i // 2})],
            "blocks in time order",
            lambda trial: trial.event.block,
        ),
        ([make_run(sorted(EYES * 6), trial_s=4)], "trials in time order", lambda trial: trial.whole),
    ],
)
def test_the_largest_whole_unit_is_held_out_and_each_piece_is_tested_once(runs, name, unit):
    trial_set, folds = plan(runs, split_s=1)
    assert folds.name == name
    assert sorted(index for fold in folds.folds for index in fold.test) == list(range(len(trial_set.trials)))
    for fold in folds.folds:
        assert not {unit(trial_set.trials[i]) for i in fold.train} & {unit(trial_set.trials[i]) for i in fold.test}


@pytest.mark.parametrize(("paradigm", "method"), METHODS)
def test_every_method_finds_a_clear_effect_and_none_in_shuffled_labels_or_noise(paradigm, method):
    runs = make_runs(LABELS[paradigm] * 8, size_uv=9, locked=True)
    real = score(runs, paradigm, method=method)
    assert (real.method, real.verdict) == (method, "above chance")
    assert real.accuracy >= 0.85
    for empty in (shuffled(runs), make_runs(LABELS[paradigm] * 8, size_uv=0)):
        assert score(empty, paradigm, method=method).verdict != "above chance"


def test_one_recording_of_each_class_is_held_out_in_stretches_with_a_warning():
    result = score([make_run([label], seed, 9, trial_s=22) for seed, label in enumerate(EYES)], "eyes")
    assert (result.validation, result.trials, result.independent_trials) == ("consecutive stretches", 20, 2)
    assert result.verdict == "too few trials"
    assert any("telling recordings apart" in warning for warning in result.warnings)


def test_many_trials_in_one_recording_per_class_are_warned_of_too():
    result = score([make_run([label] * 6, seed) for seed, label in enumerate(EYES)], "eyes")
    assert result.validation == "trials in time order"
    assert any("telling recordings apart" in warning for warning in result.warnings)


@pytest.mark.parametrize(("trials", "keys"), [(1, {"split_s": 2}), (6, {})])
def test_one_recording_of_each_class_is_scored_untrained_unless_a_trained_method_is_asked_for(trials, keys):
    runs = [make_run([label] * trials, seed, 6, trial_s=14 / trials) for seed, label in enumerate(FLICKER[:2])]
    usual, asked = score(runs, **keys), score(runs, method="fusion", **keys)
    assert (usual.method, usual.validation, usual.accuracy) == ("wcca", "no training", 1)
    assert "only one recording" in usual.warnings[0]
    assert asked.method == "fusion"
    assert "telling recordings apart" in asked.warnings[0]


@pytest.mark.parametrize(
    ("orders", "is_warned"),
    [
        (["aaaabbbb"], True),
        (["aaaabbbbaaaabbbb"], True),
        (["aaaabbbb", "aaaabbbb"], True),
        (["aaaabbbb", "bbbbaaaa"], False),
        (["aaaa", "bbbb", "aaaa", "bbbb"], False),
        (["aaaabbbb" * 3], False),
        (["aabbaabb"], False),
    ],
)
def test_labels_in_a_few_long_blocks_are_warned_of(orders, is_warned):
    runs = [make_run([EYES[state == "b"] for state in order], seed) for seed, order in enumerate(orders)]
    assert any("long blocks" in warning for warning in plan(runs)[1].warnings) == is_warned


def test_too_little_to_train_on_falls_to_a_method_without_training_and_says_so():
    result = score([make_run(["13Hz", "20Hz", "13Hz", "13Hz"], size_uv=6)])
    assert (result.method, result.validation, result.correct) == ("wcca", "no training", 4)
    assert "`20Hz` has 1 usable trial." in result.warnings[0]


def test_a_class_with_one_short_trial_is_named_where_every_method_must_train():
    with pytest.raises(InputError, match="`eyes_closed` has 1 usable trial"):
        score([make_run(["eyes_open"] * 5 + ["eyes_closed"])], "eyes")


def series(*roles):
    """Two trials of each state for each role."""
    return with_events(make_run(EYES * 2 * len(roles), size_uv=9), lambda i, _: {"role": roles[i // 4]})


def test_a_test_uses_the_calibration_since_the_previous_test_or_else_the_latest_fit():
    later = make_run(EYES, seed=1, role="test")
    _, folds = plan([series("calibrate", "test", "calibrate", "calibrate", "test"), later])
    assert [(fold.train, fold.test) for fold in folds.folds] == [
        ((0, 1, 2, 3), (4, 5, 6, 7)),
        (tuple(range(8, 16)), tuple(range(16, 22))),
    ]


def test_calibration_trials_never_count():
    result = score([series("calibrate", "calibrate", "test")], "eyes")
    assert (result.validation, result.trials) == ("calibration", 4)
    with pytest.raises(InputError, match="only calibration trials"):
        score([series("calibrate")], "eyes")


def test_a_test_before_any_calibration_is_left_out_and_named():
    result = score([series("test", "calibrate", "test")], "eyes")
    assert (result.trials, result.excluded) == (4, 4)
    assert "before any usable calibration" in result.warnings[0]


def test_a_copied_run_does_not_train_its_own_test():
    run = make_run(EYES * 10, size_uv=0)
    copy = replace(run, data=(2 * run.data[:, 1:]).round() / 2)
    result = score([run, copy], "eyes")
    assert (result.trials, result.excluded) == (20, 20)
    assert result.verdict != "above chance"


def test_a_trial_that_is_marked_twice_counts_once_and_does_not_train_its_own_test():
    run = make_run(EYES * 10, size_uv=0)
    bounced = [replace(event, onset_s=event.onset_s + 0.01, duration_s=0) for event in run.events]
    result = score([replace(run, events=(*run.events, *run.events, *bounced))], "eyes")
    assert result.outcomes == score([run], "eyes").outcomes
    assert "marked twice: 40" in result.warnings[0]


def test_a_window_that_overlaps_a_tested_one_does_not_train_for_it():
    run = with_events(make_run(EYES * 10), lambda *_: {"duration_s": 0})
    trial_set = prepare_trial_set(Eyes(), [run], ScoreSettings(paradigm="eyes", window_s=(0, 4)))
    for fold in plan_folds(Eyes(), trial_set).folds:
        assert min(abs(trained - tested) for trained in fold.train for tested in fold.test) == 2
    assert "overlap" in score([run], "eyes", window_s=(0, 4)).warnings[0]


def test_a_large_signal_that_two_runs_share_on_one_channel_makes_no_copy():
    runs = make_runs(EYES * 4)
    shared_uv = 100 * make_run(EYES * 4, seed=9).data[0]
    assert score([replace(run, data=np.vstack([run.data[0], shared_uv])) for run in runs], "eyes").excluded == 0
