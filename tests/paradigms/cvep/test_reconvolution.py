from dataclasses import replace

import numpy as np
import pytest

from runner.core.errors import InputError
from runner.core.recording import Event
from runner.dsp.codes import gold_codes
from runner.formats import read_recording
from runner.protocols.code_file import read_codes
from runner.scoring.live import make_live_decoder
from runner.scoring.scorer import score_recordings
from tests.paradigms.cvep.subject import CODES, record, settings

METHODS = ["reconvolution", "stopping", "template"]


@pytest.mark.parametrize(
    ("bit_rate_hz", "rate_hz", "channels", "delay_s"),
    [(60, 1800 / 7, 1, 0.0), (59.94, 128, 2, 0.06), (10, 200, 1, 0.03), (144, 1000, 1, 0.06), (120, 160, 14, 0.01)],
)
def test_raw_signal_is_decoded_at_any_bit_rate_sampling_rate_and_display_delay(bit_rate_hz, rate_hz, channels, delay_s):
    rig = {"bit_rate_hz": bit_rate_hz, "rate_hz": rate_hz, "channels": channels, "delay_s": delay_s}
    runs = [record("ABCD" * 2, seed=seed, **rig) for seed in range(2)]
    assert score_recordings(runs, settings(bit_rate_hz=bit_rate_hz)).accuracy == 1


def test_targets_that_were_never_seen_are_predicted():
    codes = {f"T{number}": code for number, code in enumerate(gold_codes(63)[:16])}
    runs = [record(list(codes)[half::2], codes, seed=half) for half in range(2)]
    score = score_recordings(runs, settings(codes=codes))
    assert (score.validation, score.accuracy, score.warnings) == ("leave-one-run-out", 1, ())


@pytest.mark.parametrize("window", [{"split_s": 0.8}, {"window_s": (0.73, 1.9)}])
def test_a_window_that_starts_inside_the_code_keeps_its_phase(window):
    runs = [record("ABCD" * 2, seed=seed, response_uv=6) for seed in range(2)]
    assert score_recordings(runs, settings(**window)).accuracy == 1


def test_an_answer_never_depends_on_what_follows_its_window():
    training, test = record(response_uv=1.5), record(response_uv=1.5, seed=1)
    changed = test.data.copy()
    for event in test.events:
        changed[:, round(event.onset_s * 256) + 128 : round(event.onset_s * 256) + 300] += 5000
    answers = [
        [o.answer for o in score_recordings([training, run], settings(window_s=(0, 0.5))).outcomes if o.run == 1]
        for run in (test, replace(test, data=changed))
    ]
    assert answers[0] == answers[1]


def test_stopping_waits_longer_for_more_confidence_and_to_the_end_for_no_response():
    runs = [record(seed=seed) for seed in range(2)]
    quick, sure = (score_recordings(runs, settings(method="stopping", options={"confidence": c})) for c in (0.7, 0.999))
    assert sure.accuracy == 1
    assert quick.details["mean_time_s"] < sure.details["mean_time_s"] < 1.5
    looking_away = score_recordings([runs[0], record(response_uv=0, seed=2)], settings(method="stopping"))
    assert sum(o.decision_time_s < 2.09 for o in looking_away.outcomes if o.run == 1) <= 1


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("cause", ["noise", "shuffled labels"])
def test_every_method_falls_to_chance(method, cause):
    runs = [record("ABCD" * 8, trial_s=1.05, response_uv=0 if cause == "noise" else 4, seed=seed) for seed in range(2)]
    rng = np.random.default_rng(0)
    for index, run in enumerate(runs if cause != "noise" else []):
        labels = rng.permutation([event.label for event in run.events])
        events = [replace(event, label=str(label)) for event, label in zip(run.events, labels, strict=True)]
        runs[index] = replace(run, events=tuple(events))
    assert score_recordings(runs, settings(method=method)).verdict == "at chance"


@pytest.mark.parametrize("damage", ["flat", "railed", "nan", "copy", "artefact"])
def test_a_damaged_channel_costs_no_accuracy(damage):
    runs = [record("ABCD" * 2, channels=3, seed=seed) for seed in range(2)]
    for run in runs:
        if damage == "artefact":
            run.data[2, 500:700] += np.random.default_rng(0).normal(0, 3000, 200)
        else:
            run.data[2] = {"flat": 0.0, "railed": 256.0, "nan": np.nan, "copy": run.data[1]}[damage]
    assert score_recordings(runs, settings()).accuracy == 1


def test_trials_without_a_code_are_named_and_the_rest_scored():
    run = record()
    run = replace(run, events=(*run.events, Event(0.0, 1.0, "rest")))
    score = score_recordings([run], settings(codes={label: CODES[label] for label in "ABC"}))
    assert (score.trials, score.accuracy) == (12, 1)
    assert "`rest`, `D`" in score.warnings[0]


@pytest.mark.parametrize(
    ("labels", "changes", "message"),
    [
        ("ABAB", {"codes": {}}, "--codes FILE"),
        ("ABAB", {"bit_rate_hz": None}, "--bit-rate"),
        ("ABAB", {"bit_rate_hz": 0.0167}, "No screen"),
        ("ABAB", {"codes": {"A": "0110", "B": "0110"}}, "same code"),
        ("ABAB", {"labels": ("A", "B", "rest")}, "`rest` has no code"),
        ("ABAB", {"window_s": (0, 9)}, "last only 2.1 s"),
        ("A", {"window_s": (0, 1)}, "too little"),
        ("AABBC", {"method": "template"}, "`C` has 1 usable trial"),
    ],
)
def test_what_cannot_be_scored_gets_a_message(labels, changes, message):
    with pytest.raises(InputError, match=message):
        score_recordings([record(labels)], settings(**changes))


def test_reported_response_shows_the_subjects_latency_on_the_best_channel():
    response = score_recordings([record(channels=3, delay_s=0.05)], settings()).details["response"]
    assert response["channel"] == "Oz"
    assert np.argmax(response["uv"]) / response["rate_hz"] == pytest.approx(0.05 + 0.1 + 0.013 + 0.008, abs=0.01)


def test_live_decisions_come_early_and_equal_the_offline_ones():
    calibration, test = record(), record("DCBA", seed=1)
    decoder = make_live_decoder(settings(labels=tuple(CODES)), test.channels, test.rate_hz, None)
    assert decoder.calibrate([calibration]).good
    onsets = [round(event.onset_s * test.rate_hz) for event in test.events]
    decisions = []
    for sample in range(0, test.samples, 37):
        for onset in onsets:
            if sample <= onset < sample + 37:
                decoder.begin(onset, stop_early=True)
        decisions += decoder.push(test.data[:, sample : sample + 37])
    offline = [o for o in score_recordings([calibration, test], settings(method="stopping")).outcomes if o.run == 1]
    assert [decision.label for decision in decisions] == list("DCBA")
    times_s = [(decision.sample - onset) / test.rate_hz for decision, onset in zip(decisions, onsets, strict=True)]
    assert times_s == pytest.approx([outcome.decision_time_s for outcome in offline])
    assert max(times_s) < 1.5


def test_calibration_without_a_response_is_poor():
    decoder = make_live_decoder(settings(labels=tuple(CODES)), ("Oz",), 256.0, 50.0)
    assert not decoder.calibrate([record(response_uv=0)]).good


@pytest.mark.parametrize(
    ("name", "changes", "least"),
    [
        ("cvep_thielen2021", {"window_s": (0, 0.5)}, 0.74),
        ("cvep_thielen2021", {"window_s": (0, 1), "channels": ("Oz",)}, 0.82),
        ("cvep_shifted_gold", {"window_s": (0, 2.1)}, 0.97),
    ],
)
def test_real_recordings_keep_their_accuracy(test_data, name, changes, least):
    folder = test_data / "recordings" / name
    subjects = {path.name[:6] for path in folder.glob("*.edf")}
    chosen = settings(codes=read_codes(folder / "codes.txt"), **changes)
    runs = [[read_recording(path) for path in sorted(folder.glob(f"{subject}*.edf"))] for subject in subjects]
    assert np.mean([score_recordings(own, chosen).accuracy for own in runs]) >= least
