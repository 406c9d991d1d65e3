"""The signal check and the run, against a session that stands still."""

from contextlib import asynccontextmanager
from pathlib import Path

import numpy as np
from textual import events

from runner.core.chart import Chart, Curve
from runner.protocols.plan import Step
from runner.protocols.question import Question
from runner.session.run_options import prepare_request
from runner.session.view import Alarm, LiveScore, Marker
from runner.storage.journal.entries import Screen
from runner.storage.journal.run_folder import Rig
from runner.tui.app import RunApp
from tests.tui.driving import GOOD, HUM, driven, operating

TARGETS = """\
version: 1
name: targets
title: Two targets at once
conditions:
  13Hz: {show: flicker, frequency: 13, position: left}
  15Hz: {show: flicker, frequency: 15, position: right}
steps: [{rest: 4s}, {trials: [13Hz, 15Hz], together: true, role: test, repeat: 6, cue: 1s, duration: 3s}]
score: {paradigm: ssvep}
"""


def request_for(dataset, screened=True):
    Path("targets.yaml").write_text(TARGETS, encoding="utf-8")
    rig = Rig(device="openeeg:COM3", channels=("O1", "O2"), reference="Fpz")
    return prepare_request(dataset, "targets.yaml", "01", rig, seed=1, screened=screened)


@asynccontextmanager
async def mid_trial(dataset, still):
    request = request_for(dataset)
    step, *upcoming = request.plan.steps[4:8]
    still.show(stage="running", step=step, phase="main", phase_left_s=1.5, upcoming=tuple(upcoming))
    still.show(trials_done=3, trials_total=12, elapsed_s=16, left_s=36, markers=(Marker(1660, step.label),))
    still.show(live_score=LiveScore(2, 1, 0, ("13Hz", "15Hz")), dropped_frames=1, screen=Screen(timing_verified=True))
    async with operating(RunApp(request)) as operator:
        await operator.sees("Running", "3 of 12")
        yield operator


@driven
async def test_a_bad_channel_gets_advice_and_is_overruled_only_on_purpose(dataset, still):
    still.show(quality={"O1": GOOD, "O2": HUM})
    async with operating(RunApp(request_for(dataset))) as operator:
        await operator.sees("Mend 1 channel")
        await operator.snapshot("signal-check")
        await operator.press("enter", "enter", "n")
        assert still.acts == []
        await operator.press("enter", "y")
        await operator.until(lambda: still.acts == ["confirm"])
        await operator.press("q", "y")
        await operator.until(lambda: still.is_closed)


@driven
async def test_space_and_escape_pause_whatever_is_open_and_never_resume(dataset, still):
    async with mid_trial(dataset, still) as operator:
        await operator.snapshot("run")
        for opener, title in (("?", "Help: Run"), ("l", "Log, latest"), ("n", "─ Note"), ("r", "Redo"), ("q", "End")):
            await operator.press(opener)
            await operator.sees(title)
            still.acts.clear()
            await operator.press("space", "escape")
            assert still.acts == ["pause", "pause"], opener
        still.show(stage="paused", step=None, prompt="Paused by the operator.")
        await operator.sees("Paused", "Press Enter to go on")
        still.acts.clear()
        await operator.press("space", "escape", "enter")
        await operator.until(lambda: still.acts == ["pause", "pause", "confirm"])


@driven
async def test_each_key_reaches_the_session_and_no_slip_ends_it(dataset, still):
    async with mid_trial(dataset, still) as operator:
        await operator.press("q", "q", "enter", "n", "s", "s", "n", "enter", "x", "backspace")
        assert set(still.acts) == {"pause"}
        await operator.press("b", "r", "enter", "r", "down", "enter", "s", "y", "q", "y")
        await operator.until(lambda: "abort" in still.acts)
        wanted = ["mark_bad", "redo_trial", "redo_block", "skip", "abort"]
        assert [act for act in still.acts if act != "pause"] == wanted


@driven
async def test_a_note_and_an_alarm_stay_text(dataset, still):
    async with mid_trial(dataset, still) as operator:
        await operator.press("n")
        await operator.sees("─ Note")
        await operator.type("[bold]")
        operator.app.post_message(events.Paste("door\tslammed\n[/x] twice"))
        await operator.sees("twice")
        await operator.press("enter")
        await operator.until(lambda: still.notes == ["[bold]door slammed [/x] twice"])
        still.log.append("Note: [bold]a\tb\n\x1b[/x]")
        still.show(alarms=(Alarm("channel O2", "[red]O2: flat.", "Check the lead.", blocks=False),))
        await operator.sees("Note: [bold]a b [/x]", "ALARM", "[red]O2: flat. Check the lead.")


@driven
async def test_a_terminal_that_is_too_small_says_so_and_still_pauses(dataset, still):
    async with mid_trial(dataset, still) as operator:
        for size in (1, 1), (50, 10):
            await operator.pilot.resize_terminal(*size)
        await operator.sees("Enlarge the terminal to 80×24", "The run goes on")
        await operator.press("space")
        assert still.acts == ["pause"]
        await operator.pilot.resize_terminal(140, 40)
        await operator.sees("3 of 12", "6 s")
        await operator.pilot.click("KeyBar", offset=(3, 0))
        await operator.until(lambda: still.acts == ["pause", "pause"])
        assert not still.is_closed


@driven
async def test_a_yes_in_the_screening_is_kept_and_refuses_the_flicker(dataset):
    async with operating(app := RunApp(request_for(dataset, screened=False))) as operator:
        await operator.sees("must answer")
        await operator.press("ctrl+n")
        await operator.sees("no answer yet")
        await operator.press("y", "n", "y", "n", "enter")
        await operator.until(lambda: app.return_value)
    assert "answered yes" in app.return_value.cause
    assert dataset.known_subject("01").screening().answers == {"seizure": False, "family": True, "light": False}
    assert not dataset.folders()


@driven
async def test_the_subjects_keys_are_no_commands_and_escape_still_pauses(dataset, still):
    async with mid_trial(dataset, still) as operator:
        still.show(subject_has_keys=True)
        await operator.sees("the subject's; Esc pauses")
        await operator.press("space", "b", "s", "r", "n", "q", "y")
        assert still.acts == []
        await operator.press("escape")
        assert still.acts == ["pause"]


@driven
async def test_the_operator_types_an_answer_and_the_subjects_stray_keys_give_none(dataset, still):
    question = Question(text="How was [b]that[/b]?", scale="1..7", ends=("awful", "pleasant"))
    step = Step(index=1, kind="ask", name="comfort", text=question.text, question=question)
    async with mid_trial(dataset, still) as operator:
        still.show(step=step, phase_left_s=None, subject_has_keys=True, chosen=2)
        await operator.sees("question comfort", "Chose 2", "you answer for them")
        await operator.press("5", "enter")
        await operator.sees("How was [b]that[/b]?", "1 awful · 7 pleasant")
        await operator.press("enter", "8", "enter")
        await operator.sees("not one of the answers")
        assert still.acts == []
        await operator.press("backspace", "6", "enter")
        await operator.until(lambda: still.acts == [("comfort", 6)])
        await operator.press("enter")
        await operator.sees("Answer for the subject")
        still.show(step=None)
        await operator.until(lambda: "Answer for the subject" not in operator.words)


@driven
async def test_the_averages_stand_beside_the_traces_and_follow_the_run(dataset, still):
    def averages(count):
        times_s = np.linspace(0, 0.8, 9)
        return Chart(
            "average", "Averages at Pz", "", "", "", tuple(Curve(f"{n} ({count})", times_s, times_s) for n in "ab")
        )

    still.show(averages=averages(3))
    async with mid_trial(dataset, still) as operator:
        await operator.sees("Traces", "Averages at Pz", "a (3)")
        still.show(averages=averages(4))
        await operator.sees("a (4)")


@driven
async def test_a_spellers_line_is_shown_as_it_is_typed_and_stays_text(dataset, still):
    rig = Rig(device="openeeg:COM3", channels=("O1", "O2"), reference="Fpz")
    request = prepare_request(dataset, "cvep-speller", "01", rig, seed=1, screened=True)
    still.show(stage="running", step=request.plan.trials[0].cued("backspace"), phase="cue", typed="[b]HEX")
    async with operating(RunApp(request)) as operator:
        await operator.sees("Typed [b]HEX", "the cue for backspace")
        still.show(typed="[b]HE")
        await operator.sees("Typed [b]HE▏")
