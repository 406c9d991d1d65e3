"""What flickers and codes share: a patch whose light changes from frame to frame."""

from abc import abstractmethod
from typing import Literal

from pydantic import Field

from runner.core.canvas import Canvas, Moment, Point, shade
from runner.stimuli.values import Size, rgb
from runner.stimuli.visual import Visual

CAPTION_COLOUR = (70, 150, 255)  # legible on black, on white and on the greys between


class Flashing(Visual):
    pattern: Literal["patch", "fullscreen", "checkerboard"] = "patch"
    """A plain rectangle, the whole screen, or checks that swap light and dark."""
    size: Size = (0.5, 0.5)
    """In screen heights: one number, or `[width, height]`."""
    checks: int = Field(default=8, ge=1, le=128)
    """The rows of a checkerboard."""
    caption: str = ""
    """A letter or a word in the middle of the target."""

    @property
    def flickers(self) -> bool:
        return True

    @abstractmethod
    def level(self, moment: Moment) -> float:
        """From 0, dark, to 1, at its brightness."""

    def level_at(self, moment: Moment) -> float:
        return self.level(moment)

    def light_at(self, moment: Moment) -> float:
        return self.level(moment) * self.brightness

    def check_level(self, moment: Moment) -> float:
        """The level of a checkerboard's first check. Its neighbours have the rest."""
        return self.level(moment)

    def draw(self, canvas: Canvas, moment: Moment) -> Point:
        colour = rgb(self.colour)
        centre, size = ((0.0, 0.0), canvas.size) if self.pattern == "fullscreen" else (self.position, self.size)
        if self.pattern == "checkerboard":
            first = self.check_level(moment) if moment.held is None else moment.held
            second = 1 - first if moment.held is None else 0.0
            light, dark = shade(colour, first * self.brightness), shade(colour, second * self.brightness)
            canvas.checkerboard(centre, size, self.checks, light, dark)
        else:
            level = self.level(moment) if moment.held is None else moment.held
            canvas.rectangle(centre, size, shade(colour, level * self.brightness))
        if self.caption:
            canvas.text(self.caption, centre, min(0.08, 0.4 * size[1]), CAPTION_COLOUR, size)
        return size

    def appearance(self) -> dict[str, str]:
        own = {"pattern": f"as a checkerboard of {self.checks} rows" if self.pattern == "checkerboard" else ""}
        own |= {"size": "on the whole screen", "position": ""} if self.pattern == "fullscreen" else {}
        return super().appearance() | own
