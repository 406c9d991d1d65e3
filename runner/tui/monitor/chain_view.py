"""The chain's blocks with their settings, beside the signal before the chain and after the watched block."""

import numpy as np
from textual import events
from textual.app import ComposeResult

from runner.core.errors import InputError
from runner.tui.monitor.panel import Ceiling, Panel, caption, figure
from runner.tui.monitor.scope import Oscilloscope
from runner.tui.monitor.signals import Picked, ScopeDrawing, first_in_view
from runner.tui.monitor.tuning import (
    nudged,
    setting_names,
    setting_text,
    setting_unit,
    short_name,
    typed_value,
    write_chain,
)
from runner.tui.widgets.braille import BrailleCanvas
from runner.tui.widgets.dialogs import Ask
from runner.tui.widgets.plot import Axes, LinePlot, PlotLine
from runner.tui.widgets.traces import Traces


class BlockList(ScopeDrawing):
    """The watched block is open, and shows its settings."""

    cursor = 0
    """Among the watched block's settings."""
    _blocks_by_line: tuple[int, ...] = ()

    def setting(self, scope: Oscilloscope) -> str | None:
        names = setting_names(scope.spec.blocks[scope.watched]) if scope.watched >= 0 else []
        return names[self.cursor % len(names)] if names else None

    def nudge(self, scope: Oscilloscope, direction: int) -> None:
        if scope.watched < 0:
            scope.select_next(direction)
        elif name := self.setting(scope):
            block = scope.spec.blocks[scope.watched]
            if getattr(block, name) is None:
                self.ask_for_value(scope)
                return
            try:
                scope.tune(scope.watched, **{name: nudged(block, name, direction)})
            except InputError as error:
                self.app.clear_notifications()
                self.notify(str(error), severity="warning", markup=False)

    def ask_for_value(self, scope: Oscilloscope) -> None:
        if name := self.setting(scope):
            index, block = scope.watched, scope.spec.blocks[scope.watched]
            question = Ask(
                f"{block.block}: {name}",
                type(block).model_fields[name].description or "",
                setting_text(block, name),
                check=lambda text: scope.tune(index, **{name: typed_value(text)}),
            )
            self.app.push_screen(question)

    def ask_for_file(self, scope: Oscilloscope) -> None:
        def write(name: str) -> None:
            write_chain(scope.spec, scope.source.channels[scope.selected], name)
            self.notify(f"Use it with --chain {name}", title="Written", markup=False)

        self.app.push_screen(Ask("Write the chain", "The name of a new file.", "chain.yaml", check=write))

    def draw(self, canvas: BrailleCanvas) -> None:
        if (scope := self.scope) is None:
            return
        chain, tone_hz = scope.chain(), scope.tone_hz
        caption(self, "Chain", f"♪ {tone_hz:.0f} Hz" if tone_hz else "")
        lines: list[tuple[int, str, str, str]] = []
        for index in range(-1, len(scope.spec.blocks)):
            mark, ink = ("▶", "primary") if index == scope.watched else (" ", "foreground")
            value = figure(chain.value_after(index))
            if index < 0:
                lines.append((index, f"{mark}input {scope.source.channels[scope.selected]}", value, ink))
                continue
            block = scope.spec.blocks[index]
            if not block.enabled:
                value, ink = "off", "muted" if ink == "foreground" else ink
            lines.append((index, f"{mark}{'●' if block.enabled else '○'} {index + 1} {short_name(block)}", value, ink))
            for name in setting_names(block) if index == scope.watched else ():
                text = f"{setting_text(block, name)} {setting_unit(block, name)}".rstrip()
                mark, ink = ("›", "accent") if name == self.setting(scope) else (" ", "muted")
                lines.append((index, f"   {mark} {name}", text, ink))
        lines = lines[first_in_view(scope.watched + 2, len(lines), canvas.rows) :][: canvas.rows]
        self._blocks_by_line = tuple(line[0] for line in lines)
        for row, (_, left, right, ink) in enumerate(lines):
            canvas.text(0, row, left, ink)
            canvas.text(canvas.columns - len(right) - 1, row, f" {right}", ink)

    def on_click(self, event: events.Click) -> None:
        if (place := event.get_content_offset(self)) and place.y < len(self._blocks_by_line):
            self.post_message(Picked(block=self._blocks_by_line[place.y]))


class ChainSignals(Panel):
    EVERY_FRAMES = 1

    def __init__(self, *, id: str) -> None:
        super().__init__(id=id)
        self._ceiling = Ceiling()

    def compose(self) -> ComposeResult:
        yield Traces(classes="panel")
        yield LinePlot(classes="panel")

    def follow(self, scope: Oscilloscope) -> None:
        source, before, after = scope.source, self.query_one(Traces), self.query_one(LinePlot)
        samples, name = round(before.window_s * source.rate_hz), source.channels[scope.selected]
        caption(before, f"Input · {name}")
        before.show(source.latest(samples)[[scope.selected]], source.rate_hz, [""], source.markers(before.window_s))
        output = scope.chain().output_after(scope.watched)[-samples:]
        caption(after, scope.stage_name.capitalize())
        if not len(output):
            after.show([], Axes())
            return
        low, high = float(output.min()), float(output.max())
        top = self._ceiling.over(max(-low, high))
        on_an_offset = 0 < high - low < 0.1 * max(-low, high)
        y_range = None if on_an_offset else (-top if low < 0 else 0.0, top)
        times_s = np.arange(1.0 - len(output), 1.0) / source.rate_hz
        after.show([PlotLine(times_s, output)], Axes("s", "", (-before.window_s, 0), y_range))
