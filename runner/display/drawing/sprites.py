"""Pictures of all that is not a plain rectangle, made once and kept."""

from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path

import pygame
from PIL import Image, ImageDraw, ImageOps

from runner.core.canvas import Rgb
from runner.core.errors import InputError
from runner.display.drawing.fonts import Fonts
from runner.display.drawing.lettering import Lettering

Pixels = tuple[int, int]

_OVERSAMPLING = 3


def load_image(path: str, room: Pixels = (64, 64)) -> Image.Image:
    """Upright, as RGBA. A vector image is drawn to fit `room`."""
    if not Path(path).is_file():
        raise InputError("The image is missing.", "Put it back, or correct `file` in the protocol.", path)
    try:
        if path.lower().endswith(".svg"):
            drawn = pygame.image.load_sized_svg(path, room)
            return Image.frombytes("RGBA", drawn.get_size(), pygame.image.tobytes(drawn, "RGBA"))
        with Image.open(path) as image:
            upright = ImageOps.exif_transpose(image) or image
            if upright.mode.startswith("I"):  # 16-bit grey, which a plain conversion would clip to white
                upright = upright.point(lambda value: value / 257)
            return upright.convert("RGBA")
    except (pygame.error, OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        raise InputError("The image cannot be read.", "Save it again as PNG or JPEG.", path) from error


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
        image = load_image(self._files.get(file, file), room)
        scale = min(room[0] / image.width, room[1] / image.height)
        size = max(1, round(image.width * scale)), max(1, round(image.height * scale))
        picture = _as_surface(image.resize(size, Image.Resampling.BICUBIC))
        picture.fill(tint, special_flags=pygame.BLEND_RGB_MULT)
        return picture


def _as_surface(image: Image.Image) -> pygame.Surface:
    """In the screen's own order of bytes, which SDL blends fastest."""
    return pygame.image.frombytes(image.tobytes("raw", "BGRA"), image.size, "BGRA")


def _oversized(size: Pixels) -> Image.Image:
    return Image.new("L", (size[0] * _OVERSAMPLING, size[1] * _OVERSAMPLING))


def _smoothed(mask: Image.Image, colour: Rgb) -> pygame.Surface:
    alpha = mask.reduce(_OVERSAMPLING)
    image = Image.new("RGBA", alpha.size, colour)
    image.putalpha(alpha)
    return _as_surface(image)


def _ellipse(size: Pixels, colour: Rgb, line: int | None = None) -> pygame.Surface:
    """With a `line`, only its edge."""
    mask = _oversized(size)
    box = (0, 0, mask.width - 1, mask.height - 1)
    ImageDraw.Draw(mask).ellipse(box, None if line else 255, 255, (line or 0) * _OVERSAMPLING)
    return _smoothed(mask, colour)


def _polygon(corners: tuple[Pixels, ...], colour: Rgb) -> pygame.Surface:
    mask = _oversized((max(x for x, _ in corners) + 1, max(y for _, y in corners) + 1))
    ImageDraw.Draw(mask).polygon([(x * _OVERSAMPLING, y * _OVERSAMPLING) for x, y in corners], 255)
    return _smoothed(mask, colour)


def _checkerboard(size: Pixels, rows: int) -> pygame.Surface:
    """Its pixels are entries 0 and 1 of a palette, so that a frame changes two colours and no pixel."""
    columns = max(1, round(rows * size[0] / size[1]))
    entries = bytes((row + column) % 2 for row in range(rows) for column in range(columns))
    return pygame.transform.scale(pygame.image.frombytes(entries, (columns, rows), "P"), size)
