"""The monitor's screen: it moves the scope on, lets the visible panels follow, and takes the keys."""

import asyncio
from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path

from textual import events, work
from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical
from textual.content import Content
from textual.widgets import Static

from runner.core.errors import InputError, RunnerError
from runner.core.quantities import parse_seconds
from runner.tui.monitor import headlines, keys
from runner.tui.monitor.chain_view import BlockList, ChainSignals
from runner.tui.monitor.panel import Panel
from runner.tui.monitor.recording import Takes
from runner.tui.monitor.scope import Oscilloscope
from runner.tui.monitor.signals import ChannelList, Numbers, Picked, TracePanel
from runner.tui.monitor.sources import ReplaySource
from runner.tui.monitor.spectra import Spectra, Trend
from runner.tui.monitor.spectrogram import Spectrogram
from runner.tui.monitor.tone import ChainTone
from runner.tui.widgets.dialogs import Ask, Confirm, Notice
from runner.tui.widgets.page import Page

FRAME_S = 1 / 15
_PAUSED_EVERY_FRAMES = 15
_STEP_S = 5.0


class MonitorScreen(Page[None]):
    TITLE = "Monitor"
    HELP = keys.HELP
    BINDINGS = keys.BINDINGS
    CSS_PATH = Path(__file__).with_name("monitor.tcss")
    AUTO_FOCUS = ""

    def __init__(self, scope: Oscilloscope, takes: Takes | None = None) -> None:
        self.view = "chain" if scope.shaped else "traces"
        super().__init__(classes=f"view-{self.view}")
        self.scope, self.takes = scope, takes
        self._tone = ChainTone(self._warn_of_silence)
        self._frames = 0
        self._panels: dict[str | None, Panel] = {}

    def heading(self) -> str:
        return f"Monitor · {self.scope.source.name}"

    def body(self) -> ComposeResult:
        yield Static(id="tabs")
        with Horizontal(id="views"):
            yield ChannelList(id="channels", classes="panel")
            yield BlockList(id="blocks", classes="panel")
            with Vertical(id="pictures"):
                yield TracePanel(id="traces", classes="panel")
                yield Numbers(id="numbers", classes="panel")
                yield ChainSignals(id="chain")
                with Horizontal(id="analyses"):
                    yield Spectra(id="spectra")
                    yield Spectrogram(id="spectrogram", classes="panel")
                    yield Trend(id="bands", classes="panel")
        yield Static(id="advice")

    def on_mount(self) -> None:
        self._panels = {widget.id: widget for widget in self.query() if isinstance(widget, Panel)}
        for warning in self.scope.source.warnings[:3]:
            self.notify(warning, severity="warning", timeout=8, markup=False)
        self.set_interval(FRAME_S, self.tick)
        # The filters load behind the first picture, so that neither it nor the Chain view waits for them.
        self.run_worker(partial(import_module, "scipy.signal"), thread=True)

    def on_unmount(self) -> None:
        self._tone.close()

    def on_panel_placed(self) -> None:
        self.show_all()

    def on_screen_resume(self) -> None:
        self.call_after_refresh(self.show_all)

    def tick(self) -> None:
        if self.takes and self.takes.is_saving:
            return
        self.scope.advance()
        self._tone.follow(self.scope.tone_hz)
        self._frames += 1
        if not (self.is_active and self.is_running):
            return
        if not self.scope.source.paused:
            self._show(self._frames)
        elif self._frames % _PAUSED_EVERY_FRAMES == 0:
            self._show(None)

    def show_all(self) -> None:
        if self.is_running:
            self.put("#tabs", headlines.tabs(self.view))
            self._show(None)

    def _show(self, frame: int | None) -> None:
        # Slow panels take turns, so that no one frame has them all.
        for turn, panel in enumerate(self._panels.values()):
            if (frame is None or (frame + turn) % panel.EVERY_FRAMES == 0) and panel.region:
                panel.follow(self.scope)
        self.put("#status", headlines.status(self.scope, self.takes))
        self.put("#advice", headlines.advice(self.scope))

    def _warn_of_silence(self, warning: str) -> None:
        self.notify(warning, severity="warning", markup=False)
        # The audio driver writes its own complaints over the picture.
        self.refresh(layout=True)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return {
            "signal": self.view != "chain",
            "scaled": self.view not in ("chain", "numbers"),
            "traces": self.view == "traces",
            "spectra": self.view == "spectra",
            "chain": self.view == "chain",
            "live": self.takes is not None,
            "replay": isinstance(self.scope.source, ReplaySource),
        }.get(action.partition("_")[0], True)

    def on_key(self) -> None:
        self.call_after_refresh(self.show_all)

    def on_click(self, event: events.Click) -> None:
        if view := event.style.meta.get("view"):
            self.action_view(view)

    def on_picked(self, picked: Picked) -> None:
        if picked.channel is not None:
            self.scope.selected = picked.channel
        if picked.block is not None:
            self.scope.watched = picked.block
        self.show_all()

    def action_view(self, view: str) -> None:
        self.remove_class(f"view-{self.view}").add_class(f"view-{view}")
        self.view = view
        self.refresh_bindings()

    def action_signal_select(self, direction: int) -> None:
        self.scope.select_next(direction)

    def action_signal_hide(self) -> None:
        self.scope.shown = self.scope.shown ^ {self.scope.selected} or self.scope.shown

    def action_signal_only(self) -> None:
        scope = self.scope
        scope.shown = set(scope.judged) if scope.shown == {scope.selected} else {scope.selected}

    def action_signal_shape(self) -> None:
        self.scope.shaped = not self.scope.shaped
        for panel in self._panels.values():
            panel.fit()

    def action_scaled_zoom(self, steps: int) -> None:
        self._panels[self.view].zoom(steps)

    def action_scaled_fit(self) -> None:
        self._panels[self.view].fit()

    def action_traces_span(self) -> None:
        self.query_one(TracePanel).next_span()

    def action_spectra_compare(self) -> None:
        self.scope.compared = None if self.scope.compared == self.scope.selected else self.scope.selected

    def action_spectra_measure(self) -> None:
        self.query_one(Spectra).next_measure()

    def action_chain_watch(self, direction: int) -> None:
        self.scope.watched = min(max(self.scope.watched + direction, -1), len(self.scope.spec.blocks) - 1)
        self.query_one(BlockList).cursor = 0

    def action_chain_switch(self) -> None:
        if (index := self.scope.watched) >= 0:
            self.scope.tune(index, enabled=not self.scope.spec.blocks[index].enabled)

    def action_chain_setting(self) -> None:
        self.query_one(BlockList).cursor += 1

    def action_chain_nudge(self, direction: int) -> None:
        self.query_one(BlockList).nudge(self.scope, direction)

    def action_chain_type(self) -> None:
        self.query_one(BlockList).ask_for_value(self.scope)

    def action_chain_write(self) -> None:
        self.query_one(BlockList).ask_for_file(self.scope)

    def action_pause(self) -> None:
        self.scope.source.toggle_pause()

    @property
    def _replay(self) -> ReplaySource:
        assert isinstance(self.scope.source, ReplaySource)
        return self.scope.source

    def action_replay_step(self, direction: int) -> None:
        self._replay.seek(self._replay.time_s + direction * _STEP_S)

    def action_replay_event(self, direction: int) -> None:
        self._replay.seek_event(direction)

    def action_replay_go(self) -> None:
        def go(text: str) -> None:
            try:
                self._replay.seek(parse_seconds(text))
            except ValueError as error:
                raise InputError(str(error)) from None

        self.app.push_screen(Ask("Go to", "A time from the start, such as 90 or 1:30.", check=go))

    def action_live_record(self) -> None:
        takes = self.takes
        if takes is None or takes.is_saving:
            return
        if takes.is_recording:
            self._confirm("Stop recording?", lambda: self._save(takes))
            return
        new = "" if takes.dataset.exists else ", which will be made"
        self.app.push_screen(
            Ask(
                "Record",
                f"The subject's code, never a name. All inputs go, unfiltered, into {takes.dataset.root}{new}.",
                takes.subject.code if takes.subject else "",
                check=lambda code: takes.start(takes.dataset.subject(code)),
            )
        )

    @work
    async def _save(self, takes: Takes) -> None:
        takes.is_saving = True
        self._tone.follow(None)
        self.put("#status", Content.styled("saving…", "bold $warning"))
        try:
            run = await asyncio.to_thread(takes.stop)
        except RunnerError as error:
            self.app.push_screen(Notice.of(error))
        else:
            self.notify(run.signal_path.name, title="Saved", markup=False)
        finally:
            takes.is_saving = False

    def action_leave(self) -> None:
        if self.takes and self.takes.is_recording:
            self._confirm("Stop recording and leave?", self._leave)
        else:
            self._leave()

    def _confirm(self, question: str, act: Callable[[], object]) -> None:
        self.if_agreed(Confirm(question, "The recording is saved."), act)

    def _leave(self) -> None:
        if self.is_active:
            self.dismiss()
