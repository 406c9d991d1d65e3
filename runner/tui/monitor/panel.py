"""The base of the monitor's panels, and the numbers that they print."""

from typing import ClassVar

from textual.content import Content
from textual.message import Message
from textual.widget import Widget

from runner.tui.monitor.scope import Oscilloscope


class Panel(Widget):
    """The screen calls `follow` while the panel is visible, and at once after a key."""

    EVERY_FRAMES: ClassVar[int] = 4

    class Placed(Message):
        """It has appeared or changed its size, so it should follow now."""

    def on_show(self) -> None:
        self.post_message(self.Placed())

    def on_resize(self) -> None:
        self.post_message(self.Placed())

    def follow(self, scope: Oscilloscope) -> None:
        raise NotImplementedError

    def zoom(self, steps: int) -> None:
        """Make the picture larger or, with a negative number, smaller."""

    def fit(self) -> None:
        """Let the scale follow the signal again."""


def caption(widget: Widget, title: str, subtitle: str | None = None) -> None:
    """Write on a border. Channel names are never read as markup, and unchanged text costs no repaint."""
    if Content(title).markup != widget.border_title:
        widget.border_title = Content(title)
    if subtitle is not None and Content(subtitle).markup != (widget.border_subtitle or ""):
        widget.border_subtitle = Content(subtitle)
        # A panel may call this as it draws, when its border is already done.
        widget.call_later(widget.refresh)


def titled(scope: Oscilloscope, *words: str) -> str:
    return " · ".join([*words, *([scope.stage_name] if scope.is_shaped else [])])


def unit_of(scope: Oscilloscope) -> str:
    """A chain's output may be a share or a count, so it bears no unit."""
    return "" if scope.is_shaped else "µV"


def figure(value: float) -> str:
    """At most eight characters."""
    size = abs(value)
    if size >= 1e6 or 0 < size < 0.005:
        return f"{value:.0e}"
    return f"{value:.{2 if size < 10 else 1 if size < 1000 else 0}f}"


class Ceiling:
    """The top of an axis: round, steady while the data nearly fits, or fixed by the operator."""

    def __init__(self) -> None:
        self.value = 1.0
        self.fixed = False

    def over(self, needed: float) -> float:
        if not self.fixed and needed > 0 and not 0.4 < needed / self.value <= 1:
            self.value = next((step for step in _STEPS if step >= needed), _STEPS[-1])
        return self.value

    def zoom(self, steps: int) -> None:
        self.fixed = True
        self.value = _STEPS[min(max(_STEPS.index(self.value) - steps, 0), len(_STEPS) - 1)]


_STEPS = [float(f"{step}e{power}") for power in range(-6, 13) for step in (1, 1.5, 2, 3, 5, 7)]
