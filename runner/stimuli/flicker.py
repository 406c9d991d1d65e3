"""A light that waxes and wanes at one frequency, for SSVEP."""

import math
from typing import Literal

from pydantic import Field

from runner.core.canvas import Canvas, Moment, Point
from runner.core.quantities import Hertz, Number
from runner.protocols.stimulus import LedWave, Target
from runner.stimuli.flashing import Flashing

LED_LIMIT_HZ = 200
_FAST_SCREENS_HZ = (120, 144, 240, 360)


class Flicker(Flashing):
    """A light that flickers at one frequency, on the screen or on an LED."""

    show: Literal["flicker"] = "flicker"
    frequency: Hertz = Field(ge=0.1)
    """Whole cycles of light and dark per second; for a checkerboard, reversals per second."""
    wave: Literal["sine", "square"] = "sine"
    """On a screen, a square wave is clean only where its frequency divides the refresh rate."""
    phase: Number = 0.0
    """Where in its cycle it starts, in degrees."""
    output: Literal["screen", "led"] = "screen"
    """`led` sends it to the LED on the serial port, which uses only frequency, wave, phase and brightness."""

    @property
    def needs_screen(self) -> bool:
        return self.output == "screen"

    @property
    def needs_led(self) -> bool:
        return self.output == "led"

    def led_wave(self) -> LedWave | None:
        return LedWave(self.frequency, self.wave, self.phase, self.brightness) if self.needs_led else None

    def target(self, refresh_hz: float) -> Target:
        return Target(frequency_hz=self.frequency)

    def faults(self, refresh_hz: float) -> list[tuple[str, str, str]]:
        if self.needs_led:
            if self.pattern == "checkerboard":
                return [("pattern", "An LED cannot show a checkerboard.", "Remove `pattern` or `output`.")]
            if self.frequency > LED_LIMIT_HZ:
                cause = f"{self.frequency:g} Hz is too fast for the LED."
                return [("frequency", cause, f"Use {LED_LIMIT_HZ} Hz or less.")]
            return []
        # A screen measured at 60.02 Hz shows 30 Hz no better than one at 60.
        limit_hz = min(refresh_hz, round(refresh_hz)) / 2
        if self.frequency < limit_hz:
            return []
        faster = next((rate for rate in _FAST_SCREENS_HZ if rate > 2 * self.frequency), None)
        other_way = f"check against a faster screen with --refresh {faster}" if faster else "an LED with `output: led`"
        cause = f"{self.frequency:g} Hz cannot be shown on a {refresh_hz:.4g} Hz screen."
        return [("frequency", cause, f"Use a frequency below {limit_hz:.4g} Hz, or {other_way}.")]

    def level(self, moment: Moment) -> float:
        return self._wave(moment, 1.0)

    def check_level(self, moment: Moment) -> float:
        # The brain answers each reversal, and one cycle of the pattern holds two.
        return self._wave(moment, 0.5)

    def _wave(self, moment: Moment, pace: float) -> float:
        cycles = self.frequency * moment.elapsed_s + self.phase / 360
        if self.wave == "sine":
            return (1 + math.sin(math.tau * cycles * pace)) / 2
        # A quarter of a frame keeps edges that fall on a flip from landing on either side of it by chance.
        return float((cycles + self.frequency / moment.refresh_hz / 4) * pace % 1 < 0.5)

    def draw(self, canvas: Canvas, moment: Moment) -> Point:
        return super().draw(canvas, moment) if self.needs_screen else (0.0, 0.0)

    def describe(self) -> str:
        return f"{self.frequency:g} Hz flicker" + (" on the LED" if self.needs_led else "")

    def appearance(self) -> dict[str, str]:
        seen = super().appearance()
        return {"wave": f"{self.wave} wave"} | ({"brightness": seen["brightness"]} if self.needs_led else seen)
