"""The canvas on a pygame surface. It notes what a frame holds, and paints only what differs from the frame before."""

from collections.abc import Sequence
from itertools import zip_longest

import pygame

from runner.core.canvas import Point, Rgb
from runner.display.drawing.sprites import Pixels, Sprites

_Box = tuple[int, int, int, int]
_Mark = tuple[_Box, pygame.Surface | None, tuple[Rgb, ...]]
"""A picture, perhaps with its palette; or no picture and the colour to fill the box with. With colours it is opaque."""


class Painter:
    def __init__(self, surface: pygame.Surface, sprites: Sprites, background: Rgb = (0, 0, 0)) -> None:
        self.surface = surface
        self._sprites, self._background = sprites, background
        self._width, self._height = surface.get_size()
        self._marks: list[_Mark] = []
        self._painted: list[_Mark] = []
        surface.fill(background)
        self._unshown: set[_Box] = {(0, 0, self._width, self._height)} if any(background) else set()

    @property
    def size(self) -> Point:
        return self._width / self._height, 1.0

    def rectangle(self, centre: Point, size: Point, colour: Rgb) -> None:
        if size[0] > 0 and size[1] > 0:
            self._marks.append((self._box(centre, self._pixels(size)), None, (colour,)))

    def outline(self, centre: Point, size: Point, colour: Rgb, thickness: float) -> None:
        x, y, width, height = self._box(centre, self._pixels(size))
        line = self._pixels((thickness, thickness))[0]
        across = [(x, top, width, line) for top in (y, y + height - line)]
        down = [(left, y, line, height) for left in (x, x + width - line)]
        self._marks.extend((side, None, (colour,)) for side in across + down)

    def ellipse(self, centre: Point, size: Point, colour: Rgb) -> None:
        self._place(self._sprites.ellipse(self._pixels(size), colour), centre)

    def ring(self, centre: Point, size: Point, colour: Rgb, thickness: float) -> None:
        self._place(self._sprites.ellipse(self._pixels(size), colour, self._pixels((thickness, thickness))[0]), centre)

    def polygon(self, corners: Sequence[Point], colour: Rgb) -> None:
        points = [self._box(corner, (0, 0))[:2] for corner in corners]
        left, top = min(x for x, _ in points), min(y for _, y in points)
        picture = self._sprites.polygon(tuple((x - left, y - top) for x, y in points), colour)
        self._marks.append(((left, top, *picture.get_size()), picture, ()))

    def checkerboard(self, centre: Point, size: Point, rows: int, first: Rgb, second: Rgb) -> None:
        self._place(self._sprites.checkerboard(self._pixels(size), rows), centre, (first, second))

    def text(self, text: str, centre: Point, height: float, colour: Rgb, room: Point | None = None) -> Point:
        room = room or (0.95 * self.size[0] - 2 * abs(centre[0]), max(1 - 2 * abs(centre[1]), 1.5 * height))
        pixels = self._pixels((max(room[0], height), room[1]))
        picture = self._sprites.text(text, round(height * self._height), colour, pixels)
        self._place(picture, centre)
        return picture.get_width() / self._height, picture.get_height() / self._height

    def image(self, file: str, centre: Point, room: Point, tint: Rgb) -> None:
        self._place(self._sprites.image(file, self._pixels(room), tint), centre)

    def discard(self) -> None:
        """Forget what was drawn since the last `paint`. Its pictures stay ready."""
        self._marks = []

    def paint(self) -> list[pygame.Rect]:
        """Bring the surface up to what was drawn since the last call, and give the areas that changed."""
        marks, painted = self._marks, self._painted
        self._marks, self._painted = [], marks
        changed = {mark[0] for pair in zip_longest(marks, painted) if pair[0] != pair[1] for mark in pair if mark}
        changed, self._unshown = self._unshown or changed, set()
        if not changed:
            return []
        whole = self.surface.get_rect()
        areas = [area for box in changed if (area := whole.clip(box))]
        boxes = [pygame.Rect(mark[0]) for mark in marks]
        for area in areas:
            self.surface.set_clip(area)
            hits = area.collidelistall(boxes)
            is_covered = hits and marks[hits[0]][2] and boxes[hits[0]].contains(area)
            if not is_covered:
                self._fill(area, self._background)
            for index in hits:
                _, picture, colours = marks[index]
                if picture is None:
                    self._fill(boxes[index].clip(area), colours[0])
                    continue
                if colours:
                    picture.set_palette(colours)
                self.surface.blit(picture, boxes[index])
        self.surface.set_clip(None)
        return areas

    def _fill(self, area: pygame.Rect, colour: Rgb) -> None:
        if self.surface.get_bytesize() != 4:
            self.surface.fill(colour, area)
            return
        # SDL's own fill writes past the cache, which makes it eight times slower on small rectangles.
        value = self.surface.map_rgb(colour) & 0xFFFFFFFF
        pygame.surfarray.pixels2d(self.surface)[area.left : area.right, area.top : area.bottom] = value

    def _place(self, picture: pygame.Surface, centre: Point, palette: tuple[Rgb, ...] = ()) -> None:
        self._marks.append((self._box(centre, picture.get_size()), picture, palette))

    def _pixels(self, size: Point) -> Pixels:
        return round(size[0] * self._height) or 1, round(size[1] * self._height) or 1

    def _box(self, centre: Point, size: Pixels) -> _Box:
        left = round((self._width - size[0]) / 2 + centre[0] * self._height)
        return left, round((self._height - size[1]) / 2 - centre[1] * self._height), size[0], size[1]
