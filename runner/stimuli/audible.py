"""The base of every stimulus that is heard."""

from abc import abstractmethod
from typing import Literal

from runner.core.arrays import FloatArray
from runner.protocols.stimulus import Playback, Stimulus
from runner.stimuli.values import Share


class Audible(Stimulus):
    volume: Share = 0.5
    """The share of the full amplitude, such as `50%`."""
    ear: Literal["both", "left", "right"] = "both"
    """Which side it plays on."""

    @property
    def needs_screen(self) -> bool:
        return False

    @abstractmethod
    def sound_source(self, rate_hz: int) -> FloatArray | str:
        """Mono samples from -1 to 1, or one of its `files`."""

    def playback(self, rate_hz: int) -> Playback:
        return Playback(self.sound_source(rate_hz), self.volume, self.ear)

    def appearance(self) -> dict[str, str]:
        ear = "" if self.ear == "both" else f"in the {self.ear} ear"
        return {"volume": f"at {100 * self.volume:.3g}% volume", "ear": ear}
