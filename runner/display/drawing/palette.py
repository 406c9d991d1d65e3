"""The colours of what the display draws by itself."""

from typing import NamedTuple

from runner.core.canvas import Rgb


class Palette(NamedTuple):
    background: Rgb = (0, 0, 0)
    text: Rgb = (225, 225, 225)
    quiet: Rgb = (150, 150, 150)
    cue: Rgb = (255, 200, 0)
    operator: Rgb = (110, 180, 255)
    good: Rgb = (60, 200, 110)
    bad: Rgb = (255, 120, 70)
    cross: Rgb = (255, 255, 255)
