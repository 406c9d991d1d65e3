"""Text of any script as a picture: wrapped, shaped, centred and fitted."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import pygame

from runner.core.canvas import Rgb
from runner.display.drawing import bidi
from runner.display.drawing.fonts import Fonts, follows_its_neighbour

_LINE_SPACING = 1.35
_SMALLEST_PIXELS = 8
# Scripts whose letters join or change places, by the first word of their characters' names.
_SHAPED = {
    "ARABIC": "Arab", "HEBREW": "Hebr", "SYRIAC": "Syrc", "THAANA": "Thaa", "NKO": "Nkoo", "DEVANAGARI": "Deva",
    "BENGALI": "Beng", "GURMUKHI": "Guru", "GUJARATI": "Gujr", "ORIYA": "Orya", "TAMIL": "Taml", "TELUGU": "Telu",
    "KANNADA": "Knda", "MALAYALAM": "Mlym", "SINHALA": "Sinh", "THAI": "Thai", "LAO": "Laoo", "TIBETAN": "Tibt",
    "MYANMAR": "Mymr", "KHMER": "Khmr", "MONGOLIAN": "Mong", "HANGUL": "Hang",
}  # fmt: skip
# Chinese and Japanese may break after any character, but not before a closing mark.
_IDEOGRAPHS = "\u3040-\u30ff\u3400-\u9fff"
_UNBREAKABLE = re.compile(f"(?:[{_IDEOGRAPHS}][、。，！？：；」』）]*|[^ {_IDEOGRAPHS}]+) *| +")


class _Run(NamedTuple):
    """Characters that share a font, a script and a direction."""

    text: str
    path: str
    script: str
    right_to_left: bool


class Lettering:
    def __init__(self, fonts: Fonts) -> None:
        self._fonts = fonts

    def render(self, text: str, pixels: int, colour: Rgb, room: tuple[int, int]) -> pygame.Surface:
        """Letters of at most `pixels`, small enough to fit `room`."""
        text = "".join(c for c in text.replace("\t", " ") if c == "\n" or unicodedata.category(c) not in ("Cc", "Cs"))
        self._fonts.find(text)
        pixels = max(pixels, _SMALLEST_PIXELS)
        while True:
            may_shrink = pixels > _SMALLEST_PIXELS
            lines = [line for part in text.strip("\n").split("\n") for line in self._wrap(part, pixels, room[0])]
            spacing = round(pixels * _LINE_SPACING)
            if len(lines) * spacing <= room[1] or not may_shrink:
                break
            pixels = int(pixels * 0.9)
        widths = [self._width(line, pixels) for line in lines]
        # Marks above and below the letters may reach past the line.
        picture = pygame.Surface((max(1, *widths), len(lines) * spacing + pixels // 2), pygame.SRCALPHA)
        for row, (line, width) in enumerate(zip(lines, widths, strict=True)):
            x, baseline = (picture.get_width() - width) // 2, row * spacing + round(1.28 * pixels)
            for run in line:
                font = self._font(run, pixels)
                if advance := font.size(run.text)[0]:
                    picture.blit(font.render(run.text, True, colour), (x, baseline - font.get_ascent()))
                    x += advance
        return picture

    def _wrap(self, paragraph: str, pixels: int, width: int) -> Iterator[list[_Run]]:
        right_to_left = bidi.is_right_to_left(paragraph)

        def fits(line: str) -> bool:
            return self._width(self._runs(line, right_to_left), pixels) <= width

        line = ""
        for word in _UNBREAKABLE.findall(paragraph):
            for piece in [word] if fits(word) else word:
                if line and not follows_its_neighbour(piece[0]) and not fits(line + piece):
                    yield self._runs(line, right_to_left)
                    line = ""
                line += piece
        yield self._runs(line, right_to_left)

    def _runs(self, line: str, right_to_left: bool) -> list[_Run]:
        line = line.strip(" ")
        styled = []
        path, script = self._fonts.usual, "Latn"
        for character, level in zip(line, bidi.levels(line, right_to_left), strict=True):
            if not follows_its_neighbour(character):
                path = self._fonts.path_for(character)
                script = _SHAPED.get(unicodedata.name(character, "").partition(" ")[0], "Latn")
            styled.append(((level, path, script), character))
        runs = [
            (level, _Run("".join(character for _, character in same), path, script, level % 2 == 1))
            for (level, path, script), same in groupby(styled, lambda pair: pair[0])
        ]
        return bidi.left_to_right(runs)

    def _width(self, line: list[_Run], pixels: int) -> int:
        return sum(self._font(run, pixels).size(run.text)[0] for run in line)

    def _font(self, run: _Run, pixels: int) -> pygame.font.Font:
        font = self._fonts.sized(run.path, pixels)
        font.set_script(run.script)
        font.set_direction(pygame.DIRECTION_RTL if run.right_to_left else pygame.DIRECTION_LTR)
        return font
