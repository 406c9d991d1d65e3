"""Blocks that work on each sample alone."""

from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from runner.core.arrays import FloatArray
from runner.core.quantities import Number
from runner.dsp.blocks.block import Block, Fault, Frequency, Processor, need_rising, too_fast


class Gain(Block):
    """Multiplies by a factor."""

    block: Literal["gain"] = "gain"
    factor: Number
    """A negative one turns the signal over."""

    def start(self, rate_hz: float) -> Processor:
        return lambda samples: samples * self.factor


class Offset(Block):
    """Adds a constant."""

    block: Literal["offset"] = "offset"
    value: Number
    """What is added."""

    def start(self, rate_hz: float) -> Processor:
        return lambda samples: samples + self.value


class Square(Block):
    """Squares each sample."""

    block: Literal["square"] = "square"

    def start(self, rate_hz: float) -> Processor:
        return np.square


class Root(Block):
    """The square root; 0 for a negative sample."""

    block: Literal["root"] = "root"

    def start(self, rate_hz: float) -> Processor:
        return lambda samples: np.sqrt(np.maximum(samples, 0.0))


class Scale(Block):
    """Maps a range onto 0 to 1, and clips what lies outside."""

    block: Literal["scale"] = "scale"
    low: Number = 0.0
    """The input that gives 0."""
    high: Number
    """The input that gives 1."""

    @model_validator(mode="after")
    def _check_range(self) -> Self:
        need_rising(self.low, self.high)
        return self

    def start(self, rate_hz: float) -> Processor:
        return lambda samples: np.clip((samples - self.low) / (self.high - self.low), 0.0, 1.0)


class Wave(Block):
    """Adds a generated wave."""

    block: Literal["wave"] = "wave"
    frequency: Frequency
    """Cycles per second."""
    amplitude: Number = 10.0
    """From zero to its peak."""
    shape: Literal["sine", "square", "triangle", "sawtooth"] = "sine"
    """The form of one cycle."""

    def faults(self, rate_hz: float) -> list[Fault]:
        return too_fast("frequency", self.frequency, rate_hz)

    def start(self, rate_hz: float) -> Processor:
        seen = 0

        def add(samples: FloatArray) -> FloatArray:
            nonlocal seen
            cycles = np.arange(seen, seen + len(samples), dtype=np.float64) * self.frequency / rate_hz
            seen += len(samples)
            return samples + self.amplitude * self._height(cycles % 1)

        return add

    def _height(self, phase: FloatArray) -> FloatArray:
        match self.shape:
            case "sine":
                return np.sin(2 * np.pi * phase)
            case "square":
                return np.where(phase < 0.5, 1.0, -1.0)
            case "triangle":
                return np.interp(phase, (0, 0.25, 0.75, 1), (0, 1, -1, 0))
            case "sawtooth":
                return np.where(phase < 0.5, 2 * phase, 2 * phase - 2)
