"""Plain shapes, filled or as a line."""

from typing import Literal

from runner.core.canvas import Canvas, Moment, Point
from runner.stimuli.values import Length, Size, in_words
from runner.stimuli.visual import Visual


class Circle(Visual):
    """A disc or a ring."""

    show: Literal["circle"] = "circle"
    size: Size = (0.2, 0.2)
    """Its diameter; `[width, height]` makes an ellipse."""
    line: Length | None = None
    """Draw only its edge, this thick."""

    def draw(self, canvas: Canvas, moment: Moment) -> Point:
        if self.line is None:
            canvas.ellipse(self.position, self.size, self.ink)
        else:
            canvas.ring(self.position, self.size, self.ink, self.line)
        return self.size

    def describe(self) -> str:
        return f"{self.colour} circle"

    def appearance(self) -> dict[str, str]:
        return super().appearance() | _filling(self.line)


class Rectangle(Visual):
    """A square or a rectangle."""

    show: Literal["rectangle"] = "rectangle"
    size: Size = (0.2, 0.2)
    """One number for a square, or `[width, height]`."""
    line: Length | None = None
    """Draw only its edge, this thick."""

    def draw(self, canvas: Canvas, moment: Moment) -> Point:
        if self.line is None or 2 * self.line >= min(self.size):
            canvas.rectangle(self.position, self.size, self.ink)
        else:
            canvas.outline(self.position, self.size, self.ink, self.line)
        return self.size

    def describe(self) -> str:
        return f"{self.colour} rectangle"

    def appearance(self) -> dict[str, str]:
        return super().appearance() | _filling(self.line)


def _filling(line: float | None) -> dict[str, str]:
    """The colour is in the description already."""
    return {"colour": "", "filling": "filled" if line is None else f"as an outline {in_words(line)} thick"}
