"""The rule for flashes, applied to the pixels of a frame before it is shown."""

from functools import lru_cache

import numpy as np
import pygame

from runner.core.arrays import IntArray
from runner.display.flashes.rule import WINDOW_S, FlashCounter

_COLUMNS, _ROWS = 80, 45


class FlashGuard:
    def __init__(self, window_s: float = WINDOW_S) -> None:
        self._counter = FlashCounter(_COLUMNS * _ROWS, window_s)

    def objects_to(self, surface: pygame.Surface, time_s: float) -> bool:
        """Call this for every frame that differs from the one before."""
        if surface.get_bytesize() != 4:
            surface = surface.convert(32)
        places = _places(*surface.get_size(), surface.get_pitch() // 4)
        pixels = np.frombuffer(surface.get_buffer(), np.uint32).take(places)  # type: ignore[call-overload]
        red, green, blue = ((pixels >> shift).astype(np.uint8) for shift in surface.get_shifts()[:3])
        return self._counter.is_too_many(time_s, red, green, blue)


@lru_cache(4)
def _places(width: int, height: int, pixels_per_row: int) -> IntArray:
    """One pixel in each cell of a grid, at a random place in it, so that no regular pattern can hide between them."""
    rows, columns = np.indices((_ROWS, _COLUMNS)) + np.random.default_rng(0).random((2, _ROWS, _COLUMNS))
    y, x = (rows * height / _ROWS).astype(np.int64), (columns * width / _COLUMNS).astype(np.int64)
    return np.asarray(y * pixels_per_row + x).ravel()
