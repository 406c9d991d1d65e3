"""The protocol as it runs."""

import math
import textwrap
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.content import Content
from textual.widgets import Static

from runner.core.chart import Chart
from runner.core.text import one_line
from runner.session.view import RunView, Stage
from runner.storage.journal.entries import Action
from runner.tui import wording
from runner.tui.screens import run_text
from runner.tui.screens.live import LIVE_KEYS, LivePage
from runner.tui.screens.reply import ReplyDialog
from runner.tui.widgets.chart_view import ChartView
from runner.tui.widgets.dialogs import Ask, Choose, Confirm
from runner.tui.widgets.page import panel
from runner.tui.widgets.sketch import Sketch
from runner.tui.widgets.timeline import PlanTimeline
from runner.tui.widgets.traces import Traces

_STAGES: dict[Stage, tuple[str, str]] = {
    "check": ("… Starting", "primary"),
    "starting": ("… Starting", "primary"),
    "running": ("▶ Running", "success"),
    "waiting": ("◆ Your turn", "accent"),
    "paused": ("‖ Paused", "warning"),
    "poor_calibration": ("! Poor calibration", "warning"),
    "saving": ("… Saving", "primary"),
    "done": ("✓ Saved", "success"),
}
_REDO: dict[str, Action] = {"The last trial": "redo_trial", "The whole block": "redo_block"}
_FRAME_ROWS = 4
"""Of the top panel: its border, the timeline and the progress."""
_ROWS_BELOW = 9


class RunPage(LivePage[None]):
    TITLE = "Run"
    HELP = (
        "Space or Esc blanks the subject's screen and pauses, whatever else is open; Enter goes on. A trial that a "
        "pause cuts is played again. Every sample is already on the disk."
    )
    SMALL_NOTICE = "The run goes on. Space pauses it."
    BINDINGS: ClassVar[list[BindingType]] = [
        # The app itself pauses on these keys, before any screen sees them.
        Binding("space,escape", "poll", "pause", tooltip="Blank the subject's screen and pause; so does Esc."),
        Binding("escape", "stop", "pause", tooltip="While the keys are the subject's, only Esc pauses."),
        Binding("enter", "act('confirm')", "go on", tooltip="Go on after a pause or a step of yours."),
        Binding("enter", "reply", "answer", tooltip="Type the answer to a question, for a subject who cannot."),
        Binding("c", "act('recalibrate')", "calibrate again", tooltip="Repeat the calibration."),
        Binding("r", "redo", "redo", tooltip="Pause, and play the last trial or its block again."),
        Binding("s", "skip", "skip", tooltip="Skip a break or instructions. For a trial, it pauses and asks."),
        Binding("b", "act('mark_bad')", "bad trial", tooltip="Mark the last trial bad, so that it is not scored."),
        Binding("backspace", "act('reset')", "reset", tooltip="Put the cursor back in the middle."),
        Binding("n", "note", "note", tooltip="Pause, and add a note at this moment of the recording."),
        Binding("q", "abort", "abort", tooltip="Pause, and ask whether to end the run. All is kept."),
        *LIVE_KEYS,
    ]

    def heading(self) -> Content:
        return wording.trail("Run")

    def body(self) -> ComposeResult:
        with Horizontal(id="run-top"):
            with Vertical(id="now", classes="panel"):
                yield Static(id="doing")
                yield PlanTimeline(self.request.plan)
                yield Static(id="progress")
            yield Sketch("Subject sees", classes="panel")
        with Horizontal(id="run-middle"):
            yield Traces("Traces", classes="panel")
            if self.view.averages:
                yield ChartView(self.view.averages.title, id="averages", classes="panel")
            with Vertical(id="run-side"):
                yield panel("Live score", id="live-score")
                yield panel("Signal", id="health")
        yield panel("Log", id="log")

    def on_mount(self) -> None:
        self.query_one("#live-score").display = any(step.role == "test" for step in self.request.plan.steps)
        self.query_one("#now").border_subtitle = Content(self.request.plan.name)
        self._alarms: set[str] = set()
        self._step = self.view.step
        self._least_rows = 0
        self._averages: Chart | None = None

    def follow(self, view: RunView) -> None:
        if view.stage == "done":
            self.leave(None)
            return
        if (alarms := {alarm.source for alarm in view.alarms}) - self._alarms:
            self.app.bell()
        self._alarms = alarms
        if self._step is not view.step:
            self._step = view.step
            self.refresh_bindings()
            if isinstance(dialog := self.app.screen, ReplyDialog):  # its question is over
                dialog.answer(None)
        self._show_stage(view)
        self._show_sketch(view)
        if view.averages and view.averages is not self._averages:
            self._averages = view.averages
            self.query_one(ChartView).show_chart(view.averages)
        if place := view.step or next(iter(view.upcoming), None):
            self.query_one(PlanTimeline).show(place.index)
        self._show_doing(view)
        self.put("#progress", run_text.progress(view))
        self.put("#live-score", run_text.live_score(view))
        self.put("#health", Content("\n").join(run_text.health(view)))
        log = self.run.log[-max(self.query_one("#log").size.height, 1) :]
        self.put("#log", "\n".join(map(one_line, log)))

    def _show_stage(self, view: RunView) -> None:
        title, colour = _STAGES[view.stage]
        if view.alarms:
            title, colour = f"✗ ALARM · {title[2:]}", "error"
        now = self.query_one("#now")
        if now.border_title != title:
            now.border_title = title
            now.set_classes(f"panel -{colour}")

    def _show_sketch(self, view: RunView) -> None:
        step, is_showing = view.step, view.stage in ("running", "waiting")
        stimuli, words = [], ""
        if step and is_showing and step.kind == "trial" and view.phase in ("cue", "main", "feedback"):
            shown = self.request.plan.stimuli_of(step)
            stimuli = [(stimulus, label == step.label) for label in shown for stimulus in shown[label]]
        elif step and is_showing and step.kind in ("instruct", "rest", "ask"):
            words = step.text
        elif is_showing and view.phase == "countdown":
            words = str(math.ceil(view.phase_left_s or 1))
        self.query_one(Sketch).show(stimuli, words, view.feedback)

    def _show_doing(self, view: RunView) -> None:
        """The panel grows for a long alarm or operator's step."""
        lines, width = run_text.doing(self.request.plan, view), max(self.query_one("#doing").size.width, 1)
        self.put("#doing", Content("\n").join(lines))
        wraps = bool(view.alarms) or view.stage != "running"
        rows = sum(len(textwrap.wrap(line.plain, width)) for line in lines) if wraps else 0
        least = min(rows + _FRAME_ROWS, self.size.height - _ROWS_BELOW)
        if least != self._least_rows:
            self._least_rows = self.query_one("#run-top").styles.min_height = least

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        stage = self.view.stage
        if parameters == ("confirm",):
            return stage in run_text.WAYS_ON or bool(self.view.step and self.view.step.takes_confirm)
        if action == "reply":
            return bool(self.view.step and self.view.step.question)
        if action == "stop" or self.view.subject_has_keys:
            return action == "stop" and self.view.subject_has_keys
        if parameters == ("recalibrate",):
            return stage in run_text.WAYS_ON and any(step.role == "calibrate" for step in self.request.plan.steps)
        if parameters == ("reset",):
            return bool(self.view.step and self.view.step.steers)
        return stage not in ("saving", "done")

    def action_poll(self) -> None:
        self.poll()

    action_stop = action_poll

    def action_act(self, action: Action) -> None:
        self.run.act(action)

    def action_reply(self) -> None:
        step = self.view.step
        if step is None or (question := step.question) is None:
            return

        def store(typed: str | None) -> None:
            if (number := question.number_of(typed or "")) is not None:
                self.run.reply(step, number)

        self.app.push_screen(ReplyDialog(question), store)

    def action_redo(self) -> None:
        self.run.act("pause")
        question = Choose("Redo what?", "The earlier attempt stays in the recording, and is not scored.", list(_REDO))
        actions = list(_REDO.values())
        self.app.push_screen(question, lambda index: None if index is None else self.run.act(actions[index]))

    def action_skip(self) -> None:
        step = self.view.step if self.view.stage in ("running", "waiting") else None
        if step and step.kind != "trial":
            self.run.act("skip")
            return
        self.run.act("pause")
        question = Confirm("Skip a step?", "The step that would come next, after this pause, is left out of this run.")
        self.app.push_screen(question, lambda agreed: self.run.act("skip") if agreed else None)

    def action_note(self) -> None:
        # A space in the note must not be the key that should have stopped a flicker.
        self.run.act("pause")
        question = Ask("Note", "The run is paused. The note is stored with this moment of the recording.")
        self.app.push_screen(question, lambda text: self.run.note(text) if text else None)

    def action_abort(self) -> None:
        self.run.act("pause")
        question = Confirm("End this run?", "All that was recorded is saved, and its trials are scored.", danger=True)
        self.app.push_screen(question, lambda agreed: self.run.act("abort") if agreed else None)
