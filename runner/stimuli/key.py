"""One key of a speller's keyboard."""

from functools import cache
from typing import Literal, Self

from pydantic import Field, model_validator

from runner.core.canvas import USUAL_REFRESH_HZ, Canvas, Moment, Point, shade
from runner.core.flash_order import FLASH_PERIOD_S, FLASH_S, GridCell, is_lit
from runner.core.quantities import Hertz, Number
from runner.core.spelling import BACKSPACE, SPACE
from runner.protocols.stimulus import Target
from runner.stimuli.code import Code
from runner.stimuli.flashing import CAPTION_COLOUR
from runner.stimuli.flicker import Flicker
from runner.stimuli.values import Size, rgb
from runner.stimuli.visual import Visual

_BAND_HZ = (12.5, 22.0)
"""Above the alpha rhythm, which would hide a response, and within an octave, so that no key lies on a harmonic."""
_FRAMES_PER_CYCLE = 3
"""With fewer, the screen would fold a flicker's second harmonic back among the other keys."""
_LEAST_RATIO = 1.6
"""Of the band's two ends. A slow screen lowers both."""
_UNLIT = 0.02
# The corners of two signs that few fonts have, in hundredths of a key.
_SIGNS = {
    SPACE: ((-25, 0), (-25, -15), (25, -15), (25, 0), (19, 0), (19, -9), (-19, -9), (-19, 0)),
    BACKSPACE: ((-28, 0), (-6, 17), (-6, 4), (28, 4), (28, -4), (-6, -4), (-6, -17)),
}


@cache
def _code(bits: str, bit_rate: float | None) -> Code:
    return Code(bits=bits, bit_rate=bit_rate)


@cache
def _flicker(rank: int, among: int, phase: float, refresh_hz: float) -> Flicker:
    # The rounding gives a screen the same frequencies whether it is measured at 59.94 or at USUAL_REFRESH_HZ5 Hz.
    highest_hz = min(_BAND_HZ[1], 5 * max(round(refresh_hz / 5), 1) / _FRAMES_PER_CYCLE)
    lowest_hz = min(_BAND_HZ[0], highest_hz / _LEAST_RATIO)
    return Flicker(frequency=round(lowest_hz + (highest_hz - lowest_hz) * (rank + 0.5) / among, 3), phase=phase)


class Key(Visual):
    """A key of a speller. A `spell` step makes its keys by itself, so you need not write any."""

    show: Literal["key"] = "key"
    label: str = "A"
    """What it types, or `space` or `backspace`."""
    size: Size = (0.12, 0.12)
    """The key's width and height, in screen heights."""
    bits: str | None = None
    """With this, it follows a code."""
    bit_rate: Hertz | None = None
    """The bits per second of its code."""
    rank: int | None = Field(default=None, ge=0)
    """With this, it flickers: 0 is the lowest of the keyboard's frequencies."""
    among: int = Field(default=1, ge=1)
    """The number of those frequencies."""
    phase: Number = 0.0
    """The phase of its flicker, in degrees."""
    cell: GridCell = (0, 0)
    """Otherwise it flashes with this row and this column, from 0."""
    grid: GridCell = (2, 2)
    """The numbers of rows and of columns that flash."""

    @model_validator(mode="after")
    def _check_light(self) -> Self:
        if max(self.grid) < 2:
            raise ValueError("A grid needs two rows or two columns. Write it as [4, 8].")
        self._steady(USUAL_REFRESH_HZ)
        return self

    @property
    def flickers(self) -> bool:
        return True

    def _steady(self, refresh_hz: float) -> Code | Flicker | None:
        """Its light, unless it flashes."""
        if self.bits is not None:
            return _code(self.bits, self.bit_rate)
        return None if self.rank is None else _flicker(self.rank, self.among, self.phase, refresh_hz)

    def target(self, refresh_hz: float) -> Target | None:
        light = self._steady(refresh_hz)
        if isinstance(light, Flicker):
            return Target(frequency_hz=light.frequency, phase_deg=self.phase)
        return light.target(refresh_hz) if light else None

    def faults(self, refresh_hz: float) -> list[tuple[str, str, str]]:
        light = self._steady(refresh_hz)
        faults = light.faults(refresh_hz) if light else []
        return [(key, cause, "Leave `bit_rate` out, or use a screen of another rate.") for key, cause, _ in faults]

    def level_at(self, moment: Moment) -> float:
        if light := self._steady(moment.refresh_hz):
            return light.level(moment)
        # A quarter of a frame keeps an edge that falls on a flip from landing on either side of it by chance.
        return 1.0 if is_lit(self.cell, self.grid, moment.seed, (moment.frame + 0.25) / moment.refresh_hz) else _UNLIT

    def light_at(self, moment: Moment) -> float:
        return self.level_at(moment) * self.brightness

    def marks_at(self, moment: Moment) -> tuple[str, ...]:
        return (self.label,) if self.bits is None and self.rank is None and self.level_at(moment) == 1 else ()

    def draw(self, canvas: Canvas, moment: Moment) -> Point:
        level = self.level_at(moment) if moment.held is None else moment.held
        centre, size = self.position, self.size
        canvas.rectangle(centre, size, shade(rgb(self.colour), level * self.brightness))
        if sign := _SIGNS.get(self.label):
            corners = [(centre[0] + x * size[0] / 100, centre[1] + y * size[1] / 100) for x, y in sign]
            canvas.polygon(corners, CAPTION_COLOUR)
        else:
            canvas.text(self.label, centre, 0.5 * size[1], CAPTION_COLOUR, size)
        return size

    def describe(self) -> str:
        if self.bits:
            return f"key with a {len(self.bits)}-bit code"
        return "key that flashes with its row and column" if self.rank is None else "flickering key"

    def appearance(self) -> dict[str, str]:
        flashes = f"one flash of {1000 * FLASH_S:g} ms every {1000 * FLASH_PERIOD_S:g} ms"
        return super().appearance() | {"position": "", "pace": "" if self._steady(USUAL_REFRESH_HZ) else flashes}
