"""Blocks that are recursive filters. Each starts as if its first sample had always been there."""

import math
from abc import abstractmethod
from importlib import import_module
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from runner.core.arrays import FloatArray
from runner.core.quantities import Number
from runner.dsp.blocks.block import Block, Fault, Frequency, Processor, Reach, need_rising, too_fast
from runner.dsp.filters import CausalFilter, butter_sos, notch_sos

FilterOrder = Annotated[int, Field(ge=1, le=8)]


class Filter(Block):
    @abstractmethod
    def sections(self, rate_hz: float) -> FloatArray:
        """Its biquads, as scipy's second-order sections."""

    def start(self, rate_hz: float) -> Processor:
        import_module("scipy.signal")  # now, as it would hold up the first samples by most of a second
        causal = CausalFilter(self.sections(rate_hz))
        return lambda samples: causal(samples[np.newaxis])[0]


class HighPass(Filter):
    """A Butterworth filter that removes what is slower than a frequency, such as an offset or drift."""

    block: Literal["highpass"] = "highpass"
    frequency: Frequency
    """Where it passes half the power."""
    order: FilterOrder = 2
    """Its steepness; 2 is one biquad."""

    def faults(self, rate_hz: float) -> list[Fault]:
        return too_fast("frequency", self.frequency, rate_hz)

    def sections(self, rate_hz: float) -> FloatArray:
        return butter_sos(rate_hz, self.frequency, None, self.order)


class LowPass(Filter):
    """A Butterworth filter that removes what is faster than a frequency."""

    block: Literal["lowpass"] = "lowpass"
    frequency: Frequency
    """Where it passes half the power."""
    order: FilterOrder = 2
    """Its steepness; 2 is one biquad."""

    def faults(self, rate_hz: float) -> list[Fault]:
        return too_fast("frequency", self.frequency, rate_hz)

    def sections(self, rate_hz: float) -> FloatArray:
        return butter_sos(rate_hz, None, self.frequency, self.order)


class BandPass(Filter):
    """A Butterworth filter that keeps one band."""

    block: Literal["bandpass"] = "bandpass"
    low: Frequency
    """The band's lower edge."""
    high: Frequency
    """Its upper edge."""
    order: FilterOrder = 2
    """The steepness of each edge; 1 is one biquad."""

    @model_validator(mode="after")
    def _check_band(self) -> Self:
        need_rising(self.low, self.high)
        return self

    def faults(self, rate_hz: float) -> list[Fault]:
        return too_fast("high", self.high, rate_hz)

    def sections(self, rate_hz: float) -> FloatArray:
        return butter_sos(rate_hz, self.low, self.high, self.order)


class Notch(Filter):
    """A biquad that removes one frequency, such as mains hum."""

    block: Literal["notch"] = "notch"
    frequency: Frequency
    """What it removes."""
    quality: Number = Field(default=10.0, ge=1.0, le=1000)
    """The frequency divided by the notch's width."""

    def faults(self, rate_hz: float) -> list[Fault]:
        return too_fast("frequency", self.frequency, rate_hz)

    def sections(self, rate_hz: float) -> FloatArray:
        return notch_sos(rate_hz, self.frequency, self.quality)


def _weight(time_s: float, rate_hz: float) -> float:
    """The share that a new sample gets, so that the smoothing is the same at every sampling rate."""
    return -math.expm1(-1 / (time_s * rate_hz))


class Smooth(Filter):
    """Single exponential smoothing."""

    block: Literal["smooth"] = "smooth"
    time: Reach = 0.5
    """The time constant, in which it follows 63% of a step."""

    def sections(self, rate_hz: float) -> FloatArray:
        weight = _weight(self.time, rate_hz)
        return np.array([[weight, 0.0, 0.0, 1.0, weight - 1, 0.0]])


class DoubleSmooth(Filter):
    """Holt's double exponential smoothing, which follows a steady trend with no lag."""

    block: Literal["double_smooth"] = "double_smooth"
    time: Reach = 0.5
    """The time constant of the level."""
    trend: Reach = 2.0
    """The time constant of the slope."""

    def sections(self, rate_hz: float) -> FloatArray:
        level, slope = _weight(self.time, rate_hz), _weight(self.trend, rate_hz)
        return np.array([[level, level * (slope - 1), 0.0, 1.0, level * (1 + slope) - 2, 1 - level]])
