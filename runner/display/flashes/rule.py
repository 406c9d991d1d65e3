"""WCAG 2.3.1's rule for flashes, applied to the colours of points that are spread evenly over the screen."""

from collections import deque

import numpy as np
from numpy.typing import NDArray

CHANGES = 7
"""A flash is a pair of opposite changes, so this one begins a fourth flash."""
WINDOW_S = 0.98
"""A second without its last frame, so that three flashes a second pass however they fall on the frames."""
_SHARE_OF_SCREEN = 0.03
_FROM_RGB = np.array(
    [
        [0.2126 / 0.1, 0.7152 / 0.1, 0.0722 / 0.1],  # luminance, in tenths of white
        [320 / 20, -320 / 20, -320 / 20],  # the excess of red, in WCAG's smallest step
        [1 - 0.8, -0.8, -0.8],  # from 0 up where red is saturated: 80% of the three together
    ],
    np.float32,
)
_ENCODED = np.arange(256, dtype=np.float32) / 255
_LINEAR = np.where(_ENCODED <= 0.04045, _ENCODED / 12.92, ((_ENCODED + 0.055) / 1.055) ** 2.4)


class FlashCounter:
    """Each point is followed by itself, so small areas add up, and a pattern that swaps light and dark counts."""

    def __init__(self, points: int, window_s: float = WINDOW_S) -> None:
        self._window_s = window_s
        self._most_points = _SHARE_OF_SCREEN * points
        # One row is for luminance and one for red. The screen starts black, so the first change is a rise.
        self._extremes = np.zeros((2, points), np.float32)
        self._awaited = np.ones((2, points), np.float32)
        """The sign of the next change that counts."""
        self._counts = np.zeros((2, points), np.int16)
        self._changes: deque[tuple[float, NDArray[np.bool_]]] = deque()

    def is_too_many(self, time_s: float, colours: NDArray[np.uint8]) -> bool:
        """Count a frame of (RGB, points), and say whether it begins a fourth flash over too large an area."""
        measures = _FROM_RGB @ _LINEAR.take(colours)
        measures[1] *= measures[2] >= 0
        levels = measures[:2]
        # A change counts from the last peak or trough, so a sine is counted as a square wave is.
        moved = (levels - self._extremes) * self._awaited
        turned = moved >= 1
        np.copyto(self._extremes, levels, where=turned | (moved < 0))
        while self._changes and self._changes[0][0] <= time_s - self._window_s:
            self._counts -= self._changes.popleft()[1]
        # After a quiet second a change counts in either direction, as from a grey background up to white.
        changed = turned | ((moved <= -1) & (self._counts == 0))
        if not np.count_nonzero(changed):
            return False
        np.negative(self._awaited, out=self._awaited, where=turned)
        self._changes.append((time_s, changed))
        self._counts += changed
        return bool(np.count_nonzero(np.maximum(self._counts[0], self._counts[1]) >= CHANGES) > self._most_points)
