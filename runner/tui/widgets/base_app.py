"""What every Textual app of ours has: two themes, help, and an orderly end however the terminal goes."""

import asyncio
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from textwrap import wrap
from typing import IO, Any, ClassVar, TypeVar

from rich.console import Console
from textual import events
from textual.app import App
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.filter import LineFilter
from textual.theme import Theme

from runner.core.system import ending_signals_call, leave_lost_terminal
from runner.tui.widgets.controls_filter import ControlsFilter
from runner.tui.widgets.dialogs import Dialog, Notice
from runner.tui.widgets.key_bar import live_bindings
from runner.tui.widgets.page import Page

Result = TypeVar("Result")

DARK = Theme(
    "dark",
    primary="#6cb6ff",
    secondary="#56d4c4",
    accent="#d2a8ff",
    success="#7ee08a",
    warning="#f2c55c",
    error="#ff8078",
    foreground="#d8dee9",
    background="#12161d",
    surface="#1a2029",
    panel="#252d3a",
    variables={"frame": "#3d4859", "muted": "#8e9aab"},
)
LIGHT = Theme(
    "light",
    primary="#0b5fc4",
    secondary="#08756b",
    accent="#7a3fc9",
    success="#17742f",
    warning="#8f5c00",
    error="#c2222d",
    foreground="#1f2630",
    background="#fbfaf7",
    surface="#f0eee8",
    panel="#e2e0d9",
    dark=False,
    variables={"frame": "#b4b6b8", "muted": "#5d6672"},
)
_CONTROLS_FILTER = ControlsFilter()
_HELP_COLUMNS = 68
_KEY_NAMES = {"escape": "esc", "enter": "enter", "space": "space", "backspace": "backspace", "f1": "F1"}


class BaseApp(App[Result]):
    """Start it with `serve`. Its screens are `Page`s, and bring their own styles through `CSS_PATH`."""

    CSS_PATH: ClassVar[Any] = [Path(__file__).with_name("base.tcss")]
    ENABLE_COMMAND_PALETTE = False
    ALLOW_SELECT = False
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("question_mark,f1", "help", "help", tooltip="Show this help."),
        Binding("ctrl+t", "switch_theme", "theme", tooltip="Switch between the dark and the light theme."),
        Binding("ctrl+c,ctrl+q", "quit", "quit", show=False, priority=True),
    ]

    def __init__(self, theme: str | None = None) -> None:
        super().__init__()
        self.animation_level = "none"
        # It prints a crash, on a stream that spells escape codes out.
        self.error_console = Console(markup=False, highlight=False, stderr=True, color_system=None)
        self.register_theme(DARK)
        self.register_theme(LIGHT)
        self.theme = LIGHT.name if theme == LIGHT.name else DARK.name
        self._is_ending = False

    def serve(self) -> Result | None:
        """Run until the app exits, a signal asks it to, or its terminal is closed."""
        streams = sys.__stdout__, sys.__stderr__
        # Textual's writer dies with the terminal, and the app would then block on it for ever.
        vars(sys).update(__stdout__=_Forgiving(streams[0]), __stderr__=_Forgiving(streams[1]))
        try:
            with ending_signals_call(self._note_ending):
                return self.run()
        finally:
            vars(sys).update(__stdout__=streams[0], __stderr__=streams[1])
            leave_lost_terminal()

    def on_mount(self) -> None:
        if not self.is_headless:
            self.set_interval(0.2, self._end_if_asked)

    async def on_event(self, event: events.Event) -> None:
        key = event if isinstance(event, events.Key) and not event.is_forwarded else None
        if key and isinstance(self.screen, Page) and self.screen.takes_at_once(key):
            return
        await super().on_event(event)

    def _note_ending(self) -> None:
        self._is_ending = True
        with suppress(RuntimeError):
            asyncio.get_running_loop().call_soon_threadsafe(self.exit)

    def _end_if_asked(self) -> None:
        if self._is_ending or leave_lost_terminal():
            self.exit()

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [*super().get_line_filters(), _CONTROLS_FILTER]

    def get_key_display(self, binding: Binding) -> str:
        return binding.key_display or _KEY_NAMES.get(binding.key) or super().get_key_display(binding)

    def action_switch_theme(self) -> None:
        self.theme = LIGHT.name if self.current_theme.dark else DARK.name

    def action_help(self) -> None:
        if isinstance(self.screen, Dialog):
            return
        keys = [(self.get_key_display(key), key.tooltip or key.description) for key in live_bindings(self.screen)]
        keys.append(("^c", "Quit at once. Whatever is being recorded is saved."))
        width = max(len(key) for key, _ in keys) + 2
        indent = "\n" + " " * width
        lines = [
            Content.assemble((key.ljust(width), "bold $primary"), indent.join(wrap(meaning, _HELP_COLUMNS - width)))
            for key, meaning in keys
        ]
        about = [Content(f"{self.screen.HELP}\n")] if self.screen.HELP else []
        self.push_screen(Notice(f"Help: {self.screen.TITLE}", Content("\n").join(about + lines)))


class _Forgiving:
    """A stream that drops what can no longer be written."""

    def __init__(self, stream: IO[str] | None) -> None:
        self._stream: Any = stream

    def write(self, text: str) -> None:
        with suppress(OSError):
            self._stream.write(text)

    def flush(self) -> None:
        with suppress(OSError):
            self._stream.flush()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)
