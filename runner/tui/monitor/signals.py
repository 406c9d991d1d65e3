"""The channels as they come: their verdicts, their traces and their numbers."""

from textual import events
from textual.message import Message

from runner.tui.monitor.panel import Panel, caption, figure, titled, unit_of
from runner.tui.monitor.scope import Oscilloscope
from runner.tui.widgets.braille import BrailleCanvas
from runner.tui.widgets.drawing import Drawing
from runner.tui.widgets.traces import Traces

_COLUMN = 10
_LONGEST_NAME = 10
_BESIDE_NAME = 16


def first_in_view(cursor: int, count: int, room: int) -> int:
    """Where a list starts so that its cursor lies near the middle."""
    return max(min(cursor - room // 2, count - room), 0)


class ScopeDrawing(Drawing, Panel):
    """A panel that draws straight from the scope."""

    scope: Oscilloscope | None = None

    def follow(self, scope: Oscilloscope) -> None:
        self.scope = scope
        self.redraw()


class Picked(Message):
    def __init__(self, channel: int | None = None, block: int | None = None) -> None:
        super().__init__()
        self.channel, self.block = channel, block


class ChannelList(ScopeDrawing):
    EVERY_FRAMES = 15
    _first = 0

    def follow(self, scope: Oscilloscope) -> None:
        self.styles.min_width = _BESIDE_NAME + min(max(map(len, scope.source.channels)), _LONGEST_NAME)
        super().follow(scope)

    def draw(self, canvas: BrailleCanvas) -> None:
        if (scope := self.scope) is None:
            return
        names = scope.source.channels
        good = sum(quality.is_good for quality in scope.verdicts.values())
        caption(self, "Channels", f"{good} of {len(scope.verdicts)} good" if scope.verdicts else "")
        width = min(max(map(len, names)), canvas.columns - 12)
        self._first = first_in_view(scope.selected, len(names), canvas.rows)
        for line, row in enumerate(range(self._first, min(len(names), self._first + canvas.rows))):
            is_selected = row == scope.selected
            canvas.text(0, line, "▶" if is_selected else "=" if row == scope.compared else "", "primary")
            ink = "primary" if is_selected else "foreground" if row in scope.shown else "muted"
            canvas.text(1, line, f"{'●' if row in scope.shown else '○'} {_shortened(names[row], width)}", ink)
            if (quality := scope.verdicts.get(row)) is None:
                canvas.text(width + 4, line, "…" if row in scope.judged else "unused", "muted")
                continue
            word = f"hum {quality.hum_hz:g}" if quality.verdict == "hum" else quality.verdict
            canvas.text(width + 4, line, *((f"✓ {word}", "success") if quality.is_good else (f"✗ {word}", "error")))
            size = f"{figure(quality.rms_uv)} µV"
            if width + 15 + len(size) <= canvas.columns:
                canvas.text(canvas.columns - len(size), line, size, "muted")

    def on_click(self, event: events.Click) -> None:
        place = event.get_content_offset(self)
        if place and self.scope and self._first + place.y < len(self.scope.source.channels):
            self.post_message(Picked(channel=self._first + place.y))


class TracePanel(Traces, Panel):
    EVERY_FRAMES = 1

    def follow(self, scope: Oscilloscope) -> None:
        source, rows = scope.source, sorted(scope.shown)
        caption(self, titled(scope, "Traces"))
        cursor = sum(row < scope.selected for row in rows)
        room = max(self.size.height - 1, 1)
        self.first_lane = first_in_view(cursor, len(rows), room)
        self.unit, self.centred = unit_of(scope), not scope.is_shaped
        names = [_shortened(source.channels[row], _LONGEST_NAME) for row in rows]
        self.show(scope.signal(rows, self.window_s), source.rate_hz, names, source.markers(self.window_s))

    def fit(self) -> None:
        self.scale_uv = None

    def next_span(self) -> None:
        self.window_s = self.window_s / 2 if self.window_s > 1 else Traces.window_s


class Numbers(ScopeDrawing):
    """The latest samples, with nothing taken out."""

    def draw(self, canvas: BrailleCanvas) -> None:
        if (scope := self.scope) is None:
            return
        source, rows = scope.source, sorted(scope.shown)
        room = max(canvas.columns // _COLUMN - 1, 1)
        first = first_in_view(sum(row < scope.selected for row in rows), len(rows), room)
        hidden = [f"{room} of {len(rows)} channels"] if room < len(rows) else []
        caption(self, titled(scope, "Numbers"), " · ".join(filter(None, [*hidden, unit_of(scope)])))
        rows = rows[first : first + room]
        data = scope.signal(rows, max(canvas.rows - 1, 1) / source.rate_hz)
        canvas.text(0, 0, "sample".rjust(_COLUMN - 1), "muted")
        for line in range(data.shape[1]):
            canvas.text(0, line + 1, f"{source.end - data.shape[1] + line:{_COLUMN - 1}}", "muted")
        for column, (row, values) in enumerate(zip(rows, data, strict=True), 1):
            name = _shortened(source.channels[row], _COLUMN - 1)
            canvas.text(column * _COLUMN, 0, name.rjust(_COLUMN - 1), "primary")
            for line, value in enumerate(values, 1):
                text = f"{value:.2f}" if abs(value) < 1e5 else figure(value)
                canvas.text(column * _COLUMN, line, text.rjust(_COLUMN - 1))


def _shortened(name: str, width: int) -> str:
    """Long names such as `EXG Channel 3` differ at their end."""
    return name if len(name) <= width else f"{name[: width - 3]}…{name[-2:]}"
