"""Pictures of all that is not a plain rectangle, made once and kept."""

from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path

import pygame

from runner.core.errors import InputError
from runner.stimuli.canvas import Rgb
from runner.stimuli.fonts import Fonts
from runner.stimuli.lettering import Lettering

Pixels = tuple[int, int]

_OVERSAMPLING = 3


def load_image(path: str, room: Pixels | None = None) -> pygame.Surface:
    if not Path(path).is_file():
        raise InputError("The image is missing.", "Put it back, or correct `file` in the protocol.", path)
    try:
        if room and path.lower().endswith(".svg"):
            return pygame.image.load_sized_svg(path, room)
        return pygame.image.load(path)
    except pygame.error as error:
        raise InputError(f"The image cannot be read: {error}.", "Save it again as PNG or JPEG.", path) from error


class Sprites:
    def __init__(self, files: Mapping[str, str]) -> None:
        self.fonts = Fonts()
        self._files = files
        self.text = lru_cache(512)(Lettering(self.fonts).render)
        self.image = lru_cache(64)(self._image)
        self.ellipse = lru_cache(64)(_ellipse)
        self.polygon = lru_cache(64)(_polygon)
        self.checkerboard = lru_cache(64)(_checkerboard)

    def _image(self, file: str, room: Pixels, tint: Rgb) -> pygame.Surface:
        loaded = load_image(self._files.get(file, file), room)
        picture = pygame.Surface(loaded.get_size(), pygame.SRCALPHA)
        picture.blit(loaded, (0, 0))
        width, height = picture.get_rect().fit((0, 0, *room)).size
        picture = pygame.transform.smoothscale(picture, (max(1, width), max(1, height)))
        picture.fill(tint, special_flags=pygame.BLEND_RGB_MULT)
        return picture


def _oversized(size: Pixels, colour: Rgb) -> pygame.Surface:
    picture = pygame.Surface((size[0] * _OVERSAMPLING, size[1] * _OVERSAMPLING), pygame.SRCALPHA)
    picture.fill((*colour, 0))
    return picture


def _ellipse(size: Pixels, colour: Rgb) -> pygame.Surface:
    picture = _oversized(size, colour)
    pygame.draw.ellipse(picture, colour, picture.get_rect())
    return pygame.transform.smoothscale(picture, size)


def _polygon(corners: tuple[Pixels, ...], colour: Rgb) -> pygame.Surface:
    size = max(x for x, _ in corners) + 1, max(y for _, y in corners) + 1
    picture = _oversized(size, colour)
    pygame.draw.polygon(picture, colour, [(x * _OVERSAMPLING, y * _OVERSAMPLING) for x, y in corners])
    return pygame.transform.smoothscale(picture, size)


def _checkerboard(size: Pixels, rows: int) -> pygame.Surface:
    """Its pixels are entries 0 and 1 of a palette, so that a frame changes two colours and no pixel."""
    columns = max(1, round(rows * size[0] / size[1]))
    entries = bytes((row + column) % 2 for row in range(rows) for column in range(columns))
    return pygame.transform.scale(pygame.image.frombytes(entries, (columns, rows), "P"), size)
