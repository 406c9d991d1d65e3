"""An arrow that says where to look or what to imagine."""

from typing import Literal

from runner.core.canvas import Canvas, Moment, Point
from runner.stimuli.values import Length
from runner.stimuli.visual import Visual

DIRECTIONS = {"left": (-1, 0), "right": (1, 0), "up": (0, 1), "down": (0, -1)}
_POINTING_RIGHT = ((-0.5, 0.1), (0.1, 0.1), (0.1, 0.3), (0.5, 0.0), (0.1, -0.3), (0.1, -0.1), (-0.5, -0.1))


class Arrow(Visual):
    """An arrow."""

    show: Literal["arrow"] = "arrow"
    direction: Literal["left", "right", "up", "down"]
    """Where it points."""
    size: Length = 0.3
    """Its length, in screen heights."""

    def draw(self, canvas: Canvas, moment: Moment) -> Point:
        (x, y), (cos, sin) = self.position, DIRECTIONS[self.direction]
        turned = [(along * cos - across * sin, along * sin + across * cos) for along, across in _POINTING_RIGHT]
        canvas.polygon([(x + dx * self.size, y + dy * self.size) for dx, dy in turned], self.ink)
        return self.size, self.size

    def describe(self) -> str:
        return f"arrow pointing {self.direction}"
