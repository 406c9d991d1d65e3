from dataclasses import replace

import numpy as np
import pytest

from runner.core.score_settings import ScoreSettings
from runner.scoring.live import make_live_decoder
from tests.scoring.signals import FLICKER, RATE_HZ, make_run
from tests.scoring.test_validation import LABELS, METHODS


def decoder(paradigm="ssvep", **settings):
    settings = ScoreSettings(paradigm=paradigm, labels=LABELS[paradigm], **settings)
    return make_live_decoder(settings, ("Oz", "O1"), RATE_HZ, 50.0)


def play(live, run, stop_early=False, chunk=16, late=0):
    """Each trial's decision. The decoder hears of an onset `late` samples after it."""
    pushed, decisions = 0, []

    def push_until(end):
        nonlocal pushed
        heard = []
        while pushed < end:
            heard += live.push(run.data[:, pushed : min(pushed + chunk, end)])
            pushed = min(pushed + chunk, end)
        return heard

    for event in run.events:
        onset, end = round(event.onset_s * RATE_HZ), round(event.end_s * RATE_HZ)
        assert push_until(onset + late) == []
        live.begin(onset, stop_early)
        heard = [*push_until(end), live.finish(end)]
        decisions.append([decision for decision in heard if decision])
    assert all(len(heard) <= 1 for heard in decisions)
    return [heard[0] if heard else None for heard in decisions]


@pytest.mark.parametrize(("paradigm", "method"), METHODS)
def test_every_method_answers_live_after_a_good_calibration(paradigm, method):
    live, labels = decoder(paradigm, method=method), LABELS[paradigm]
    assert live.calibrate([make_run(labels * 6, size_uv=12, locked=True, role="calibrate")]).good
    decisions = play(live, make_run(labels * 3, 1, 12, locked=True))
    assert np.mean([decision.label == label for decision, label in zip(decisions, labels * 3, strict=True)]) > 0.75


def test_ssvep_needs_no_calibration_and_stops_early_but_never_for_rest():
    run = make_run(FLICKER, size_uv=8, trial_s=4)
    decisions = play(decoder(), run, stop_early=True)
    assert [decision.label for decision in decisions] == list(FLICKER)
    used_s = [d.sample / RATE_HZ - event.onset_s for d, event in zip(decisions, run.events, strict=True)]
    assert max(used_s[:2]) < 2
    assert used_s[2] == 4


def test_decisions_do_not_depend_on_how_the_stream_is_cut_or_on_a_late_onset():
    run = make_run(FLICKER[:2] * 2, size_uv=6, trial_s=3)
    expected = play(decoder(), run, stop_early=True)
    for chunk, late in ((1, 0), (997, 0), (16, 500), (16, -100)):
        assert play(decoder(), run, True, chunk, late) == expected


def test_a_decision_uses_no_sample_after_the_one_that_it_names():
    run = make_run(["13Hz"], size_uv=8, trial_s=4)
    (decision,) = play(decoder(), run, stop_early=True, chunk=2000)
    run.data[:, decision.sample :] = 1e4
    assert play(decoder(), run, stop_early=True, chunk=2000) == [decision]


def test_a_calibration_on_noise_is_called_poor_with_what_to_check():
    calibration = decoder().calibrate([make_run(FLICKER * 6, size_uv=0)])
    assert not calibration.good
    assert "of 18 held-out" in calibration.message
    assert "Oz" in calibration.message


def test_a_hopeless_calibration_never_raises_and_the_trials_are_missed():
    run = make_run(LABELS["eyes"] * 3)
    hopeless = [[], [replace(run, events=())], [replace(run, events=run.events[:1])], [replace(run, data=run.data * 0)]]
    live = decoder("eyes")
    assert not any(live.calibrate(recordings).good for recordings in hopeless)
    assert play(live, run) == [None] * 6


def test_a_trial_with_no_signal_or_no_time_is_missed():
    run = make_run(["13Hz"])
    assert play(decoder(), replace(run, data=np.full_like(run.data, np.nan)), stop_early=True) == [None]
    assert play(decoder(), make_run(["13Hz"], trial_s=0.2)) == [None]
