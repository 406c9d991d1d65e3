"""Which part of a run is shown, where the cursor is, and what is selected."""

from collections.abc import Sequence
from dataclasses import dataclass

from runner.results.review import ReviewSpan

WINDOWS_S = (1.0, 2.0, 5.0, 10.0, 20.0, 30.0, 60.0, 120.0)
_MARGIN = 0.15
"""Of the window. Nearer to an edge than this, the cursor takes the window along."""
_TOUCH_S = 1e-6


@dataclass
class Viewport:
    duration_s: float
    window_s: float = 10.0
    start_s: float = 0.0
    cursor_s: float = 0.0
    anchor_s: float | None = None
    """Where a selection began."""

    @property
    def end_s(self) -> float:
        return self.start_s + self.window_s

    @property
    def selection(self) -> tuple[float, float] | None:
        return None if self.anchor_s is None else (min(self.anchor_s, self.cursor_s), max(self.anchor_s, self.cursor_s))

    def put_cursor(self, time_s: float) -> None:
        self.cursor_s = min(max(time_s, 0.0), self.duration_s)

    def move(self, share: float) -> None:
        """The cursor, by a share of the window."""
        self.put_cursor(self.cursor_s + share * self.window_s)
        earliest_s, latest_s = (self.cursor_s - part * self.window_s for part in (1 - _MARGIN, _MARGIN))
        self._start_at(min(max(self.start_s, earliest_s), latest_s))

    def scroll(self, share: float) -> None:
        """The window, and the cursor with it."""
        self.put_cursor(self.cursor_s + share * self.window_s)
        self._start_at(self.start_s + share * self.window_s)

    def go_to(self, time_s: float, length_s: float = 0.0) -> None:
        """With what begins there in the middle, as far as it fits."""
        self.put_cursor(time_s)
        self._start_at(self.cursor_s - max((self.window_s - length_s) / 2, _MARGIN * self.window_s))

    def jump(self, spans: Sequence[ReviewSpan], forwards: bool) -> bool:
        """To the next or the previous one. False if there is none."""
        beyond = [span for span in spans if (span.onset_s - self.cursor_s) * (1 if forwards else -1) > _TOUCH_S]
        if beyond:
            span = beyond[0 if forwards else -1]
            self.go_to(span.onset_s, span.end_s - span.onset_s)
        return bool(beyond)

    def stretch(self, steps: int) -> None:
        self.window_s = WINDOWS_S[min(max(WINDOWS_S.index(self.window_s) + steps, 0), len(WINDOWS_S) - 1)]
        self.go_to(self.cursor_s)

    def under_cursor(self, spans: Sequence[ReviewSpan]) -> ReviewSpan | None:
        """Where several are, the one that began last."""
        here = (s for s in reversed(spans) if s.onset_s - _TOUCH_S <= self.cursor_s <= s.end_s + _TOUCH_S)
        return next(here, None)

    def shown(self, spans: Sequence[ReviewSpan]) -> list[ReviewSpan]:
        start_s, end_s = self.start_s, self.end_s
        return [span for span in spans if span.end_s >= start_s and span.onset_s < end_s]

    def _start_at(self, start_s: float) -> None:
        self.start_s = max(min(start_s, self.duration_s - self.window_s), 0.0)
