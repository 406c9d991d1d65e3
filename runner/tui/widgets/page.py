"""The frame of every screen: a title bar, the body, the keys, and a notice where the terminal is too small."""

from collections.abc import Callable
from typing import ClassVar, TypeVar

from textual import events
from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical
from textual.content import Content
from textual.screen import Screen
from textual.widgets import Static

from runner.tui.widgets.dialogs import Confirm
from runner.tui.widgets.key_bar import KeyBar

Result = TypeVar("Result")

LEAST_COLUMNS, LEAST_ROWS = 80, 24


class Page(Screen[Result]):
    """Subclasses write `body`, and set `TITLE` and `HELP`. A binding's `tooltip` explains it in the help.

    Styles can follow the terminal's size through the classes `-narrow` or `-wide`, and `-short` or `-tall`.
    """

    HORIZONTAL_BREAKPOINTS = [(0, "-too-narrow"), (LEAST_COLUMNS, "-narrow"), (120, "-wide")]
    VERTICAL_BREAKPOINTS = [(0, "-too-short"), (LEAST_ROWS, "-short"), (36, "-tall")]
    SMALL_NOTICE: ClassVar[str] = "Nothing is lost, and the keys still work."

    def body(self) -> ComposeResult:
        raise NotImplementedError

    def compose(self) -> ComposeResult:
        with Horizontal(id="title-bar"):
            yield Static("eegrun", id="brand")
            yield Static(self.heading(), id="heading", markup=False)
            yield Static(id="status", markup=False)
        with Vertical(id="body"):
            yield from self.body()
        yield KeyBar()
        notice = f"Enlarge the terminal to {LEAST_COLUMNS}×{LEAST_ROWS}.\n{self.SMALL_NOTICE}"
        yield Static(notice, id="too-small", markup=False)

    def takes_at_once(self, key: events.Key) -> bool:
        """Act on a key before it joins a widget's queue, where a later key that moves the focus could overtake it."""
        return False

    def heading(self) -> Content | str:
        return self.TITLE or ""

    def leave(self, result: Result) -> None:
        # A second key may already be on its way when the first closes the page.
        if self.is_active:
            self.workers.cancel_node(self)
            self.dismiss(result)

    def if_agreed(self, question: Confirm, then: Callable[[], object]) -> None:
        """Ask, and act once this page is on top again."""

        def answered(agreed: bool | None) -> None:
            if agreed:
                self.call_later(then)

        self.app.push_screen(question, answered)

    def put(self, selector: str, text: Content | str) -> None:
        """Show text, which is never read as markup, in a `Static`. Unchanged text costs nothing."""
        widget = self.query_one(selector, Static)
        new, old = Content(text) if isinstance(text, str) else text, widget.content
        if not (isinstance(old, Content) and new.is_same(old)):
            sized_by_text = any(side is None or side.is_auto for side in (widget.styles.width, widget.styles.height))
            widget.update(new, layout=sized_by_text)


def panel(title: str, text: Content | str = "", *, id: str) -> Static:
    """Text in a titled frame."""
    framed = Static(text, id=id, classes="panel", markup=False)
    framed.border_title = Content(title)
    return framed
