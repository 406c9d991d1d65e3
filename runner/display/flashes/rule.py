"""WCAG 2.3.1's rule for flashes, applied to the colours of points that are spread evenly over the screen."""

from collections import deque

import numpy as np
from numpy.typing import NDArray

CHANGES = 7
"""A flash is a pair of opposite changes, so this one begins a fourth flash."""
WINDOW_S = 0.98
"""A second without its last frame, so that three flashes a second pass however they fall on the frames."""
_SHARE_OF_SCREEN = 0.03
_LUMINANCE_STEP = 0.1
_RED_STEP = 20 / 320
_SATURATED = 0.8

_ENCODED = np.arange(256, dtype=np.float32) / 255
_LINEAR = np.where(_ENCODED <= 0.04045, _ENCODED / 12.92, ((_ENCODED + 0.055) / 1.055) ** 2.4)

Channel = NDArray[np.uint8]


class FlashCounter:
    """Each point is followed by itself, so small areas add up, and a pattern that swaps light and dark counts."""

    def __init__(self, points: int, window_s: float = WINDOW_S) -> None:
        self._window_s = window_s
        self._most_points = _SHARE_OF_SCREEN * points
        # One row is for luminance and one for red. The screen starts black, so the first change is a rise.
        self._levels, self._extremes = np.zeros((2, 2, points), np.float32)
        self._awaited = np.ones((2, points), np.float32)
        """The sign of the next change that counts."""
        self._counts = np.zeros((2, points), np.int16)
        self._changes: deque[tuple[float, NDArray[np.bool_]]] = deque()

    def is_too_many(self, time_s: float, red: Channel, green: Channel, blue: Channel) -> bool:
        """Count a frame, and say whether it begins a fourth flash within a second over too large an area."""
        levels = self._measure(_LINEAR.take(red), _LINEAR.take(green), _LINEAR.take(blue))
        # A change counts from the last peak or trough, so a sine is counted as a square wave is.
        moved = (levels - self._extremes) * self._awaited
        changed = moved >= 1
        self._extremes = np.where(changed | (moved < 0), levels, self._extremes)
        while self._changes and self._changes[0][0] <= time_s - self._window_s:
            self._counts -= self._changes.popleft()[1]
        if not changed.any():
            return False
        self._awaited = np.where(changed, -self._awaited, self._awaited)
        self._changes.append((time_s, changed))
        self._counts += changed
        return bool(np.count_nonzero(np.maximum(*self._counts) >= CHANGES) > self._most_points)

    def _measure(
        self, red: NDArray[np.float32], green: NDArray[np.float32], blue: NDArray[np.float32]
    ) -> NDArray[np.float32]:
        """In units of the smallest change that counts."""
        others = green + blue
        self._levels[0] = (0.2126 * red + 0.7152 * green + 0.0722 * blue) / _LUMINANCE_STEP
        self._levels[1] = (red - others) * (red >= _SATURATED * (red + others)) / _RED_STEP
        return np.asarray(self._levels)
