"""A canvas that paints nothing and notes each stroke, so that a drawing can be measured, compared and repeated."""

from collections.abc import Iterable, Sequence
from typing import Any

from runner.core.canvas import GAMMA, Canvas, Point, Rgb

Stroke = tuple[str, tuple[Any, ...]]
"""A method of `Canvas`, and its arguments."""

_LETTER_WIDTH = 0.6


class Tracing:
    size: Point = (16 / 9, 1.0)

    def __init__(self) -> None:
        self.strokes: list[Stroke] = []
        self._patches: list[tuple[float, Rgb]] = []
        """Each stroke's area and colour. Its bounding box stands for a shape."""

    def rectangle(self, centre: Point, size: Point, colour: Rgb) -> None:
        self._note("rectangle", size[0] * size[1], colour, centre, size, colour)

    def outline(self, centre: Point, size: Point, colour: Rgb, thickness: float) -> None:
        self._note("outline", 2 * (size[0] + size[1]) * thickness, colour, centre, size, colour, thickness)

    def ellipse(self, centre: Point, size: Point, colour: Rgb) -> None:
        self._note("ellipse", size[0] * size[1], colour, centre, size, colour)

    def ring(self, centre: Point, size: Point, colour: Rgb, thickness: float) -> None:
        self._note("ring", 2 * (size[0] + size[1]) * thickness, colour, centre, size, colour, thickness)

    def polygon(self, corners: Sequence[Point], colour: Rgb) -> None:
        xs, ys = zip(*corners, strict=True)
        self._note("polygon", (max(xs) - min(xs)) * (max(ys) - min(ys)), colour, tuple(corners), colour)

    def checkerboard(self, centre: Point, size: Point, rows: int, first: Rgb, second: Rgb) -> None:
        self._note("checkerboard", size[0] * size[1], first, centre, size, rows, first, second)

    def text(self, text: str, centre: Point, height: float, colour: Rgb, room: Point | None = None) -> Point:
        width = min(_LETTER_WIDTH * height * len(text), (room or self.size)[0])
        self._note("text", width * height, colour, text, centre, height, colour, room)
        return width, height

    def image(self, file: str, centre: Point, room: Point, tint: Rgb) -> None:
        self._note("image", room[0] * room[1], tint, file, centre, room, tint)

    def subjects(self, method: str) -> list[str]:
        """The words given to `text`, or the files given to `image`."""
        return [arguments[0] for name, arguments in self.strokes if name == method]

    def mean_light(self, size: Point) -> float:
        """From 0 to 1, over at least `size`. Any colour at its full strength counts as 1."""
        area = max(size[0] * size[1], sum(area for area, _ in self._patches))
        light = sum(area * float((max(colour) / 255) ** GAMMA) for area, colour in self._patches)
        return light / area if area else 0.0

    def _note(self, method: str, area: float, colour: Rgb, *arguments: Any) -> None:
        self.strokes.append((method, arguments))
        self._patches.append((max(area, 0.0), colour))


def repeat(strokes: Iterable[Stroke], canvas: Canvas) -> None:
    for method, arguments in strokes:
        getattr(canvas, method)(*arguments)
