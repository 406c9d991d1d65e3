from dataclasses import replace

import numpy as np
import pytest

from runner.core.errors import InputError
from runner.core.recording import COMMAND, MISSED, Event
from runner.core.score_settings import ScoreSettings
from runner.formats import read_recording
from runner.scoring.scorer import score_live, score_recordings
from tests.paradigms.eog.subject import CALIBRATION, RIGS, TESTS, record

ALL_LOOKS = {"correct": 16, "wrong": 0, "missed": 0, "count": 16}


def score(*runs, **settings):
    return score_recordings(runs, ScoreSettings(paradigm="eog", **settings))


def assert_flawless(result):
    assert result.details["looks"] == ALL_LOOKS
    assert (result.trials, result.accuracy, result.details["unasked"]["commands"]) == (20, 1, 0)


@pytest.mark.parametrize("rig", RIGS)
@pytest.mark.parametrize("high_pass_hz", [0, 0.16, 1.5])
@pytest.mark.parametrize("test_gain", [0.5, 2])
def test_looks_fire_once_and_blinks_never_on_any_rig_at_any_amplitude(rig, high_pass_hz, test_gain):
    assert_flawless(score(record(rig=rig, high_pass_hz=high_pass_hz, test_gain=test_gain)))


@pytest.mark.parametrize(
    "subject",
    [
        {"look_uv": -250},
        {"rate_hz": 1000.0},
        {"hold_s": (0.15, 0.4)},
        {"hold_s": (2.9, 3.1)},
        {"stray_blinks_per_min": 20, "rest_s": 120},
    ],
)
def test_polarity_rate_hold_and_a_long_blinking_rest_change_nothing(subject):
    assert_flawless(score(record(**subject)))


@pytest.mark.parametrize("blink", ["small", "large", "double", "slow", "squeezed"])
@pytest.mark.parametrize(("rig", "high_pass_hz"), [("bipolar", 0), ("bipolar", 1.5), ("pair", 0.16)])
def test_no_kind_of_blink_fires(blink, rig, high_pass_hz):
    assert_flawless(score(record(blink=blink, rig=rig, high_pass_hz=high_pass_hz, hold_s=(0.8, 1.5))))


def test_a_calibration_learns_the_blinks_that_pass_for_looks():
    subject = {"blink": "long", "rig": "bipolar", "with_roles": True, "hold_s": (0.8, 1.5)}
    assert score(record(**subject)).details["blinks"]["fired"] >= 3
    calibration = [*CALIBRATION, *["blink"] * 5]
    result = score(record([*calibration, *TESTS], calibration=calibration, **subject))
    assert_flawless(result)
    assert "learnt from 5 blinks" in result.details["calibrations"][0]["message"]


def test_looks_in_place_of_the_calibrations_blinks_cost_no_look():
    calibration = [*CALIBRATION, *["left", "right"] * 6]
    run = record([*calibration, *TESTS], rig="bipolar", with_roles=True, calibration=calibration, hold_s=(0.8, 1.5))
    events = [replace(e, label="blink") if 10 <= index < 22 else e for index, e in enumerate(run.events)]
    assert_flawless(score(replace(run, events=tuple(events))))


@pytest.mark.parametrize("rig", ["bipolar", "pair"])
@pytest.mark.parametrize("in_two_s", [0.15, 0.35])
def test_a_look_in_two_saccades_is_one_command(rig, in_two_s):
    assert_flawless(score(record(rig=rig, in_two_s=in_two_s, hold_s=(1.0, 1.5))))


def test_one_channel_follows_a_subject_whose_looks_are_brief():
    assert_flawless(score(record(rig="bipolar", hold_s=(0.4, 0.5), blink="small")))


def test_classic_finds_looks_of_the_calibrated_size_only():
    assert score(record(), method="peak").details["looks"]["correct"] >= 13
    assert score(record(test_gain=0.5), method="peak").details["looks"]["missed"] >= 13


def test_a_blink_that_fires_is_wrong_and_unasked():
    run = record()
    events = [replace(event, label="blink") if index == 10 else event for index, event in enumerate(run.events)]
    result = score(replace(run, events=tuple(events)))
    assert result.confusion["blink"] == {"left": 1, "blink": 4}
    assert result.details["blinks"] == {"fired": 1, "count": 5, "share": 0.2}
    assert result.details["unasked"]["commands"] == 1


def test_uncued_looks_are_counted_per_minute_of_uncued_time():
    run = record([*CALIBRATION, "left", "right", "left", "right"], with_roles=True, rest_s=45)
    unasked = score(replace(run, events=run.events[:12])).details["unasked"]
    assert unasked["commands"] == 2
    assert unasked["per_min"] == pytest.approx(2 / 1.06, rel=0.03)


@pytest.mark.parametrize("method", ["shape", "peak"])
@pytest.mark.parametrize("cause", ["no looks", "shuffled labels"])
def test_every_method_falls_to_chance(method, cause):
    run = record([*CALIBRATION, *TESTS * 3], look_uv=0 if cause == "no looks" else 250, stray_blinks_per_min=10)
    if cause == "shuffled labels":
        labels = np.random.default_rng(2).permutation([event.label for event in run.events])
        run = replace(run, events=tuple(replace(e, label=str(new)) for e, new in zip(run.events, labels, strict=True)))
    result = score(run, method=method)
    assert result.verdict != "above chance"
    assert any("calibration was poor" in warning for warning in result.warnings)


def test_each_series_uses_its_own_calibration():
    first, second = record(with_roles=True), record(with_roles=True, look_uv=-900, seed=1)
    later = [replace(event, onset_s=event.onset_s + first.duration_s) for event in second.events]
    result = score(replace(first, data=np.hstack([first.data, second.data]), events=(*first.events, *later)))
    assert (result.trials, result.accuracy, len(result.details["calibrations"])) == (40, 1, 2)


@pytest.mark.parametrize("order", [1, -1])
def test_a_saved_calibration_serves_a_run_of_only_tests(order):
    saved, run = record(CALIBRATION, with_roles=True), record(TESTS, seed=1)
    run = replace(run, events=tuple(replace(event, role="test") for event in run.events))
    assert_flawless(score(*[saved, run][::order]))


def test_a_calibration_alone_gives_its_quality_and_says_that_it_is_no_test():
    result = score(record(CALIBRATION, with_roles=True))
    assert (result.validation, result.correct) == ("calibration only", 10)
    assert result.details["calibrations"][0]["good"]
    assert np.max(result.details["traces"]["left"]) == pytest.approx(250, rel=0.3)


def test_live_figures_come_from_the_stored_answers():
    run = record([*CALIBRATION, "left", "right", "blink", "blink"], with_roles=True)
    tests = zip(run.events[10:], ["left", MISSED, "left", MISSED], strict=True)
    answered = [
        replace(event, answer=answer, answer_time_s=None if answer == MISSED else 1.0) for event, answer in tests
    ]
    run = replace(run, events=(*run.events[:10], *answered, Event(50.0, 0.0, COMMAND, answer="right")))
    details = score_live([run], ScoreSettings(paradigm="eog")).details
    assert details["looks"] == {"correct": 1, "wrong": 0, "missed": 1, "count": 2}
    assert (details["blinks"]["fired"], details["unasked"]["commands"]) == (1, 2)


@pytest.mark.parametrize("value", [0.0, 8400.0, np.nan])
def test_a_dead_channel_is_left_out(value):
    run = record()
    run.data[1] = value
    result = score(run)
    assert (result.channels, result.details["looks"]) == (("F7",), ALL_LOOKS)


@pytest.mark.parametrize(
    ("labels", "settings", "message"),
    [
        (["left"] * 8, {}, "no trial of a look `right`"),
        (["left"] * 8 + ["right"], {}, "8 left and 1 right"),
        (CALIBRATION, {}, "No trial is left"),
        (CALIBRATION * 2, {"window_s": (0, 5)}, "last only 2 s"),
        (CALIBRATION * 2, {"split_s": 1}, "Leave out --split"),
    ],
)
def test_what_cannot_be_scored_gets_a_message(labels, settings, message):
    with pytest.raises(InputError, match=message):
        score(record(labels), **settings)


@pytest.mark.parametrize("subject", ["01", "03"])
def test_real_recordings_keep_their_accuracy(test_data, subject):
    paths = sorted((test_data / "recordings" / "eog_spikerbox").glob(f"sub-{subject}*.edf"))
    details = score(*map(read_recording, paths)).details
    assert details["looks"]["count"] == 50
    assert details["looks"]["correct"] >= 49
    assert details["blinks"]["fired"] <= 1
    assert details["unasked"]["per_min"] < 1
