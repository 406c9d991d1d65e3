"""A still sketch of the subject's screen, drawn by the stimuli themselves. It never flickers."""

import textwrap
from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np
from rich.cells import cell_len

from runner.core.canvas import Moment, Point, Rgb
from runner.protocols.stimulus import Stimulus
from runner.tui.widgets.braille import BrailleCanvas
from runner.tui.widgets.drawing import Drawing


class Sketch(Drawing):
    _scene: tuple[Sequence[tuple[Stimulus, bool]], str, Mapping[str, float]] = ((), "", {})

    def show(self, stimuli: Sequence[tuple[Stimulus, bool]], words: str, feedback: Mapping[str, float]) -> None:
        """Each stimulus comes with whether the subject should attend to it."""
        if (stimuli, words, feedback) != self._scene:
            self._scene = (stimuli, words, dict(feedback))
            self.redraw()

    def draw(self, canvas: BrailleCanvas) -> None:
        stimuli, words, feedback = self._scene
        # The attended ones come last, so that their ink wins.
        for stimulus, attended in sorted(stimuli, key=lambda pair: pair[1]):
            stimulus.draw(_Pen(canvas, attended), Moment(held=1.0, values=feedback))
        _Pen(canvas, attended=True).text(words, (0.0, 0.0), 0.0, (255, 255, 255))


class _Pen:
    """A stimulus's `Canvas`, in one ink. What the subject should attend to is filled, and the rest is outlined."""

    def __init__(self, canvas: BrailleCanvas, attended: bool) -> None:
        self._canvas, self._attended = canvas, attended
        self._ink = "foreground" if attended else "muted"
        self._dots_per_height = 4 * canvas.rows - 1
        self.size: Point = (2 * canvas.columns / self._dots_per_height, 1.0)

    def rectangle(self, centre: Point, size: Point, colour: Rgb) -> None:
        if not self._attended:
            self.outline(centre, size, colour, 0.0)
            return
        (left, top), _, (right, bottom), _ = (self._dot(corner) for corner in _corners(centre, size))
        x, y = np.meshgrid(np.arange(round(left), round(right) + 1.0), np.arange(round(top), round(bottom) + 1.0))
        self._canvas.points(x.ravel(), y.ravel(), self._ink)

    def outline(self, centre: Point, size: Point, colour: Rgb, thickness: float) -> None:
        self.polygon(_corners(centre, size), colour)

    def ellipse(self, centre: Point, size: Point, colour: Rgb) -> None:
        turn = np.linspace(0, 2 * np.pi, 16)
        x, y = centre[0] + size[0] / 2 * np.cos(turn), centre[1] + size[1] / 2 * np.sin(turn)
        self.polygon(list(zip(x, y, strict=True)), colour)

    def ring(self, centre: Point, size: Point, colour: Rgb, thickness: float) -> None:
        self.ellipse(centre, size, colour)

    def polygon(self, corners: Sequence[Point], colour: Rgb) -> None:
        dots = [self._dot(corner) for corner in (*corners, corners[0])]
        x, y = np.concatenate([np.linspace(start, end, 100) for start, end in pairwise(dots)]).T
        self._canvas.points(x, y, self._ink)

    def checkerboard(self, centre: Point, size: Point, rows: int, first: Rgb, second: Rgb) -> None:
        self.rectangle(centre, size, first)

    def text(self, text: str, centre: Point, height: float, colour: Rgb, room: Point | None = None) -> Point:
        lines = textwrap.wrap(text, max(self._canvas.columns, 2), max_lines=self._canvas.rows, placeholder="…")
        x, y = self._dot(centre)
        for number, line in enumerate(lines):
            column, row = round((x + 0.5 - cell_len(line)) / 2), int(y) // 4 - (len(lines) - 1) // 2 + number
            self._canvas.text(column, row, line, self._ink)
        return height, height

    def image(self, file: str, centre: Point, room: Point, tint: Rgb) -> None:
        self.outline(centre, room, tint, 0.0)

    def _dot(self, point: Point) -> Point:
        return self._canvas.columns - 0.5 + point[0] * self._dots_per_height, (0.5 - point[1]) * self._dots_per_height


def _corners(centre: Point, size: Point) -> list[Point]:
    """Clockwise from the top left."""
    return [(centre[0] + x * size[0] / 2, centre[1] + y * size[1] / 2) for x, y in ((-1, 1), (1, 1), (1, -1), (-1, -1))]
