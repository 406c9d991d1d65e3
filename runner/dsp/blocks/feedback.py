"""Blocks that turn a value into feedback."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from runner.core.arrays import FloatArray
from runner.core.quantities import Hertz, Number
from runner.dsp.blocks.block import Block, Processor, need_rising

Pitch = Annotated[Hertz, Field(ge=20, le=20_000)]


class Threshold(Block):
    """1 while its input lies within the limits, or else 0."""

    block: Literal["threshold"] = "threshold"
    above: Number | None = None
    """The input must be greater than this."""
    below: Number | None = None
    """The input must be less than this."""
    keep: bool = False
    """Pass the input on in place of the 1."""

    @model_validator(mode="after")
    def _check_limits(self) -> Self:
        if self.above is None and self.below is None:
            raise ValueError("A threshold needs a limit. Add `above`, `below` or both.")
        if self.above is not None and self.below is not None:
            need_rising(self.above, self.below, "above", "below")
        return self

    def start(self, rate_hz: float) -> Processor:
        above = -np.inf if self.above is None else self.above
        below = np.inf if self.below is None else self.below

        def gate(samples: FloatArray) -> FloatArray:
            return np.where((samples > above) & (samples < below), samples if self.keep else 1.0, 0.0)

        return gate


class ToneBlock(Block):
    """Sounds while its input is above `low`, and passes the input on."""

    block: Literal["tone"] = "tone"
    frequency: Pitch = 440.0
    """Its pitch; with `up_to`, the lowest."""
    up_to: Pitch | None = None
    """The pitch then follows the input, and reaches this at `high`."""
    low: Number = 0.0
    """The input at or below which it is silent."""
    high: Number = 1.0
    """The input at which the pitch is `up_to`."""

    @model_validator(mode="after")
    def _check_range(self) -> Self:
        if self.up_to is not None:
            need_rising(self.low, self.high)
        return self

    def start(self, rate_hz: float) -> Processor:
        return lambda samples: samples

    @property
    def can_sound(self) -> bool:
        return self.enabled

    def tone_hz(self, value: float) -> float | None:
        if value <= self.low:
            return None
        if self.up_to is None:
            return self.frequency
        # Equal steps of the input are equal musical intervals.
        share = min((value - self.low) / (self.high - self.low), 1.0)
        return float(self.frequency * (self.up_to / self.frequency) ** share)
