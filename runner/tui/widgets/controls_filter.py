"""The last stop before the terminal, for text from any screen."""

from rich.segment import Segment
from textual.color import Color
from textual.filter import LineFilter

from runner.core.text import CONTROLS


class ControlsFilter(LineFilter):
    """Drops control characters, which take no cell, so that a user's text cannot steer the terminal."""

    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [
            segment if segment.text.isprintable() else segment._replace(text=CONTROLS.sub("", segment.text))
            for segment in segments
        ]
