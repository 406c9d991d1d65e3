"""The rule for flashes, applied to the pixels of a frame before it is shown."""

from functools import lru_cache

import numpy as np
import pygame

from runner.core.arrays import IntArray
from runner.display.flashes.rule import WINDOW_S, FlashCounter

_COLUMNS, _ROWS = 64, 36


class FlashGuard:
    def __init__(self, window_s: float = WINDOW_S) -> None:
        self._counter = FlashCounter(_COLUMNS * _ROWS, window_s)

    def objects_to(self, surface: pygame.Surface, time_s: float) -> bool:
        """Call this for every frame that differs from the one before."""
        if surface.get_bytesize() != 4:
            surface = surface.convert(32)
        places = _places(surface.get_size(), surface.get_pitch(), surface.get_shifts()[:3])
        colours = np.frombuffer(surface.get_buffer(), np.uint8).take(places)  # type: ignore[call-overload]
        return self._counter.is_too_many(time_s, colours)


@lru_cache(4)
def _places(size: tuple[int, int], pitch: int, shifts: tuple[int, ...]) -> IntArray:
    """The bytes of one pixel in each cell of a grid. Its place there is random, so no regular pattern can hide."""
    rows, columns = np.indices((_ROWS, _COLUMNS)) + np.random.default_rng(0).random((2, _ROWS, _COLUMNS))
    y, x = (rows * size[1] / _ROWS).astype(np.int64), (columns * size[0] / _COLUMNS).astype(np.int64)
    places: IntArray = np.add.outer([shift // 8 for shift in shifts], (y * pitch + 4 * x).ravel())
    return places
