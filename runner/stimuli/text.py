"""Words, in any script."""

from collections.abc import Callable
from typing import Literal, Self

from runner.core.canvas import Canvas, Moment, Point
from runner.stimuli.values import Length, in_words
from runner.stimuli.visual import Visual


class Text(Visual):
    """Words in any script, centred, wrapped and made smaller if they would not fit the screen."""

    show: Literal["text"] = "text"
    text: str
    """The words. A line break starts a new line."""
    size: Length = 0.08
    """The size of the letters, in screen heights."""

    def draw(self, canvas: Canvas, moment: Moment) -> Point:
        return canvas.text(self.text, self.position, self.size, self.ink)

    def reworded(self, say: Callable[[str], str]) -> Self:
        return self.model_copy(update={"text": say(self.text)})

    def describe(self) -> str:
        return f"text “{' '.join(self.text.split())}”"

    def appearance(self) -> dict[str, str]:
        return super().appearance() | {"size": f"letters of size {in_words(self.size)}"}
