"""A dot that live decisions move."""

from typing import Literal

from pydantic import Field

from runner.core.canvas import Canvas, Moment, Point
from runner.core.labels import label_key
from runner.stimuli.arrow import DIRECTIONS
from runner.stimuli.values import Length
from runner.stimuli.visual import Visual

_TICK_COLOUR = (110, 110, 110)


class Cursor(Visual):
    """A dot that moves one step with each decision `left`, `right`, `up` or `down`, or `left_hand` or `right_hand`."""

    show: Literal["cursor"] = "cursor"
    size: Length = 0.06
    """The dot's width, in screen heights."""
    step: Length = 0.1
    """How far one decision moves it, in screen heights."""
    reach: int = Field(default=6, ge=1, le=50)
    """How many steps it can go to either side."""

    def steered(self, place: tuple[int, int], label: str) -> tuple[int, int]:
        dx, dy = DIRECTIONS.get(label_key(label).removesuffix("hand"), (0, 0))
        x, y = place[0] + dx, place[1] + dy
        return (x, y) if max(abs(x), abs(y)) <= self.reach and abs(self.position[1] + y * self.step) < 0.5 else place

    def draw(self, canvas: Canvas, moment: Moment) -> Point:
        x, y = self.position
        for tick in range(-self.reach, self.reach + 1):
            canvas.rectangle((x + tick * self.step, y), (0.004, 0.02 if tick else 0.1), _TICK_COLOUR)
        centre = (x + moment.cursor[0] * self.step, y + moment.cursor[1] * self.step)
        canvas.ellipse(centre, (self.size, self.size), self.ink)
        return self.size, self.size
