"""From a question on the screen to its answer in the dataset."""

from runner.core.recording import Reply
from runner.display.commands import Press
from runner.formats import read_recording
from runner.session.running.autopilot import SimulatedFingers
from tests.session.driving import finish, record, request_for, run_until, stepped, write_protocol

QUESTIONS = """questions:
  mood: {text: How do you feel, scale: -3..3}
  side: {text: Which side, choices: [left, =right]}
"""
TRIAL = "{trials: [a], duration: 1s}"


def replies(run):
    return [event.reply for event in run.events() if event.reply]


def asked(name):
    return lambda view: view.phase == "main" and view.step.name == name


def test_the_simulated_subject_answers_every_round_and_answers_are_no_trials(tmp_path):
    steps = f"[{{repeat: 3, name: round, steps: [{TRIAL}, {{ask: [mood, side], about: a}}]}}]"
    run = record(request_for(tmp_path, write_protocol(tmp_path, steps, more=QUESTIONS)))
    events = [event for event in run.events() if event.reply]
    assert [(e.reply.question, e.reply.about, e.groups["round"]) for e in events] == [
        (name, "a", number) for number in (1, 2, 3) for name in ("mood", "side")
    ]
    assert len({event.reply.number for event in events[::2]}) > 1
    assert all(2.9 < event.duration_s < 3.2 for event in events)
    for recording in (run.load(), read_recording(run.signal_path)):
        assert [trial.label for trial in recording.trials] == ["a"] * 3


def test_simulated_subjects_differ_under_one_seed(tmp_path):
    protocol = write_protocol(tmp_path, "[{ask: q}]", more="questions: {q: {text: How, scale: 0..100}}")
    first, second = (replies(record(request_for(tmp_path, protocol, subject))) for subject in ("01", "02"))
    assert first != second


def test_a_pause_forgets_the_mark_and_the_operator_answers_only_the_question_on_the_screen(tmp_path, monkeypatch):
    monkeypatch.setattr(SimulatedFingers, "tick", lambda self: None)
    request = request_for(tmp_path, write_protocol(tmp_path, "[{ask: [mood, side]}, {ask: mood}]", more=QUESTIONS))
    session, (mood, side, _) = stepped(request), request.plan.steps

    def press(*keys):
        for key in keys:
            session._conductor.parts.display.send(Press(key=key))

    run_until(session, asked("mood"))
    press("3")
    run_until(session, lambda view: view.chosen == 3)
    session.act("confirm")
    session.act("pause")
    session.reply(mood, 1)
    session.act("resume")
    assert run_until(session, asked("mood")).chosen is None
    press("return", "-", "2", "return")
    run_until(session, asked("side"))
    session.reply(mood, 1)
    session.reply(side, 2)
    press("1", "return")
    run_until(session, asked("mood"))
    session.act("skip")
    assert replies(finish(session).run) == [Reply("mood", -2), Reply("side", 2, "=right", by="operator")]
    assert sum("was not stored" in line for line in session.log) == 2
