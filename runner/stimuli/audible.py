"""The base of every stimulus that is heard."""

from typing import Literal

from runner.protocols.stimulus import Stimulus
from runner.stimuli.values import Share


class Audible(Stimulus):
    volume: Share = 0.5
    """The share of the full amplitude, such as `50%`."""
    ear: Literal["both", "left", "right"] = "both"
    """Which side it plays on."""

    @property
    def needs_screen(self) -> bool:
        return False
