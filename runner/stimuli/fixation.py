"""A cross to rest the eyes on."""

from typing import Literal

from runner.core.canvas import Canvas, Moment, Point
from runner.stimuli.values import Length
from runner.stimuli.visual import Visual


class Fixation(Visual):
    """A cross to rest the eyes on."""

    show: Literal["fixation"] = "fixation"
    size: Length = 0.06
    """In screen heights."""
    stay: bool = False
    """Keep the cross through the gap after the trial, so that it does not blink between quick trials."""

    @property
    def stays_in_gap(self) -> bool:
        return self.stay

    def draw(self, canvas: Canvas, moment: Moment) -> Point:
        canvas.rectangle(self.position, (self.size, self.size / 8), self.ink)
        canvas.rectangle(self.position, (self.size / 8, self.size), self.ink)
        return self.size, self.size

    def describe(self) -> str:
        return "fixation cross"
