"""Small questions and the help, over the present screen. Esc always leaves them with nothing done."""

from collections.abc import Callable, Sequence
from typing import ClassVar, TypeVar

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical, VerticalScroll
from textual.content import Content
from textual.screen import ModalScreen
from textual.widgets import Input, OptionList, Static

from runner.core.errors import RunnerError
from runner.tui.widgets.key_bar import KeyBar

Result = TypeVar("Result")


class Dialog(ModalScreen[Result | None]):
    """Its result is None if it was cancelled. Titles and texts are never read as markup."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "close", "cancel")]

    def __init__(self, title: str, text: Content | str = "", *, danger: bool = False) -> None:
        super().__init__(classes="-danger" if danger else None)
        self._title, self._text = title, text

    def controls(self) -> ComposeResult:
        yield from ()

    def compose(self) -> ComposeResult:
        with Vertical(id="dialog") as box:
            box.border_title = Content(self._title)
            if self._text:
                with VerticalScroll(id="dialog-text"):
                    yield Static(self._text, markup=False)
            yield from self.controls()
            yield KeyBar()

    def action_close(self) -> None:
        self.answer(None)

    def answer(self, result: Result | None) -> None:
        # A second key may already be on its way when the first closes the dialog.
        if self.is_active:
            self.dismiss(result)


class Notice(Dialog[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape,enter,question_mark,f1,q", "close", "close")]

    @classmethod
    def of(cls, error: RunnerError) -> "Notice":
        return cls("That did not work", str(error), danger=True)


class Confirm(Dialog[bool]):
    """Only `y` agrees, so that a key pressed twice never does."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("y", "agree", "yes"),
        Binding("n", "close", "no"),
        Binding("escape", "close", show=False),
    ]

    def action_agree(self) -> None:
        self.answer(True)


class Ask(Dialog[str]):
    """One line of text. `check` refuses it by raising a `RunnerError`, which is shown in place."""

    AUTO_FOCUS = "Input"
    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter", "accept", "OK", priority=True)]

    def __init__(
        self,
        title: str,
        text: str = "",
        value: str = "",
        *,
        check: Callable[[str], object] = str,
        danger: bool = False,
    ) -> None:
        super().__init__(title, text, danger=danger)
        self._value, self._check = value, check

    def controls(self) -> ComposeResult:
        yield TextBox(self._value)
        yield Static(classes="fault", markup=False)

    @property
    def typed(self) -> str:
        return self.query_one(Input).value.strip()

    def action_accept(self) -> None:
        # After the keys that are still queued for the box.
        self.query_one(Input).call_later(self._accept)

    def _accept(self) -> None:
        try:
            self._check(self.typed)
        except RunnerError as error:
            self.query_one(".fault", Static).update(f"✗ {error.cause} {error.fix}")
        else:
            self.answer(self.typed)


class Choose(Dialog[int]):
    """The index of one of the options."""

    AUTO_FOCUS = "OptionList"
    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter", "accept", "choose", priority=True)]

    def __init__(self, title: str, text: str, options: Sequence[str], *, danger: bool = False) -> None:
        super().__init__(title, text, danger=danger)
        self._options = options

    def controls(self) -> ComposeResult:
        yield OptionList(*map(Content, self._options), compact=True)

    def action_accept(self) -> None:
        options = self.query_one(OptionList)
        options.call_later(options.action_select)

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.answer(event.option_index)


class TextBox(Input):
    """A line of text that keeps all of a paste, where Textual's own drops what follows a newline."""

    def __init__(self, value: str = "", placeholder: str = "", *, id: str | None = None) -> None:
        super().__init__(value, placeholder, id=id, compact=True)

    def _on_paste(self, event: events.Paste) -> None:
        event.prevent_default()
        event.stop()
        self.replace(" ".join(event.text.split()), *self.selection)
