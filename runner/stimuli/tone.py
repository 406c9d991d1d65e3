"""A pure tone."""

from typing import Literal

from pydantic import Field

from runner.core.quantities import Hertz, Seconds
from runner.stimuli.audible import Audible


class Tone(Audible):
    """A pure tone from the trial's onset, with ramps of 5 ms against clicks."""

    show: Literal["tone"] = "tone"
    frequency: Hertz = Field(default=1000.0, ge=20, le=20_000)
    """Its pitch."""
    duration: Seconds = Field(default=0.2, ge=0.01, le=600)
    """How long it sounds, unless the trial ends first."""
