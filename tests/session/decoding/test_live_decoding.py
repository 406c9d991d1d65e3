import numpy as np
import pytest

from runner.core.errors import InputError
from runner.core.recording import MISSED
from runner.scoring.live import Calibration, Decision
from runner.session.decoding import live as live_decoding
from runner.session.decoding.worker import Answered, DecodingWorker, TrialWindow
from runner.session.resuming import interrupted_runs, resume_request
from tests.session.driving import fates, finish, in_trial, record, request_for, run_until, stepped, trials_of
from tests.session.driving import write_protocol as protocol

ARROWS = "{left: {show: arrow, direction: left}, right: {show: arrow, direction: right}}"
CALIBRATE = "{trials: [left, right], role: calibrate, repeat: 2, duration: 1s, gap: 1s}"
TEST = "{trials: [left, right], role: test, duration: 2s, until: decision, feedback: 0.5s, gap: 1s}"
EOG = "channels: [F7, F8]\nscore: {paradigm: eog}\n"


class Spy:
    """Answers `left` half a second into each trial."""

    def __init__(self, verdicts=()):
        self.verdicts, self.fits, self.pushed, self.onset, self.finished_at = list(verdicts), [], 0, None, []

    def calibrate(self, recordings):
        self.fits.append([len(recording.trials) for recording in recordings])
        return Calibration(self.verdicts.pop(0) if self.verdicts else True, "So it went.")

    def push(self, samples):
        self.pushed += samples.shape[1]
        if self.onset is not None and self.pushed >= self.onset + 128:
            self.onset = None
            return [Decision("left", self.pushed)]
        return []

    def begin(self, onset, stop_early):
        self.onset = onset if stop_early else None

    def finish(self, end):
        self.finished_at.append((end, self.pushed))


@pytest.fixture
def spy(monkeypatch):
    spy = Spy()

    def fresh(*_):
        spy.pushed = 0
        return spy

    monkeypatch.setattr(live_decoding, "make_live_decoder", fresh)
    return spy


def study(tmp_path, *steps, more=""):
    return request_for(tmp_path, protocol(tmp_path, f"[{', '.join(steps)}]", ARROWS, EOG + more))


def test_a_decision_ends_its_trial_and_is_stored_with_its_time(tmp_path, spy):
    tests = trials_of(record(study(tmp_path, CALIBRATE, TEST)))[4:]
    assert [(trial.label, trial.answer) for trial in tests] == [("left", "left"), ("right", "left")]
    for trial in tests:
        assert 0.5 <= trial.answer_time_s <= trial.duration_s < 0.7


def test_a_test_uses_the_calibration_since_the_previous_test_or_else_the_latest_fit(tmp_path, spy):
    record(study(tmp_path, CALIBRATE, CALIBRATE, TEST, TEST, CALIBRATE, TEST))
    assert spy.fits == [[8], [4]]


def test_an_answer_uses_no_sample_from_after_its_trial():
    spy, answers = Spy(), []
    worker = DecodingWorker(spy, ("Oz",), 100.0, answers.append)
    worker.open(TrialWindow(7, "test", 50, 250))
    worker.push(np.zeros((1, 1000)))
    assert (spy.finished_at, answers) == ([(250, 250)], [Answered(7, MISSED)])


def test_a_poor_calibration_is_said_at_once_and_offered_again(tmp_path, spy):
    spy.verdicts = [False]
    session = stepped(study(tmp_path, CALIBRATE, TEST))
    view = run_until(session, lambda view: view.stage == "poor_calibration")
    assert (view.prompt, view.trials_done) == ("So it went.", 4)
    session.act("recalibrate")
    assert [status for _, status in fates(finish(session).run)] == ["redone"] * 4 + ["ok"] * 6
    assert spy.fits == [[4], [4]]


def test_a_decoder_that_fails_costs_no_trial(tmp_path, spy):
    spy.calibrate = lambda recordings: 1 / 0
    session = stepped(study(tmp_path, CALIBRATE, TEST))
    assert [(trial.status, trial.answer) for trial in trials_of(finish(session).run)] == [("ok", None)] * 6
    assert any("Live decoding has failed" in line for line in session.log)


@pytest.mark.parametrize(
    ("stop_in", "moved", "fits", "trials"),
    [(6, False, [[4]], 1), (6, True, [[4]], 5), (3, False, [[2, 2]], 4), (3, True, [[4]], 6)],
)
def test_a_resumed_run_keeps_its_calibration_unless_the_electrodes_moved(tmp_path, spy, stop_in, moved, fits, trials):
    session = stepped(request := study(tmp_path, CALIBRATE, TEST))
    run_until(session, in_trial(stop_in))
    session.close()
    spy.fits.clear()
    (interrupted,) = interrupted_runs(request.dataset)
    assert interrupted.has_calibration
    assert len(trials_of(record(resume_request(request.dataset, interrupted, moved)))) == trials
    assert spy.fits == fits


def test_a_saved_calibration_serves_a_later_run(tmp_path):
    with pytest.raises(InputError, match="no saved eog calibration"):
        record(study(tmp_path, TEST, more="calibration: saved"))
    first = record(request_for(tmp_path, "eog-calibration"))
    later = record(study(tmp_path, TEST, more="calibration: saved"))
    assert later.facts.calibration_runs == (first.facts.uid,)
    assert [trial.answer for trial in trials_of(later)] == ["left", "right"]


def test_a_poor_calibration_never_ends_a_pause_that_a_person_asked_for(tmp_path, spy):
    spy.verdicts = [False]
    session = stepped(study(tmp_path, CALIBRATE, TEST), unattended=True)
    run_until(session, lambda view: spy.fits)
    session.act("pause")
    view = run_until(session, lambda view: view.elapsed_s > 30)
    session.close()
    assert (view.stage, view.trials_done) == ("poor_calibration", 4)


def test_a_saved_calibration_that_was_resumed_is_used_whole(tmp_path, spy):
    session = stepped(request := study(tmp_path, CALIBRATE))
    run_until(session, in_trial(4))
    session.close()
    record(resume_request(request.dataset, *interrupted_runs(request.dataset)))
    record(study(tmp_path, TEST, more="calibration: saved"))
    assert spy.fits[-1] == [3, 1]
