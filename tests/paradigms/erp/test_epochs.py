"""Single epochs, offline and live."""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from runner.core.errors import InputError
from runner.core.recording import Event
from runner.core.score_settings import ScoreSettings
from runner.formats import read_recording
from runner.paradigms.erp import PARADIGM
from runner.scoring.scorer import guess_paradigm, score_recordings
from runner.scoring.trial_set import prepare_trial_set
from runner.scoring.validation import plan_folds
from tests.paradigms.erp.subject import CHANNELS, RATE_HZ, oddball


def scored(*runs, **settings):
    return score_recordings(runs, ScoreSettings(paradigm="erp", **settings))


@pytest.mark.parametrize("method", PARADIGM.method_names)
def test_a_weak_rare_response_is_above_chance_though_its_accuracy_is_below_the_commonest_class(method):
    score = scored(oddball(0, 6), oddball(1, 6), method=method)
    assert score.accuracy < score.chance == 0.8
    assert 0.65 < score.details["auc"] < 0.9
    assert 0.6 < score.details["balanced_accuracy"] < score.details["auc"]
    assert (score.verdict, score.p_value < 0.001) == ("above chance", True)
    first = score.subset([outcome for outcome in score.outcomes if outcome.run == 0])
    assert first.verdict == "above chance"
    assert first.auc.value != score.auc.value


def test_noise_is_at_chance_even_where_epochs_overlap_fivefold():
    scores = [scored(oddball(seed, 0, 400, step_s=0.16)) for seed in range(4)]
    assert np.mean([score.details["auc"] for score in scores]) == pytest.approx(0.5, abs=0.05)
    assert {score.verdict for score in scores} == {"at chance"}


def test_no_sample_of_a_tested_epoch_or_its_lead_lies_in_a_training_epoch():
    trial_set = prepare_trial_set(PARADIGM, [oddball(step_s=0.25)], ScoreSettings(paradigm="erp"))

    def samples(indices):
        trials = (trial_set.trials[index] for index in indices)
        return {n for trial in trials for n in range(trial.start - trial_set.setup.lead_samples, trial.stop)}

    folds = plan_folds(PARADIGM, trial_set).folds
    assert len(folds) == 5
    assert not any(samples(fold.train) & samples(fold.test) for fold in folds)


def test_three_classes_are_told_apart():
    score = scored(oddball(size_uv=15, trials=300, latencies_s={"target": 0.4, "novel": 0.2}))
    assert score.details["auc"] > 0.9
    assert min(row[label] / sum(row.values()) for label, row in score.confusion.items()) > 0.75


@pytest.mark.parametrize(("blink_uv", "cost"), [(0, 0.02), (300, 0.07)])
def test_offset_drift_hum_blinks_and_a_doubled_channel_cost_little(blink_uv, cost):
    runs, dirty = [oddball(0), oddball(1)], []
    for run in runs:
        times_s = np.arange(run.samples) / RATE_HZ
        blinks = blink_uv * np.exp(-(((times_s % 7.3 - 1) / 0.08) ** 2))
        data = run.data + 20_000 + 5 * times_s + 200 * np.sin(2 * np.pi * 50.03 * times_s) + [[1], [0.4], [0]] * blinks
        dirty.append(replace(run, data=data[[0, 1, 2, 2]], channels=(*CHANNELS, "O1")))
    assert scored(*dirty).details["auc"] > scored(*runs).details["auc"] - cost


@pytest.mark.parametrize("window_s", [(0.25, 0.35), (-0.2, 1.5)])
def test_one_channel_will_do_in_a_window_of_any_length(window_s):
    assert scored(oddball(size_uv=15), channels=("Pz",), window_s=window_s).details["auc"] > 0.8


def test_a_marker_that_comes_once_a_run_is_no_class():
    runs = [replace(run, events=(Event(0.6, 0, "start"), *run.events)) for run in map(oddball, range(3))]
    assert guess_paradigm(["start", "Target", "Non-Target"]) == "erp"
    score = scored(*runs)
    assert set(score.labels) == {"target", "nontarget"}
    assert "Ignored, as no class of erp: `start`." in score.warnings


def test_splitting_is_refused():
    with pytest.raises(InputError, match="cannot be cut into pieces"):
        scored(oddball(), split_s=0.2)


def test_live_answers_are_the_offline_ones():
    def with_role(run, role):
        return replace(run, events=tuple(replace(event, role=role) for event in run.events))

    calibration, test = with_role(oddball(0), "calibrate"), with_role(oddball(1, trials=20, step_s=1), "test")
    settings = ScoreSettings(paradigm="erp", labels=("nontarget", "target"))
    decoder = PARADIGM.live(settings, CHANNELS, RATE_HZ, None)
    assert not decoder.calibrate([oddball(size_uv=0)]).good
    judged = decoder.calibrate([calibration])
    assert judged.good
    assert "AUC" in judged.message
    pushed, confidences = 0, []
    for event in test.events:
        onset, end = round(event.onset_s * RATE_HZ), round((event.onset_s + 0.85) * RATE_HZ)
        decoder.begin(onset, False)
        decoder.push(test.data[:, pushed:end])
        pushed = end
        confidences.append(decoder.finish(end).confidence)
    offline = score_recordings([calibration, test], settings)
    assert confidences == pytest.approx([outcome.confidence for outcome in offline.outcomes])


@pytest.mark.skipif("EEGRUN_TEST_DATA" not in os.environ, reason="needs the public recordings")
@pytest.mark.parametrize(("name", "subject", "least"), [("n170_muse", "01", 0.71), ("p300_gtec", "03", 0.9)])
def test_real_responses_are_found(name, subject, least):
    paths = sorted(Path(os.environ["EEGRUN_TEST_DATA"], "recordings", name).glob(f"sub-{subject}*.edf"))
    assert scored(*map(read_recording, paths)).details["auc"] > least
