"""What lies under the screens of a session, and shows between them."""

from textual.app import ComposeResult
from textual.widgets import Static

from runner.tui.widgets.page import Page


class Busy(Page[None]):
    TITLE = "One moment"

    def body(self) -> ComposeResult:
        yield Static(id="busy", markup=False)

    def say(self, text: str) -> None:
        self.put("#busy", text)
