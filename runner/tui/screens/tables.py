"""Tables that take a while to compute, as the commands print them."""

import textwrap
from collections.abc import Callable
from functools import partial
from typing import ClassVar

from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import ScrollableContainer
from textual.content import Content
from textual.widgets import Static

from runner.core.errors import RunnerError
from runner.tui.background import look_up
from runner.tui.widgets.page import Page


class TablesPage(Page[None]):
    HELP = "The arrow keys, Page Up and Page Down scroll."
    AUTO_FOCUS = "#tables-box"
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape,q,enter", "back", "back", tooltip="Go back.")]

    def __init__(self, title: str, command: str, text_of_width: Callable[[int], str]) -> None:
        """`command` prints the same."""
        super().__init__()
        self._title, self._command, self._text_of_width = title, command, text_of_width

    def heading(self) -> str:
        return self._title

    def body(self) -> ComposeResult:
        with ScrollableContainer(id="tables-box"):
            yield Static("Computing…", id="tables", markup=False)

    def on_mount(self) -> None:
        self.put("#status", Content(self._command).truncate(50, ellipsis=True))
        self._compute()

    @work
    async def _compute(self) -> None:
        width = self.app.size.width - 1
        try:
            text = await look_up(partial(self._text_of_width, width))
        except RunnerError as error:
            text = f"✗ {error}"
        # Sentences are folded. A table's rows stay whole, and scroll sideways.
        lines = (textwrap.fill(line, width) if "  " not in line else line for line in text.splitlines())
        self.put("#tables", "\n".join(lines))

    def action_back(self) -> None:
        self.leave(None)
