from dataclasses import replace

import pytest

from runner.devices.sim import SimulatedAmplifier
from runner.display.commands import Alert, Open, Play
from runner.display.null import NullDisplay
from runner.session.running.conductor import Conductor
from runner.session.running.links import SteppedDisplay
from runner.session.running.run import Run
from runner.storage.bids.events_table import read_events
from runner.storage.journal.history import read_history
from tests.session.driving import fates, finish, in_trial, record, request_for, run_until, stepped, trials_of
from tests.session.driving import write_protocol as protocol

TWO_BLOCKS = "[{trials: [a, b], duration: 2s, gap: 1s}, {rest: 5s}, {trials: [b], duration: 2s}]"


@pytest.fixture
def session(tmp_path):
    session = stepped(request_for(tmp_path, protocol(tmp_path, TWO_BLOCKS)))
    yield session
    session.close()


def test_steps_follow_each_other_with_no_time_between(tmp_path):
    run = record(request_for(tmp_path, protocol(tmp_path, "[{trials: [a, b], repeat: 3, duration: 1.5s, gap: 0.5s}]")))
    trials = trials_of(run)
    assert [trial.onset_s - trials[0].onset_s for trial in trials] == pytest.approx(range(0, 12, 2), abs=1e-4)
    assert [trial.duration_s for trial in trials] == pytest.approx([1.5] * 6, abs=1e-4)


def test_a_pause_cuts_the_trial_and_plays_it_again(session):
    run_until(session, in_trial(2))
    session.act("pause")
    paused_at = session.view().elapsed_s
    assert run_until(session, lambda view: view.elapsed_s > paused_at + 10).stage == "paused"
    session.act("confirm")
    run = finish(session).run
    assert fates(run) == [("a", "ok"), ("b", "cut"), ("b", "ok"), ("b", "ok")]
    bad = {event.label: event for event in read_events(run.file("events.tsv")) if event.is_bad}
    assert bad["BAD_trial"].onset_s == trials_of(run)[1].onset_s
    assert bad["BAD_pause"].duration_s == pytest.approx(10, abs=0.3)


@pytest.mark.parametrize(
    ("action", "expected"),
    [
        ("redo_trial", "a:ok b:redone b:ok b:ok"),
        ("redo_block", "a:redone b:redone a:ok b:ok b:ok"),
        ("skip", "a:ok b:cut b:ok"),
        ("mark_bad", "a:ok b:spoiled b:ok"),
        ("abort", "a:ok b:cut"),
    ],
)
def test_each_act_of_the_operator_shows_in_the_saved_run(session, action, expected):
    run_until(session, in_trial(2))
    session.act(action)
    run = finish(session).run
    assert " ".join(map(":".join, fates(run))) == expected
    assert action in [note.what for note in read_history(session.request.dataset.folder(run.key).path).notes]


def test_the_last_trial_can_be_redone_in_the_rest_that_follows_it(session):
    run_until(session, lambda view: view.step and view.step.kind == "rest")
    session.act("redo_trial")
    assert fates(finish(session).run) == [("a", "ok"), ("b", "redone"), ("b", "ok"), ("b", "ok")]


def test_an_operator_step_waits_until_it_is_confirmed(tmp_path):
    steps = "[{operator: Gel.}, {trials: [a], duration: 1s}, {operator: Swap.}, {trials: [b], duration: 1s}]"
    session = stepped(request_for(tmp_path, protocol(tmp_path, steps)))
    view = run_until(session, lambda view: view.elapsed_s > 30)
    assert (session.placement, view.stage, view.prompt, view.trials_done) == ("Gel.", "waiting", "Swap.", 1)
    session.act("confirm")
    assert finish(session).ending == "complete"


def losing_samples_while(monkeypatch, condition):
    """The simulated amplifier drops its samples whenever `condition()`."""
    read, dropped = SimulatedAmplifier.read, []

    def lossy(self):
        chunks = read(self)
        if condition():
            dropped.extend(chunks)
            return []
        if chunks and dropped:
            dropped.clear()
            return [replace(chunks[0], after_break=True)]
        return chunks

    monkeypatch.setattr(SimulatedAmplifier, "read", lossy)


def test_a_trial_with_lost_samples_comes_again_at_most_twice(session, monkeypatch):
    views = [session.view()]
    losing_samples_while(
        monkeypatch,
        lambda: views[-1].phase == "main" and views[-1].step.label == "a" and 0.7 < views[-1].phase_left_s < 1.2,
    )
    run_until(session, views.append)
    run = session.close().run
    assert fates(run) == [("a", "spoiled"), ("b", "ok"), ("a", "spoiled"), ("a", "spoiled"), ("b", "ok")]
    assert run.facts.lost_samples == views[-1].lost_samples > 0
    assert "left out" in session.log[-1]


def test_a_silent_amplifier_pauses_the_run_until_it_sends_again(session, monkeypatch):
    run_until(session, in_trial(1))
    silent = [True]
    losing_samples_while(monkeypatch, lambda: silent)
    view = run_until(session, lambda view: view.stage == "paused")
    assert "stopped sending" in view.prompt
    session.act("confirm")
    assert session.view().stage == "paused"
    silent.clear()
    run_until(session, lambda view: not view.alarms)
    session.act("confirm")
    assert [label for label, status in fates(finish(session).run) if status == "ok"].count("a") == 1


def test_a_suspend_pauses_the_run_and_shows_as_a_gap_of_its_length(session):
    run_until(session, in_trial(1))
    session._clock.slept_ns += 20 * 10**9
    assert "asleep" in run_until(session, lambda view: view.stage == "paused").prompt
    session.act("confirm")
    assert finish(session).run.facts.lost_samples == pytest.approx(20 * 256, abs=1)


def test_a_night_of_sleep_ends_the_run_and_keeps_it(session):
    run_until(session, in_trial(2))
    session._clock.slept_ns += 8 * 3600 * 10**9
    outcome = finish(session)
    assert (outcome.ending, fates(outcome.run)[0]) == ("interrupted", ("a", "ok"))
    assert "over 15 minutes" in outcome.error.cause


def test_changing_the_wall_clock_moves_no_marker(session):
    run_until(session, in_trial(1))
    session._clock.wall_offset_ns -= 3600 * 10**9
    first, second, _ = trials_of(finish(session).run)
    assert second.onset_s - first.onset_s == pytest.approx(3, abs=1e-4)
    assert any("changed by -3600 s" in line for line in session.log)


def test_a_channel_that_goes_flat_raises_an_alarm(session, monkeypatch):
    run_until(session, in_trial(1))
    make = SimulatedAmplifier.make
    monkeypatch.setattr(SimulatedAmplifier, "make", lambda *a: make(*a) * ([[0]] + [[1]] * 7))
    sent, send = [], SteppedDisplay.send
    monkeypatch.setattr(SteppedDisplay, "send", lambda self, command: (sent.append(command), send(self, command)))
    (alarm,) = run_until(session, lambda view: view.alarms).alarms
    assert Alert(text=alarm.cause) in sent
    assert (alarm.source, alarm.blocks) == ("channel F7", False)


def test_a_fault_of_our_own_still_saves_the_run(tmp_path, monkeypatch):
    monkeypatch.setattr(Conductor, "_drive_feedback", lambda self: 1 / (len(self.engine.trials) - 2))
    session = Run(replace(request_for(tmp_path, protocol(tmp_path, TWO_BLOCKS)), speed=1e9, unattended=True))
    session.open()
    outcome = session.wait()
    assert fates(outcome.run) == [("a", "ok"), ("b", "cut")]
    assert "ZeroDivisionError" in outcome.error.cause


@pytest.mark.parametrize("action", ["redo_trial", "skip"])
def test_a_stimulus_that_is_cut_short_does_not_run_into_the_next(session, action):
    run_until(session, in_trial(1))
    session.act(action)
    cut, following, *_ = trials_of(finish(session).run)
    assert following.onset_s - cut.end_s > 1


@pytest.mark.parametrize("ignored", [Open, Play])
def test_a_window_that_never_answers_is_reported(tmp_path, monkeypatch, ignored):
    handle = NullDisplay.handle
    monkeypatch.setattr(NullDisplay, "handle", lambda self, order: isinstance(order, ignored) or handle(self, order))
    session = stepped(request_for(tmp_path, protocol(tmp_path, TWO_BLOCKS), channels=("Oz",)))
    view = run_until(session, lambda view: view.stage == "paused" or view.elapsed_s > 70)
    session.close()
    assert "stopped responding" in view.prompt


def test_a_trial_whose_dropped_frames_changed_its_stimulus_is_played_again(session, monkeypatch):
    poll = SteppedDisplay.poll

    def dropping(self):
        spoil = {"dropped": 3, "spoiled": True}
        return [r.model_copy(update=spoil) if r.kind == "ended" and r.attempt == 1 else r for r in poll(self)]

    monkeypatch.setattr(SteppedDisplay, "poll", dropping)
    assert fates(finish(session).run) == [("a", "spoiled"), ("b", "ok"), ("a", "ok"), ("b", "ok")]
    assert any("spoiled by dropped frames" in line for line in session.log)
