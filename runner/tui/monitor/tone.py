"""The chain's tone. The audio device is opened only when a tone is first wanted."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from runner.protocols.plan import Plan

if TYPE_CHECKING:
    from runner.display.hardware.speaker import Speaker


class ChainTone:
    def __init__(self, warn: Callable[[str], None]) -> None:
        self._warn = warn
        self._speaker: Speaker | None = None

    def follow(self, tone_hz: float | None) -> None:
        if tone_hz and self._speaker is None:
            from runner.display.hardware.speaker import Speaker

            self._speaker = Speaker(Plan(name="monitor", seed=0, steps=()))
            for warning in self._speaker.warnings:
                self._warn(warning)
        if self._speaker:
            self._speaker.follow({"chain": tone_hz} if tone_hz else {})

    def close(self) -> None:
        if self._speaker:
            self._speaker.close()
