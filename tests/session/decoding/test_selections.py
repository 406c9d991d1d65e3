"""Windows that precede, outlast and overlap their stimuli, marks, and free control."""

import numpy as np
import pytest

from runner.core.recording import COMMAND
from runner.scoring.live import Decision
from runner.scoring.scorer import score_live, score_recordings
from runner.session.decoding.worker import Answered, DecodingWorker, TrialWindow
from runner.stimuli.fixation import Fixation
from tests.session import probe
from tests.session.decoding.test_live_decoding import Spy
from tests.session.driving import fates, finish, in_trial, record, run_until, stepped, trials_of
from tests.session.engine.test_engine import losing_samples_while

QUICK = "{{trials: [a, b], role: {}, repeat: 3, duration: 0.1s, gap: 0.1s}}"
RATE_HZ = 256


@pytest.fixture(autouse=True)
def _probe(monkeypatch):
    probe.install(monkeypatch)


def live_and_offline(run, count):
    """The selections of the last trials, as each of the two saw them."""
    live, trained = probe.SEEN[-count:], probe.TRAINED[0]
    score_recordings([run.load()], run.facts.score)
    return [*trained, *live], [*probe.TRAINED[-1], *probe.SEEN[-count:]]


@pytest.mark.parametrize(("score", "window_s"), [("", (-0.1, 0.8)), (", window: -200..5000ms", (-0.2, 5))])
def test_overlapping_windows_are_cut_alike_live_and_offline_up_to_the_last(tmp_path, score, window_s):
    steps = [QUICK.format("calibrate"), QUICK.format("test")]
    run = record(probe.study(tmp_path, steps, f"{{paradigm: evoked{score}}}"))
    trials = trials_of(run)
    assert np.diff([trial.onset_s for trial in trials[6:]]) == pytest.approx(0.2, abs=0.001)
    assert score_live([run.load()], run.facts.score).trials == 6
    expected = [
        [(trial.onset_s + window_s[0]) * RATE_HZ, (trial.onset_s + window_s[1]) * RATE_HZ - 1] for trial in trials
    ]
    for selections in live_and_offline(run, 6):
        np.testing.assert_allclose([probe.numbers(selection) for selection in selections], expected, atol=1.5)


def test_marks_reach_the_decoder_alike_live_and_offline_and_lengthen_the_window(tmp_path, monkeypatch):
    def every_twelfth_frame(self, moment):
        return ("x", f"n{moment.frame // 12}") if moment.frame % 12 == 0 else ()

    monkeypatch.setattr(Fixation, "marks_at", every_twelfth_frame)
    steps = [f"{{trials: [a, b], role: {role}, duration: 1s}}" for role in ("calibrate", "test")]
    run = record(probe.study(tmp_path, steps, "evoked"))
    for selections in live_and_offline(run, 2):
        assert len(selections) == 4
        for selection in selections:
            assert [mark.items for mark in selection.marks] == [("x", f"n{n}") for n in range(5)]
            assert [mark.onset_s for mark in selection.marks] == pytest.approx([0.1, 0.3, 0.5, 0.7, 0.9], abs=0.006)
            assert selection.epoch.shape[1] == pytest.approx(1.7 * RATE_HZ, abs=2)


def test_a_gap_after_the_stimulus_spoils_a_trial_whose_window_it_is_in(tmp_path, monkeypatch):
    session = stepped(probe.study(tmp_path, ["{trials: [a], role: test, duration: 0.1s, gap: 3s}"], "evoked"))
    views = [session.view()]
    losing_samples_while(
        monkeypatch,
        lambda: views[-1].phase == "gap" and views[-1].elapsed_s < 6 and 2.3 < views[-1].phase_left_s < 2.7,
    )
    run_until(session, views.append)
    assert fates(session.close().run) == [("a", "spoiled"), ("a", "ok")]


def test_a_pause_inside_a_window_has_its_trial_played_again(tmp_path):
    session = stepped(probe.study(tmp_path, ["{trials: [a, b], role: test, duration: 0.1s, gap: 0.4s}"], "evoked"))
    run_until(session, in_trial(2))
    session.act("pause")
    session.act("confirm")
    assert fates(finish(session).run) == [("a", "spoiled"), ("b", "cut"), ("b", "ok"), ("a", "ok")]


def test_a_decoder_that_cannot_stop_early_answers_each_whole_selection_of_a_free_step(tmp_path):
    run = record(
        probe.study(
            tmp_path, ["{trials: [a], role: calibrate, duration: 2s}", "{trials: [b], free: true, duration: 7s}"]
        )
    )
    free = trials_of(run)[-1]
    commands = [event.onset_s - free.onset_s for event in run.load().events if event.label == COMMAND]
    assert commands == pytest.approx([2, 4, 6], abs=0.2)


class Sure(Spy):
    """It stops early, and would guess if it were made to."""

    stops_early = True

    def __init__(self):
        super().__init__()
        self.onsets, self.marks = [], []

    def begin(self, onset, stop_early):
        super().begin(onset, stop_early)
        self.onsets.append(onset)

    def mark(self, sample, items):
        self.marks.append((self.onsets[-1], sample))

    def finish(self, end):
        self.onset = None
        return Decision("guess", end)


def play(decoder, *windows, marks=()):
    answers = []
    worker = DecodingWorker(decoder, ("Oz",), 100.0, answers.append)
    for window in windows:
        worker.open(window)
    for attempt, sample in marks:
        worker.mark(attempt, sample, ("x",))
    for _ in range(600):
        worker.push(np.zeros((1, 1)))
    return answers


def test_free_selections_begin_in_step_with_the_codes():
    decoder = Sure()
    answers = play(decoder, TrialWindow(1, "free", 10, 600, stop_early=True, longest=300, cycle=100.4))
    assert (decoder.onsets[:3], answers) == ([10, 211, 412], [Answered(None, "left")] * 3)


def test_free_control_forces_no_guess_out_of_a_decoder_that_knows_when_it_is_sure(tmp_path, monkeypatch):
    monkeypatch.setattr(probe.Telling, "predict_early", lambda self, epoch: None, raising=False)
    steps = ["{trials: [a], free: true, duration: 3s}"]
    run = record(probe.study(tmp_path, steps, "{paradigm: probe, window: 0s..1s}"))
    assert len(probe.SEEN) >= 3
    assert not any(event.label == COMMAND for event in run.load().events)


def test_each_of_several_open_windows_gets_its_own_marks():
    decoder = Sure()
    play(decoder, TrialWindow(1, "test", 0, 100), TrialWindow(2, "test", 20, 120), marks=[(1, 5), (2, 25)])
    assert decoder.marks == [(0, 5), (20, 25)]


def test_a_live_decoder_that_knows_no_marks_still_answers_overlapping_windows():
    spy = Spy()
    answers = play(spy, TrialWindow(1, "test", 0, 100), TrialWindow(2, "test", 20, 120), marks=[(1, 5), (2, 25)])
    assert ([answer.attempt for answer in answers], spy.finished_at) == ([1, 2], [(100, 100), (120, 120)])
