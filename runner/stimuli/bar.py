"""A bar that follows a processing chain or the live decoder, for neurofeedback."""

import math
from typing import Literal, Self

from pydantic import model_validator

from runner.core.canvas import Canvas, Moment, Point, probability_key
from runner.core.quantities import Number
from runner.stimuli.values import Size
from runner.stimuli.visual import Visual

_FRAME_COLOUR = (130, 130, 130)
_GOAL_COLOUR = (255, 200, 0)
_LINE = 0.004


class Bar(Visual):
    """A bar that rises and falls with the output of a chain, or of the live decoder."""

    show: Literal["bar"] = "bar"
    chain: str | None = None
    """The name of the chain that it follows."""
    label: str | None = None
    """In place of a chain, the class whose probability it follows. It is hidden while there is no decoder."""
    low: Number = 0.0
    """The output at which the bar is empty."""
    high: Number = 1.0
    """The output at which the bar is full."""
    goal: Number | None = None
    """An output to mark with a line."""
    size: Size = (0.15, 0.6)
    """`[width, height]`, in screen heights."""

    @model_validator(mode="after")
    def _check_range(self) -> Self:
        if (self.chain is None) == (self.label is None):
            raise ValueError("A bar follows one thing. Give either a `chain`, or the `label` of a decoded class.")
        if self.low == self.high:
            raise ValueError("The bar's `low` and `high` are equal. Give the outputs at which it is empty and full.")
        return self

    def draw(self, canvas: Canvas, moment: Moment) -> Point:
        if self.label and self._source not in moment.values:
            return self.size
        (x, y), (width, height) = self.position, self.size
        bottom = y - height / 2
        filled = height * self._share(moment.values.get(self._source, self.low))
        canvas.rectangle((x, bottom + filled / 2), (width, filled), self.ink)
        canvas.outline(self.position, (width + 4 * _LINE, height + 4 * _LINE), _FRAME_COLOUR, _LINE)
        if self.goal is not None:
            canvas.rectangle((x, bottom + height * self._share(self.goal)), (1.4 * width, _LINE), _GOAL_COLOUR)
        return self.size

    def chain_ranges(self) -> dict[str, tuple[float, float]]:
        return {self._source: (self.low, self.high)}

    @property
    def followed_label(self) -> str | None:
        return self.label

    @property
    def _source(self) -> str:
        return self.chain or probability_key(self.label or "")

    def _share(self, value: float) -> float:
        return 0.0 if math.isnan(value) else min(max((value - self.low) / (self.high - self.low), 0.0), 1.0)

    def describe(self) -> str:
        return f"bar following {self.chain or f'the probability of {self.label}'}"
