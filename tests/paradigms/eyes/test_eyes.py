from dataclasses import replace

import numpy as np
import pytest

from runner.core.score_settings import ScoreSettings
from runner.paradigms.eyes import PARADIGM
from tests.scoring.signals import EYES, make_run, make_runs, public_subjects, score, with_events


def test_the_alpha_peak_and_its_rise_are_given_per_channel():
    alpha = score([make_run(EYES * 4, size_uv=10, trial_s=8)], "eyes").details["alpha"]
    assert alpha["Oz"]["peak_hz"] == pytest.approx(10, abs=0.1)
    assert alpha["Oz"]["closed_to_open"] > alpha["O1"]["closed_to_open"] > 2


def test_no_peak_is_claimed_where_there_is_none():
    alpha = score([make_run(EYES * 8, size_uv=0, trial_s=8)], "eyes").details["alpha"]["Oz"]
    assert alpha == {"peak_hz": None, "closed_to_open": pytest.approx(1, abs=0.25)}


def test_the_first_two_seconds_of_a_long_trial_are_not_scored():
    assert score([make_run(EYES * 3, trial_s=10)], "eyes").window_s == (2, 10)


@pytest.mark.parametrize("names", [("Eyes Open", "eyes-closed"), ("EO", "EC"), ("open", "closed")])
def test_the_states_are_known_by_their_usual_names(names):
    run = with_events(make_run(EYES * 4, size_uv=10), lambda index, _: {"label": names[index % 2]})
    assert score([run], "eyes").confusion == {label: {label: 4} for label in EYES}


def test_another_label_in_a_protocol_is_a_fault_that_points_to_bands():
    ((label, _, fix),) = PARADIGM.faults(ScoreSettings(paradigm="eyes", labels=(*EYES, "blink")))
    assert label == "blink"
    assert "`bands`" in fix


@pytest.mark.parametrize("method", ["blend", "spectral", "tangent"])
def test_a_full_cap_does_not_drown_a_few_trials(method):
    channels = ("Oz", "O1", "O2", *(f"{place}{side}" for place in ("PO", "P", "C", "F") for side in "z1234"))
    runs = make_runs(EYES * 4, size_uv=10, trial_s=4, channels=channels)
    # Neighbouring electrodes share most of their signal.
    mixing = 0.85 ** np.abs(np.subtract.outer(range(len(channels)), range(len(channels))))
    for cap in (runs, [replace(run, data=mixing @ run.data) for run in runs]):
        assert score(cap, "eyes", method=method).accuracy > 0.9


def test_public_recordings_score_as_documented(test_data):
    subjects = public_subjects(test_data, "eyes_ganglion").values()
    assert np.mean([score(runs, "eyes", split_s=2).accuracy for runs in subjects]) >= 0.8
    (runs,) = public_subjects(test_data, "eyes_mmidb").values()
    assert score(runs, "eyes").details["alpha"]["Oz"]["closed_to_open"] == pytest.approx(14, rel=0.1)
