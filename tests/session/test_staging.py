"""Frames and degrees in a run, where the rig decides what they come to."""

from dataclasses import replace
from datetime import datetime
from functools import partial

import pytest

from runner.core.errors import InputError
from runner.display.null import NullDisplay
from runner.session.running.start_up import begin_run, check_request
from runner.storage.dataset import Dataset
from runner.storage.settings import RigCalibration
from runner.storage.subjects import Screening, Subject
from tests.session.driving import record, request_for, stepped, trials_of, write_protocol

DISC = "{a: {show: circle, size: 20deg}}"


def test_a_real_run_in_degrees_needs_both_lengths_once(tmp_path, monkeypatch):
    monkeypatch.setenv("SDL_VIDEODRIVER", "dummy")
    protocol = write_protocol(tmp_path, "[{trials: [a], duration: 1s}]", DISC)
    with pytest.raises(InputError, match="--screen-width"):
        check_request(request_for(tmp_path, protocol, device="openeeg:COM3", distance_cm=60))
    first = request_for(tmp_path, protocol, device="openeeg:COM3", screen_width_cm=52.5, distance_cm=60)
    with first.dataset.writing():
        begin_run(first, RigCalibration())
    later = request_for(tmp_path, protocol, device="openeeg:COM3", distance_cm=70)
    check_request(later)
    assert (later.rig.screen_width_cm, later.rig.distance_cm) == (52.5, 70)


def test_a_run_records_its_lengths_and_a_simulation_leaves_none_behind_for_a_real_rig(tmp_path):
    protocol = write_protocol(tmp_path, "[{trials: [a], fixation: 1s, duration: 30 frames}]", DISC)
    request = request_for(tmp_path, protocol, screen_width_cm=50, distance_cm=60)
    run = record(request)
    assert (run.facts.screen_width_cm, run.facts.distance_cm) == (50, 60)
    assert [trial.duration_s for trial in trials_of(run)] == [pytest.approx(0.5, abs=0.005)]
    assert request.dataset.settings().distance_cm is None


@pytest.fixture
def fast_screen(monkeypatch):
    monkeypatch.setattr("runner.display.null.NullDisplay", partial(NullDisplay, refresh_hz=144.0))


def test_a_photosensitive_subject_is_refused_once_the_screen_turns_out_to_be_fast(tmp_path, fast_screen):
    protocol = write_protocol(tmp_path, "[{trials: [a], repeat: 9, duration: 15 frames, gap: 15 frames}]", DISC)
    screening = Screening(at=datetime.now().astimezone(), consent=True, answers={"seizure": True})
    request = replace(request_for(tmp_path, protocol), subject=Subject(code="02").with_screening(screening))
    check_request(request)
    with pytest.raises(InputError, match="more than three times"):
        stepped(request)


def test_on_a_fast_screen_the_next_trial_is_sent_in_time(tmp_path, fast_screen):
    protocol = write_protocol(tmp_path, "[{trials: [a], repeat: 3, duration: 144 frames}]", DISC)
    first, second, third = (trial.onset_s for trial in trials_of(record(request_for(tmp_path, protocol))))
    assert [second - first, third - second] == pytest.approx([1, 1], abs=0.005)


def test_in_a_study_the_subjects_progress_counts_the_other_parts(eegrun, tmp_path):
    write_protocol(tmp_path, "[{trials: [a], duration: 2s}, {rest: 1s}]")
    parts = ", ".join(f"{{protocol: study.yaml, name: {name}}}" for name in "abcd")
    (tmp_path / "visit.yaml").write_text(f"language: cs\nsession: [{parts}]", encoding="utf-8")
    assert eegrun("check", "visit.yaml").err.count("native speaker") == 1
    flags = ["--subject", "01", "--device", "sim", "--speed", "max", "--screened", "--skip", "b", "--reason", "late"]
    assert eegrun("run", "visit.yaml", *flags).status == 0
    plans = [folder.plan() for folder in Dataset(tmp_path / "sessions").folders()]
    assert sorted(plan.other_work_s for plan in plans) == [(0, 4), (2, 2), (4, 0)]
    assert {plan.language.code for plan in plans} == {"cs"}
