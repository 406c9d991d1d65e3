"""The guard against flashes where there is no window. It paints only when the picture changes often enough to flash."""

import math
from collections import deque
from functools import cached_property
from typing import TYPE_CHECKING

from runner.core.canvas import Moment
from runner.display.drawing.scenes import Scenes
from runner.display.flashes.rule import CHANGES, WINDOW_S
from runner.display.timing.attempt import ShownPhase
from runner.protocols.plan import Plan
from runner.stimuli.tracing import Stroke, Tracing, repeat

if TYPE_CHECKING:
    from runner.display.drawing.painter import Painter
    from runner.display.flashes.guard import FlashGuard

_SIZE = (640, 360)


class OffscreenGuard:
    def __init__(self, plan: Plan, window_s: float = WINDOW_S) -> None:
        self._scenes, self._files, self._window_s = Scenes(plan), plan.files, window_s
        self._latest: list[Stroke] = []
        self._times_s: deque[float] = deque(maxlen=CHANGES)
        # With one more, which is the picture that the first change starts from.
        self._unpainted: deque[tuple[float, list[Stroke]]] = deque(maxlen=CHANGES + 1)

    def objects_to(self, shown: ShownPhase | None, moment: Moment, time_s: float) -> bool:
        """None is a blank screen."""
        tracing = Tracing()
        if shown:
            self._scenes.draw(tracing, shown, moment)
        if tracing.strokes == self._latest:
            return False
        self._latest = tracing.strokes
        self._times_s.append(time_s)
        self._unpainted.append((time_s, tracing.strokes))
        if len(self._times_s) < CHANGES or self._times_s[0] <= time_s - self._window_s:
            return False
        painter, guard = self._tools
        objects = False
        while self._unpainted:
            then_s, strokes = self._unpainted.popleft()
            repeat(strokes, painter)
            painter.paint()
            objects = guard.objects_to(painter.surface, then_s)
        return objects

    @cached_property
    def _tools(self) -> "tuple[Painter, FlashGuard]":
        """Most plans never need them, and pygame is slow to load."""
        from runner.display.drawing.pictures import blank_painter
        from runner.display.drawing.sprites import Sprites
        from runner.display.flashes.guard import FlashGuard

        painter = blank_painter(Sprites(self._files), _SIZE, self._scenes.palette.background)
        guard = FlashGuard(self._window_s)
        guard.objects_to(painter.surface, -math.inf)  # the background was there long before
        return painter, guard
