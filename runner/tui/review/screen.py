"""The review's screen: moving through the run, and marking it."""

from collections.abc import Awaitable, Callable, Sequence
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import ClassVar

from textual import events, work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.widgets import Static

from runner.core.errors import RunnerError
from runner.core.recording import Recording
from runner.results.review import Review, ReviewSpan, artefact_spans, scored_review
from runner.storage.bids.bad_marks import BadMark
from runner.storage.bids.stored_run import StoredRun
from runner.storage.dataset import Dataset
from runner.tui import wording
from runner.tui.background import look_up
from runner.tui.review.drawings import SIGNS, RunMap, RunTraces
from runner.tui.review.marking import Marking
from runner.tui.review.viewport import Viewport
from runner.tui.widgets.dialogs import Notice
from runner.tui.widgets.page import Page

_STEP = 1 / 40
"""Of the window."""


class ReviewPage(Page[None]):
    TITLE = "Review"
    CSS_PATH = Path(__file__).with_name("review.tcss")
    HELP = (
        "A trial is ✓ right, ✗ wrong, ? missed, ⊘ excluded, or · not scored. ! is an artefact, and ░ is marked as bad. "
        "Mark only what is damaged, never what is wrong: the summary gives the figure without your marks too."
    )
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("right", "move(1)", "move", key_display="←→", tooltip="Move the cursor; PgUp and PgDn turn a page."),
        Binding("left", "move(-1)", show=False),
        Binding("pagedown,shift+right", "scroll(1)", show=False),
        Binding("pageup,shift+left", "scroll(-1)", show=False),
        Binding("home", "to_end(0)", show=False),
        Binding("end", "to_end(1)", show=False),
        Binding("t", "jump('trial', True)", "trial", tooltip="Go to the next trial; T goes back."),
        Binding("T", "jump('trial', False)", show=False),
        Binding("e", "jump('error', True)", "error", tooltip="Go to the next wrong or missed trial; E goes back."),
        Binding("E", "jump('error', False)", show=False),
        Binding("a", "jump('artefact', True)", "artefact", tooltip="Go to the next artefact; A goes back."),
        Binding("A", "jump('artefact', False)", show=False),
        Binding("s", "select", "select", tooltip="Start a stretch at the cursor. Move to its end, and press b."),
        Binding("b", "mark_stretch", "bad", tooltip="Mark the selection, or what is under the cursor, as bad."),
        Binding("c", "mark_channel", "bad channel", tooltip="Mark a channel as bad, for the whole run."),
        Binding("m", "list_marks", "marks", tooltip="List the marks, and take one back."),
        Binding("u", "undo", "undo", tooltip="Undo the latest change of the marks."),
        Binding("plus,equals_sign", "zoom(1)", "size", key_display="+-", tooltip="Make the waves larger or smaller."),
        Binding("minus", "zoom(-1)", show=False),
        Binding("right_square_bracket", "stretch(1)", "time", key_display="[]", tooltip="Show less or more time."),
        Binding("left_square_bracket", "stretch(-1)", show=False),
        Binding("down", "lanes(1)", "channels", key_display="↑↓", tooltip="Show the channels that do not fit."),
        Binding("up", "lanes(-1)", show=False),
        Binding("f", "filter", "filter", tooltip="Hide hum and drift. This changes only the picture."),
        Binding("escape,q", "back", "leave", tooltip="Drop the selection, or leave. Marks are saved at once."),
    ]

    def __init__(self, dataset: Dataset, run: StoredRun, recording: Recording) -> None:
        super().__init__()
        self._dataset, self._run, self._recording = dataset, run, recording
        self._review, self._view = Review.unscored(recording), Viewport(recording.duration_s)
        self._traces, self._map = RunTraces(self._view), RunMap(self._view)
        self._is_filtered = self._is_marking = False
        self._remark = ""
        """It stands until the next key."""

    def heading(self) -> str:
        return f"Review of {self._run.key}"

    def body(self) -> ComposeResult:
        yield Static(id="figure")
        yield self._map
        yield self._traces
        yield Static(id="at-cursor")

    def on_mount(self) -> None:
        self.put("#status", wording.subject_badge(self._run.facts.subject, self._run.facts.simulated))
        self._traces.open(self._recording, self._is_filtered)
        self._view.go_to(max(self._review.trials[0].onset_s - 1, 0.0) if self._review.trials else 0.0, 8.0)
        self._show()
        self.call_after_refresh(self._score)

    @work(exclusive=True, group="scoring")
    async def _score(self) -> None:
        try:
            artefacts = await look_up(partial(artefact_spans, self._recording))
            self._review = replace(self._review, artefacts=artefacts)
            self._show(self._remark)
            self._review = await look_up(partial(scored_review, self._dataset, self._run, self._recording, artefacts))
        except RunnerError as error:
            self._review = replace(self._review, figure=f"No score. {error.cause} {error.fix}", reasons={})
        self._show(self._remark if "Scoring" not in self._remark else "")

    def _show(self, remark: str = "") -> None:
        review, self._remark = self._review, remark
        self._traces.follow(review)
        self._map.follow(review)
        lines = [Content.styled(review.figure, "bold"), Content.styled(review.unmarked, "$warning")]
        self.put("#figure", Content("\n").join(line for line in lines if line.plain))
        self.put("#at-cursor", Content("\n").join([self._trial_line(), self._other_line()]))

    def _trial_line(self) -> Content:
        if (trial := self._view.under_cursor(self._review.trials)) is None:
            return Content.styled("No trial is under the cursor.", "$muted")
        sign, ink = SIGNS[trial.outcome]
        return Content.assemble((f"{sign} ", f"bold ${ink}"), trial.text)

    def _other_line(self) -> Content:
        view = self._view
        if self._remark:
            return Content.styled(self._remark, "bold $primary")
        if view.selection:
            chosen = BadMark.stretch(*view.selection)
            return Content.styled(f"Selected: {chosen}. Move to its end, then b marks it; Esc drops it.", "$accent")
        reasons = (self._review.reasons or {}).items()
        marked = [
            ReviewSpan(mark.onset_s, mark.end_s, f"░ Marked as bad: {why}") for mark, why in reasons if not mark.channel
        ]
        if here := view.under_cursor(marked):
            return Content.styled(here.text, "$warning")
        here = view.under_cursor(self._review.artefacts)
        return Content.styled(f"! {here.text}." if here else "", "$warning")

    def action_move(self, steps: int) -> None:
        self._view.move(steps * _STEP)
        self._show()

    def action_scroll(self, pages: float) -> None:
        self._view.scroll(pages)
        self._show()

    def action_to_end(self, share: int) -> None:
        self._view.go_to(share * self._view.duration_s)
        self._show()

    def action_jump(self, what: str, forwards: bool) -> None:
        review = self._review
        spans: Sequence[ReviewSpan] = {"trial": review.trials, "error": review.errors, "artefact": review.artefacts}[
            what
        ]
        if self._view.jump(spans, forwards):
            self._show()
        elif what != "trial" and review.reasons is None:
            self._show("Scoring is not finished yet.")
        else:
            self._show(
                f"There is no {'later' if forwards else 'earlier'} {what}." if spans else f"This run has no {what}."
            )

    def action_zoom(self, steps: int) -> None:
        self._traces.zoom(steps)

    def action_stretch(self, steps: int) -> None:
        self._view.stretch(steps)
        self._show()

    def action_lanes(self, steps: int) -> None:
        self._traces.scroll_lanes(steps)

    @work
    async def action_filter(self) -> None:
        await look_up(partial(import_module, "scipy.signal"))  # so that the keys still work meanwhile
        self._is_filtered = not self._is_filtered
        self._traces.open(self._recording, self._is_filtered)
        self._show()

    def action_select(self) -> None:
        self._view.anchor_s = self._view.cursor_s
        self._show()

    def action_back(self) -> None:
        if self._view.selection:
            self._view.anchor_s = None
            self._show()
        elif not self._is_marking:
            self.leave(None)

    def on_click(self, event: events.Click) -> None:
        for widget, go in ((self._traces, self._view.put_cursor), (self._map, self._view.go_to)):
            if (area := widget.content_region).contains_point(event.screen_offset):
                go(widget.time_at(event.screen_x - area.x))
                self._show()

    def on_mouse_scroll_down(self) -> None:
        self.action_scroll(4 * _STEP)

    def on_mouse_scroll_up(self) -> None:
        self.action_scroll(-4 * _STEP)

    def action_mark_stretch(self) -> None:
        view = self._view
        if view.selection:
            spans = {"the selection": ReviewSpan(*view.selection, "")}
        else:
            here = {"this artefact": self._review.artefacts, "this trial": self._review.trials}
            spans = {name: span for name, among in here.items() if (span := view.under_cursor(among))}
        marks = {name: BadMark.stretch(span.onset_s, span.end_s) for name, span in spans.items()}
        if offered := {name: mark for name, mark in marks.items() if mark.duration_s > 0}:
            self._mark(lambda marking: marking.stretch(offered))
        else:
            self.action_select()

    def action_mark_channel(self) -> None:
        self._mark(lambda marking: marking.channel())

    def action_list_marks(self) -> None:
        self._mark(lambda marking: marking.take_back())

    def action_undo(self) -> None:
        self._mark(lambda marking: marking.undo())

    @work
    async def _mark(self, change: Callable[[Marking], Awaitable[str | None]]) -> None:
        if self._is_marking:
            return
        self._is_marking = True
        try:
            if done := await change(Marking(self.app, self._dataset, self._run, self._recording)):
                self.workers.cancel_group(self, "scoring")
                self._recording, self._view.anchor_s = await look_up(self._run.load), None
                self._review = replace(self._review, figure="Scoring…", unmarked="", reasons=None)
                self._traces.open(self._recording, self._is_filtered)
                self._show(done)
                self._score()
        except RunnerError as error:
            await self.app.push_screen_wait(Notice.of(error))
        finally:
            self._is_marking = False
