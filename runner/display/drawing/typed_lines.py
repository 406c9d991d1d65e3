"""The two lines above a speller's keyboard: the text to copy, and what has been typed."""

from runner.core.canvas import Canvas
from runner.display.drawing.palette import Palette

_MOST_SHOWN = 36
_WIDTH = 1.05
"""It leaves the corner free for the photodiode's patch."""
_CARET = "|"


def draw_lines(canvas: Canvas, text: str, typed: str, palette: Palette) -> None:
    """Long lines scroll together. Spaces are shown as `_`, so that one too many can be seen."""
    first = max(len(typed) - _MOST_SHOWN // 2, 0) if len(text) > _MOST_SHOWN else max(len(typed) - _MOST_SHOWN, 0)
    if text:
        part = text[first:][:_MOST_SHOWN] if len(text) > _MOST_SHOWN else text
        canvas.text(part.replace(" ", "_"), (0.0, 0.455), 0.045, palette.quiet, (_WIDTH, 0.07))
    canvas.text(typed[first:].replace(" ", "_") + _CARET, (0.0, 0.38), 0.055, palette.text, (_WIDTH, 0.085))
