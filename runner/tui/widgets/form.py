"""The parts of a form: a row of options, a labelled field, and the page that walks through them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, TypeVar

from textual import events, on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, VerticalScroll
from textual.content import Content
from textual.message import Message
from textual.style import Style
from textual.widget import Widget
from textual.widgets import Button, Input, Label, Static

from runner.core.errors import RunnerError
from runner.tui.widgets.page import Page

Result = TypeVar("Result")


class Choice(Widget, can_focus=True):
    """One of a few options, chosen by the arrow keys, a click or its first letter."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(
            "right,space",
            "move(1)",
            "choose",
            key_display="←→",
            tooltip="Choose; so does the first letter.",
            priority=True,
        ),
        Binding("left", "move(-1)", show=False, priority=True),
    ]

    @dataclass
    class Changed(Message):
        choice: "Choice"

    def __init__(self, options: Mapping[str, Any], value: Any = None, *, id: str, stacked: bool = False) -> None:
        super().__init__(id=id)
        self._options, self.value = options, value
        self._separator = Content("\n" if stacked else "  ")

    def offer(self, options: Mapping[str, Any]) -> None:
        self._options = options
        self.refresh(layout=True)

    def choose(self, value: Any, *, quietly: bool = False) -> None:
        self.value = value
        self.refresh()
        if not quietly:
            self.post_message(self.Changed(self))

    def render(self) -> Content:
        entries = (
            Content.styled(f"● {name}", "bold $primary")
            if value == self.value
            else Content.styled(f"○ {name}", "$muted")
            for name, value in self._options.items()
        )
        return self._separator.join(
            entry.stylize(Style.from_meta({"option": number})) for number, entry in enumerate(entries)
        )

    def action_move(self, step: int) -> None:
        values = list(self._options.values())
        self.choose(values[(values.index(self.value) + step) % len(values) if self.value in values else 0])

    def on_click(self, event: events.Click) -> None:
        if (number := event.style.meta.get("option")) is not None:
            self.choose(list(self._options.values())[number])

    def pick(self, letter: str) -> bool:
        """Choose the only option that starts with this letter, if there is one."""
        values = [value for name, value in self._options.items() if name[0].casefold() == letter.casefold()]
        if len(values) == 1:
            self.choose(values[0])
        return len(values) == 1


class Field(Horizontal):
    """A control with its label. `hint` is shown at the foot of the form while the control has the focus."""

    def __init__(self, label: str | Content, control: Widget, hint: str = "", *, classes: str | None = None) -> None:
        super().__init__(Label(label, markup=False), control, classes=classes)
        self.hint = hint


class FormFault(RunnerError):
    """Its `place` is the id of the control to correct."""


class FormPage(Page[Result | None]):
    """Subclasses write `fields`, and `result`, which raises `FormFault`. Going back gives None."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "advance", "next", priority=True, tooltip="Go to the next field; on the button, go on."),
        Binding("down", "step(1)", "move", key_display="↑↓", priority=True, tooltip="Move between the fields."),
        Binding("up", "step(-1)", show=False, priority=True),
        Binding("ctrl+n", "submit", "continue", tooltip="Go on to the next screen, from any field."),
        Binding("escape", "back", "back", tooltip="Go back one screen."),
    ]
    _faulty: Widget | None = None
    _reached_by_letter: Widget | None = None
    """A letter has moved the focus here, so an Enter right after it belongs to that letter."""

    def fields(self) -> ComposeResult:
        raise NotImplementedError

    def result(self) -> Result:
        raise NotImplementedError

    def body(self) -> ComposeResult:
        yield from self.fields()
        with Horizontal(id="form-foot"):
            yield Static(id="form-hint", markup=False)
            yield Button("Continue", id="continue", compact=True)

    def text(self, name: str) -> str:
        return self.query_one(f"#{name}", Input).value.strip()

    def chosen(self, name: str) -> Any:
        return self.query_one(f"#{name}", Choice).value

    def on_descendant_focus(self, event: events.DescendantFocus) -> None:
        field = event.widget.parent
        # :focus-within would do this by styling the whole form anew at every key.
        for label in self.query(Label):
            label.set_class(label.parent is field, "-present")
        if event.widget is not self._faulty:
            self.put("#form-hint", field.hint if isinstance(field, Field) else "")
        self._faulty = None

    def takes_at_once(self, key: events.Key) -> bool:
        if key.key != "enter":
            self._reached_by_letter = None
        if isinstance(self.focused, Choice) and key.character and self.focused.pick(key.character):
            self._reached_by_letter = self.focus_next()
            return True
        return False

    @on(Choice.Changed)
    def _note_click(self, event: Choice.Changed) -> None:
        if event.choice is self._reached_by_letter:
            self._reached_by_letter = None

    def action_step(self, step: int) -> None:
        text = self.focused
        if isinstance(text, VerticalScroll) and 0 <= text.scroll_y + step <= text.max_scroll_y:
            text.scroll_relative(y=step, animate=False, immediate=True)
            return
        (self.focus_next if step > 0 else self.focus_previous)()

    def action_advance(self) -> None:
        reached, self._reached_by_letter = self._reached_by_letter, None
        if isinstance(self.focused, Button):
            self.action_submit()
        elif self.focused is not reached:
            self.focus_next()

    def on_button_pressed(self) -> None:
        self.action_submit()

    def action_submit(self) -> None:
        try:
            self.leave(self.result())
        except FormFault as fault:
            self.complain(fault)

    def complain(self, fault: FormFault) -> None:
        self.put("#form-hint", Content.styled(f"✗ {fault.cause} {fault.fix}", "$error"))
        control = self.query_one(f"#{fault.place}")
        self._faulty = None if control is self.focused else control
        self.set_focus(control)

    def action_back(self) -> None:
        self.leave(None)
