"""A font for each character: DejaVu Sans, which looks the same on every machine, or else one that is installed."""

import unicodedata
import warnings
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

import pygame
import pygame.freetype

_PREFERRED = (
    "notosanscjksc", "notosanscjkjp", "microsoftyahei", "yugothic", "malgungothic", "nirmalaui", "leelawadeeui",
    "segoeui", "pingfangsc", "hiraginosans", "applesdgothicneo", "arialunicodems",
)  # fmt: skip


def _usual_font() -> str:
    # matplotlib ships the font, and need not be imported for it.
    package = find_spec("matplotlib")
    if package and package.origin:
        path = Path(package.origin).parent / "mpl-data" / "fonts" / "ttf" / "DejaVuSans.ttf"
        if path.is_file():
            return str(path)
    return str(Path(pygame.__file__).parent / pygame.font.get_default_font())


def follows_its_neighbour(character: str) -> bool:
    """Spaces, accents and joiners stay in the font of the letter before them."""
    return unicodedata.category(character)[0] in "MZC"


class Fonts:
    def __init__(self) -> None:
        pygame.font.init()
        pygame.freetype.init()
        self.usual = _usual_font()
        self._paths: dict[str, str | None] = {}
        self._sized: dict[tuple[str, int], pygame.font.Font] = {}

    def find(self, text: str) -> str:
        """Choose a font for each character, and give those that no font has."""
        letters = [character for character in dict.fromkeys(text) if not follows_its_neighbour(character)]
        wanted = {character for character in letters if character not in self._paths}
        self._paths |= dict.fromkeys(wanted)
        candidates = self._candidates()
        while wanted and (path := next(candidates, None)):
            found = _glyphs_in(path, wanted)
            self._paths |= dict.fromkeys(found, path)
            wanted -= found
        return "".join(character for character in letters if self._paths[character] is None)

    def path_for(self, character: str) -> str:
        return self._paths.get(character) or self.usual

    def sized(self, path: str, pixels: int) -> pygame.font.Font:
        if (path, pixels) not in self._sized:
            self._sized[path, pixels] = pygame.font.Font(path, pixels)
        return self._sized[path, pixels]

    def _candidates(self) -> Iterator[str]:
        yield self.usual
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about a missing fc-list; the caller names the missing characters
            installed = pygame.font.get_fonts()
        others = sorted(installed, key=lambda name: ("sans" not in name, name))
        for name in dict.fromkeys([*(name for name in _PREFERRED if name in installed), *others]):
            if path := pygame.font.match_font(name):
                yield path


def _glyphs_in(path: str, characters: set[str]) -> set[str]:
    try:
        face = pygame.freetype.Font(path, 12)
        return {character for character in characters if face.scalable and face.get_metrics(character)[0]}
    except (OSError, RuntimeError):
        return set()
