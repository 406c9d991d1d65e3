"""Blocks that sum up the last stretch of their input."""

from typing import Literal

import numpy as np

from runner.core.arrays import FloatArray
from runner.core.quantities import Number
from runner.dsp.blocks.block import Block, Processor, Reach


class Sliding:
    """The sum, minimum or maximum of the last `window_s`, or of all so far if that is None.

    The stream is divided into stretches of one window. Each window is then the tail of one stretch and the head of
    the next, so the cost does not grow with its length, and no rounding error outlives it.
    """

    def __init__(self, combine: np.ufunc, neutral: float, window_s: float | None, rate_hz: float) -> None:
        self._combine = combine
        self._neutral = self._head = neutral
        self.length = None if window_s is None else max(1, round(window_s * rate_hz))
        self._stretch = np.empty(self.length or 0)
        self._tails = np.full(len(self._stretch) + 1, neutral)
        self._filled = 0

    def __call__(self, samples: FloatArray) -> FloatArray:
        if self.length is None:
            return self._heads(samples)
        output = np.empty(len(samples))
        done = 0
        while done < len(samples):
            piece = samples[done : done + self.length - self._filled]
            start, stop = self._filled, self._filled + len(piece)
            self._stretch[start:stop] = piece
            output[done : done + len(piece)] = self._combine(self._heads(piece), self._tails[start + 1 : stop + 1])
            done, self._filled = done + len(piece), stop % self.length
            if not self._filled:
                self._tails[:-1] = self._combine.accumulate(self._stretch[::-1])[::-1]
                self._head = self._neutral
        return output

    def _heads(self, piece: FloatArray) -> FloatArray:
        heads = self._combine.accumulate(np.concatenate(([self._head], piece)))[1:]
        self._head = float(heads[-1])
        return heads


class Average(Block):
    """The moving average."""

    block: Literal["average"] = "average"
    window: Reach = 1.0
    """How far back it reaches."""

    def start(self, rate_hz: float) -> Processor:
        total = Sliding(np.add, 0.0, self.window, rate_hz)
        count = Sliding(np.add, 0.0, self.window, rate_hz)
        return lambda samples: total(samples) / count(np.ones(len(samples)))


class Minimum(Block):
    """The lowest value."""

    block: Literal["minimum"] = "minimum"
    window: Reach | None = None
    """How far back it reaches; by default to the start."""

    def start(self, rate_hz: float) -> Processor:
        return Sliding(np.minimum, np.inf, self.window, rate_hz)


class Maximum(Block):
    """The highest value."""

    block: Literal["maximum"] = "maximum"
    window: Reach | None = None
    """How far back it reaches; by default to the start."""

    def start(self, rate_hz: float) -> Processor:
        return Sliding(np.maximum, -np.inf, self.window, rate_hz)


class Counter(Block):
    """Counts how often its input rises above a level."""

    block: Literal["counter"] = "counter"
    level: Number = 0.0
    """The default counts the cycles of a filtered wave, or the times that a threshold opens."""
    window: Reach | None = None
    """How far back it counts; by default to the start."""

    def start(self, rate_hz: float) -> Processor:
        total = Sliding(np.add, 0.0, self.window, rate_hz)
        was_above = True

        def count(samples: FloatArray) -> FloatArray:
            nonlocal was_above
            above = np.concatenate(([was_above], samples > self.level))
            was_above = bool(above[-1])
            return total((above[1:] & ~above[:-1]).astype(np.float64))

        return count
