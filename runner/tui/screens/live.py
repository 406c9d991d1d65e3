"""What the signal check and the run share: they follow a run, many times a second."""

from typing import TYPE_CHECKING, TypeVar

from textual.binding import Binding

from runner.session.request import RunRequest
from runner.session.view import RunView
from runner.tui import wording
from runner.tui.widgets.dialogs import Notice
from runner.tui.widgets.page import Page
from runner.tui.widgets.traces import Traces

if TYPE_CHECKING:
    from runner.session.running.run import Run

Result = TypeVar("Result")

FRAMES_PER_S = 16
_COLUMNS_PER_S = 15
"""Three dots to a cycle of alpha; with fewer, the waves blur into a band."""
LIVE_KEYS = [
    Binding("l", "log", "log", tooltip="Show every warning and event so far."),
    Binding("plus,equals_sign", "zoom(1)", "scale", key_display="+-", tooltip="Make the traces larger or smaller."),
    Binding("minus", "zoom(-1)", show=False),
    Binding("down", "lanes(1)", "channels", key_display="↑↓", tooltip="Scroll, where not all channels fit."),
    Binding("up", "lanes(-1)", show=False),
]


class LivePage(Page[Result]):
    """Subclasses write `follow`, hold one `Traces`, and bind `LIVE_KEYS` after their own keys."""

    AUTO_FOCUS = ""

    def __init__(self, run: "Run", request: RunRequest) -> None:
        super().__init__()
        self.run, self.request = run, request
        self.view = run.view()
        live_signal = run.live_signal
        self._rows = live_signal.signal_rows or list(range(len(live_signal.channels)))
        self.channels = [live_signal.channels[row] for row in self._rows]

    def follow(self, view: RunView) -> None:
        raise NotImplementedError

    def on_mount(self) -> None:
        self.put("#status", wording.subject_badge(self.request.subject.code, self.run.simulated))
        self.call_later(self.poll)
        self.set_interval(1 / FRAMES_PER_S, self.poll)

    def poll(self) -> None:
        if not (self.is_attached and self in self.app.screen_stack):
            return  # The timer outlives the page's widgets by a moment.
        before, self.view = self.view, self.run.view()
        if (self.view.stage, self.view.subject_has_keys) != (before.stage, before.subject_has_keys):
            self.refresh_bindings()
        if self.is_active:
            traces, live_signal = self.query_one(Traces), self.run.live_signal
            traces.window_s = min(max(traces.size.width // _COLUMNS_PER_S, 3), 8)
            data, end = live_signal.latest(traces.window_s)
            markers = [((end - marker.position) / live_signal.rate_hz, marker.label) for marker in self.view.markers]
            traces.show(data[self._rows], live_signal.rate_hz, self.channels, markers)
        self.follow(self.view)

    def action_log(self) -> None:
        self.app.push_screen(Notice("Log, latest first", "\n".join(reversed(self.run.log)) or "Nothing yet."))

    def action_zoom(self, steps: int) -> None:
        self.query_one(Traces).zoom(steps)

    def action_lanes(self, step: int) -> None:
        self.query_one(Traces).scroll_lanes(step)
