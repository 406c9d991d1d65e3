import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from runner.core.errors import InputError
from runner.core.recording import LOST_SAMPLES, MISSED, Event
from runner.core.score_settings import ScoreSettings
from runner.scoring.score import Score
from runner.scoring.scorer import guess_paradigm, score_live
from tests.scoring.signals import EYES, FLICKER, make_run, make_runs, score, with_events
from tests.scoring.test_validation import LABELS, METHODS

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.fixture
def runs():
    return make_runs(FLICKER * 3, size_uv=8)


def test_a_score_adds_up_and_survives_json(runs):
    result = score(runs)
    assert (result.trials, result.correct, result.wrong, result.missed) == (18, 18, 0, 0)
    assert result.confusion == {label: {label: 6} for label in FLICKER}
    assert result.itr_bits_per_min == pytest.approx(np.log2(3) * 60 / 2.5, rel=0.01)
    assert Score.model_validate_json(result.model_dump_json()) == result


def test_any_subset_of_the_outcomes_has_a_score_of_its_own(runs):
    result = score(runs)
    second = result.subset([outcome for outcome in result.outcomes if outcome.run == 1])
    assert (second.trials, second.chance, second.p_value) == (9, 1 / 3, pytest.approx(3**-9))
    assert result.subset([outcome for outcome in result.outcomes if outcome.label == "rest"]).chance == 1 / 3


def test_spoiled_trials_and_those_with_a_long_gap_are_excluded(runs):
    first = with_events(runs[0], lambda i, _: {"status": "redone" if i == 0 else "ok"})
    inside, between = Event(runs[1].events[1].onset_s + 1, 0.2, LOST_SAMPLES), Event(0, 0.5, LOST_SAMPLES)
    result = score([first, replace(runs[1], events=(*runs[1].events, inside, between))])
    assert (result.trials, result.excluded) == (16, 2)


def test_a_trial_that_the_recording_cuts_short_is_excluded(runs):
    assert score([runs[0], replace(runs[1], data=runs[1].data[:, :-400])]).excluded == 1


def test_runs_may_differ_in_rate_channel_order_and_spelling(runs):
    other = make_run(FLICKER * 3, 1, 8, rate_hz=257.14)
    spelling = {"13Hz": "13 hz", "20Hz": "20.0 Hz", "rest": "Rest"}
    other = replace(other, data=other.data[::-1], channels=("o1", "EEG OZ"))
    result = score([runs[0], with_events(other, lambda _, event: {"label": spelling[event.label]})])
    assert (result.labels, result.channels, result.correct) == (FLICKER, ("Oz", "O1"), 18)


def test_annotations_that_are_no_class_are_ignored_with_a_note(runs):
    result = score([replace(run, events=(Event(0, 0, "Recording starts"), *run.events)) for run in runs])
    assert result.trials == 18
    assert result.warnings == ("Ignored, as no class of ssvep: `Recording starts`.",)


def test_markers_get_their_length_from_the_window(runs):
    markers = [with_events(run, lambda *_: {"duration_s": 0.0}) for run in runs]
    assert score(markers, window_s=(0, 2)).outcomes == score(runs, window_s=(0, 2)).outcomes
    with pytest.raises(InputError, match="--window"):
        score(markers)


def test_a_trial_that_is_a_frame_short_still_fills_its_window(runs):
    short = [with_events(run, lambda *_: {"duration_s": 2 - 1 / 60}) for run in runs]
    result = score(short, window_s=(0, 2), split_s=1)
    assert (result.trials, result.independent_trials, result.warnings) == (36, 18, ())


def test_unnamed_inputs_are_never_scored(runs):
    assert score([replace(run, kinds=("MISC", "EEG")) for run in runs]).channels == ("O1",)
    with pytest.raises(InputError, match="No channel is named"):
        score([replace(run, kinds=("MISC", "MISC")) for run in runs])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"window_s": (1, 9)}, "trials last only 2 s"),
        ({"window_s": (1, 1.1)}, "too short"),
        ({"split_s": 5}, "do not fit"),
        ({"split_s": 0}, "too short"),
        ({"method": "fusoin"}, "Did you mean `fusion`"),
        ({"channels": ("Cz",)}, "no channel Cz"),
        ({"paradigm": "eyes"}, "the labels are `13Hz`"),
        ({"method": "ratio", "options": {"thresholds": {"14Hz": 1}}}, "no target"),
        ({"method": "ratio", "options": {"thresholds": {"13Hz": -1}}}, "thresholds"),
    ],
)
def test_wrong_settings_get_a_clear_message(runs, settings, message):
    with pytest.raises(InputError, match=message):
        score(runs, **settings)


@pytest.mark.parametrize(("paradigm", "label"), [("ssvep", "13Hz"), ("eyes", "eyes_open"), ("bands", "relax")])
def test_a_single_class_gets_a_clear_message(paradigm, label):
    with pytest.raises(InputError, match=r"at least two classes|no trial of `eyes_closed`"):
        score([make_run([label] * 6)], paradigm)


def test_a_class_that_the_protocol_names_but_no_trial_holds_is_noted():
    result = score(make_runs(("13Hz", "20Hz") * 4, size_uv=8), labels=FLICKER)
    assert (result.correct, result.chance) == (16, 0.5)
    assert "There is no scored trial of `rest`." in result.warnings


@pytest.mark.parametrize(("paradigm", "method"), METHODS)
def test_every_method_bears_dead_channels_holes_and_offsets(paradigm, method):
    runs = make_runs(LABELS[paradigm] * 6, size_uv=12, channels=("Oz", "O1", "O2", "Pz", "Cz", "Fz"), locked=True)
    for run in runs:
        run.data[0] += 40_000
        run.data[1] = run.data[0]
        run.data[2], run.data[3] = 187_500, np.nan
        run.data[4, 1200:2200] = 0
    runs[0].data[5, 300] = np.nan
    result = score(runs, paradigm, method=method)
    assert (result.channels, result.excluded) == (("Oz", "O1", "Cz", "Fz"), 1)
    assert result.verdict == "above chance"


@pytest.mark.parametrize("value", [0.0, 500.0, np.nan])
def test_a_recording_without_signal_gets_a_clear_message(runs, value):
    with pytest.raises(InputError, match="no signal to score"):
        score([replace(run, data=np.full_like(run.data, value)) for run in runs])


def test_the_live_result_is_the_stored_answers_whatever_the_signal():
    answers = ["13Hz", "20Hz", "13Hz", MISSED, "20Hz", None]
    run = with_events(
        make_run(FLICKER * 2),
        lambda i, _: {
            "role": "test" if answers[i] else "calibrate",
            "answer": answers[i],
            "answer_time_s": 1.5,
            "status": "spoiled" if i == 4 else "ok",
            "groups": {"series": 1},
        },
    )
    result = score_live([replace(run, data=run.data * 0)], ScoreSettings(paradigm="ssvep", labels=FLICKER))
    assert (result.validation, result.correct, result.wrong, result.missed, result.excluded) == ("live", 2, 1, 1, 1)
    assert (result.outcomes[0].decision_time_s, result.outcomes[0].groups) == (1.5, {"series": 1})
    assert score_live([make_run(FLICKER)], ScoreSettings(paradigm="ssvep")) is None


@pytest.mark.parametrize(
    ("labels", "paradigm"),
    [(["13 Hz", "rest"], "ssvep"), (["Eyes Open", "EC"], "eyes"), (["T0", "T1"], None), (["13Hz", *EYES], None)],
)
def test_the_paradigm_is_guessed_only_from_plain_labels(labels, paradigm):
    assert guess_paradigm(labels) == paradigm


def test_paradigms_and_scores_import_without_the_slow_libraries():
    code = "import sys, runner.scoring.score, runner.paradigms.ssvep, runner.paradigms.eyes; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, encoding="utf-8", check=True).stdout
    assert not {"scipy", "sklearn"} & set(loaded.split())


@pytest.mark.parametrize(
    ("paradigm", "method", "hum_hz"), [("eyes", "spectral", 50.2), ("ssvep", "fusion", 59.7), ("ssvep", "cca", 49.8)]
)
def test_strong_hum_beside_the_mains_frequency_costs_no_accuracy(paradigm, method, hum_hz):
    labels = LABELS[paradigm]
    runs = make_runs(labels * 6, size_uv=4)
    phases = 2 * np.pi * hum_hz * np.arange(runs[0].samples) / runs[0].rate_hz
    hum_uv = 1000 * np.sin([phases, phases + 1]) + 100 * np.sin(2 * phases)
    hummed = [replace(run, data=run.data + size * hum_uv) for run, size in zip(runs, (1, 2), strict=True)]
    clean, noisy = (score(each, paradigm, method=method).accuracy for each in (runs, hummed))
    assert noisy > clean - 0.05 > 0.7


def test_annotations_that_are_no_class_do_not_shorten_the_gaps(runs):
    marked = [replace(r, events=(*r.events, *(Event(e.onset_s + 1, 0, "cough") for e in r.events))) for r in runs]
    assert score(marked).itr_bits_per_min == score(runs).itr_bits_per_min
