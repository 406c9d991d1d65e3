"""The colours of what the display draws by itself."""

from typing import NamedTuple

from runner.core.canvas import Rgb
from runner.core.colours import luminance

_DARK, _LIGHT = 0.05, 0.25


class Palette(NamedTuple):
    background: Rgb = (0, 0, 0)
    text: Rgb = (225, 225, 225)
    quiet: Rgb = (150, 150, 150)
    cue: Rgb = (255, 200, 0)
    operator: Rgb = (110, 180, 255)
    good: Rgb = (60, 200, 110)
    bad: Rgb = (255, 120, 70)
    cross: str = "white"


def palette_on(background: Rgb) -> Palette:
    """Colours that can be read on it."""
    light = luminance(background)
    if light < _DARK:
        return Palette(background)
    if light < _LIGHT:
        white = (255, 255, 255)
        return Palette(background, white, white, (255, 230, 0), (200, 230, 255), (130, 255, 170), (255, 200, 170))
    return Palette(background, (0, 0, 0), (50, 50, 50), (0, 30, 170), (0, 50, 110), (0, 85, 25), (150, 0, 0), "black")
