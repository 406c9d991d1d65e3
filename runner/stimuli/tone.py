"""A pure tone."""

import math
from typing import Literal

import numpy as np
from pydantic import Field

from runner.core.arrays import FloatArray
from runner.core.quantities import Hertz, Seconds
from runner.stimuli.audible import Audible

_RAMP_S = 0.005


class Tone(Audible):
    """A pure tone from the trial's onset, with ramps of 5 ms against clicks."""

    show: Literal["tone"] = "tone"
    frequency: Hertz = Field(default=1000.0, ge=20, le=20_000)
    """Its pitch."""
    duration: Seconds = Field(default=0.2, ge=0.01, le=600)
    """How long it sounds, unless the trial ends first."""

    def describe(self) -> str:
        return f"{self.frequency:g} Hz tone"

    def appearance(self) -> dict[str, str]:
        return {"length": f"{1000 * self.duration:g} ms long"} | super().appearance()

    def sound_source(self, rate_hz: int) -> FloatArray:
        time_s = np.arange(round(self.duration * rate_hz)) / rate_hz
        ramps = np.sin(np.minimum(np.minimum(time_s, time_s[::-1]) / _RAMP_S, 1) * math.pi / 2) ** 2
        return np.asarray(np.sin(math.tau * self.frequency * time_s) * ramps)
