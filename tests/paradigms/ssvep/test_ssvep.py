from dataclasses import replace

import numpy as np
import pytest

from runner.core.errors import InputError
from runner.core.labels import named_frequency_hz
from runner.core.recording import Event, Recording
from runner.core.score_settings import ScoreSettings
from runner.paradigms.ssvep import PARADIGM
from runner.scoring.live import make_live_decoder
from tests.scoring.signals import FLICKER, make_run, make_runs, public_subjects, score, shuffled, with_events


@pytest.mark.parametrize(
    ("label", "hz"),
    [("13Hz", 13), ("13 Hz", 13), ("8.57hz", 8.57), ("8,57 HZ", 8.57), ("LED_2_20_Hz", 20), ("2", None), ("0Hz", None)],
)
def test_labels_name_their_frequency(label, hz):
    assert named_frequency_hz(label) == hz


def test_a_protocol_may_call_its_targets_anything():
    names = {"13Hz": "yes", "20Hz": "no", "rest": "away"}
    runs = [with_events(run, lambda _, e: {"label": names[e.label]}) for run in make_runs(FLICKER * 3, size_uv=8)]
    assert score(runs, labels=("yes", "no", "away"), frequencies_hz={"yes": 13, "no": 20}).accuracy == 1


def test_classes_that_flicker_alike_are_a_fault():
    settings = ScoreSettings(paradigm="ssvep", labels=("a", "b", "c", "d"), frequencies_hz={"a": 13, "b": 13})
    assert [label for label, _, _ in PARADIGM.faults(settings)] == ["b", "d"]


def test_the_method_phase_is_refused_live_without_the_phases():
    settings = ScoreSettings(paradigm="ssvep", method="phase", labels=FLICKER[:2])
    with pytest.raises(InputError, match="whose phases are known"):
        make_live_decoder(settings, ("Oz",), 256.0, None)


def test_a_target_above_half_the_rate_is_refused():
    with pytest.raises(InputError, match="half the sampling rate"):
        score([make_run(["13Hz", "200Hz"] * 3)])


@pytest.mark.parametrize("method", ["fusion", "wcca", "cca", "fbcca"])
def test_hum_on_a_harmonic_does_not_pass_for_its_target(method):
    runs = make_runs(("20Hz", "30Hz") * 4, size_uv=4)
    for run in runs:
        run.data[:] += 200 * np.sin(2 * np.pi * 60.02 * np.arange(run.samples) / run.rate_hz)
    assert score(runs, method=method).accuracy == 1


@pytest.mark.parametrize("method", ["fusion", "wcca"])
def test_a_target_on_anothers_harmonic_is_told_from_it(method):
    assert score(make_runs(("10Hz", "20Hz") * 4, size_uv=8), method=method).accuracy == 1


@pytest.mark.parametrize("size_uv", [1.5, 3000])
@pytest.mark.parametrize("method", ["fusion", "wcca", "cca"])
def test_long_files_with_a_wrong_rate_score_well_however_strong_the_response(method, size_uv):
    files = []
    for seed, label in enumerate(FLICKER * 3):
        true = make_run([label], seed, size_uv, trial_s=20, gap_s=0, channels=("Oz",), rate_hz=1800 / 7)
        files.append(Recording(true.data, 256.0, true.channels, (Event(0, true.samples / 256, label),)))
    assert score(files, method=method).correct >= 8


@pytest.mark.parametrize("method", [method for method in PARADIGM.method_names if method != "phase"])
def test_a_photodiode_with_no_noise_scores_fully(method):
    noisy, quiet = make_runs(FLICKER * 3, size_uv=200, locked=True), make_runs(FLICKER * 3, size_uv=0, locked=True)
    runs = [replace(run, data=run.data - 0.9999 * noise.data) for run, noise in zip(noisy, quiet, strict=True)]
    result = score(runs, method=method)
    assert [result.confusion[label] for label in FLICKER[:2]] == [{"13Hz": 6}, {"20Hz": 6}]


@pytest.mark.parametrize("method", ["fusion", "wcca"])
def test_a_huge_line_that_is_slightly_off_its_frequency_is_not_whitened_away(method):
    runs = [replace(run, rate_hz=256.3) for run in make_runs(FLICKER * 3, size_uv=5000, trial_s=4, channels=("Oz",))]
    assert score(runs, method=method, window_s=(0.3, 3.5)).accuracy > 0.9


@pytest.mark.parametrize("rate_hz", [125.0, 1000.0])
def test_slow_and_fast_amplifiers_both_work(rate_hz):
    assert score(make_runs(FLICKER * 3, size_uv=8, rate_hz=rate_hz)).accuracy > 0.9


def test_fusion_gains_from_a_response_that_is_locked_to_the_onset():
    free, locked = (
        score(make_runs(FLICKER * 20, size_uv=1.1, channels=("Oz",), locked=locked)).accuracy
        for locked in (False, True)
    )
    assert locked > free + 0.05


def test_the_classic_method_takes_the_users_thresholds_and_counts_the_studys_questions():
    runs = [make_run(FLICKER * 3, size_uv=8)]
    result = score(runs, method="ratio", options={"thresholds": {"13 Hz": "1e6", "20Hz": "0,001"}})
    assert result.validation == "no training"
    assert result.confusion == {label: {"20Hz": 3} for label in FLICKER}
    assert result.details["detections"] == {"questions": 18, "correct": 9, "thresholds": {"13Hz": 1e6, "20Hz": 0.001}}


def test_public_recordings_score_as_documented(test_data):
    subjects = public_subjects(test_data, "ssvep_exo").values()
    assert np.mean([score(runs, window_s=(1, 5)).accuracy for runs in subjects]) >= 0.93
    assert np.mean([score(runs, window_s=(1, 5), channels=("Oz",)).accuracy for runs in subjects]) >= 0.69


def test_close_targets_on_one_electrode_and_one_locked_second_score_as_documented(test_data):
    subjects = public_subjects(test_data, "ssvep_avi").values()
    assert np.mean([score(runs, window_s=(0, 16), split_s=4).accuracy for runs in subjects]) >= 0.75
    assert score(public_subjects(test_data, "ssvep_cyton_led")["sub-01"], window_s=(0.14, 1.14)).accuracy >= 0.5


def test_a_real_subject_with_no_response_and_shuffled_labels_are_at_chance(test_data):
    subjects = public_subjects(test_data, "ssvep_muse")
    responding = subjects["sub-01"][:2]
    assert score(responding).accuracy > 0.95
    assert score(shuffled(responding)).verdict == "at chance"
    assert score(subjects["sub-04"][:5]).verdict == "at chance"
