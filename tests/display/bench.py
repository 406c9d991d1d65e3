"""The real display on a virtual clock, drawing into memory."""

from unittest.mock import Mock

import pygame

from runner.core.clock import NS_PER_S, VirtualClock
from runner.display.commands import DisplaySetup, Open, Play
from runner.display.display import Display
from runner.display.drawing.sprites import Sprites
from runner.display.hardware.backend import Backend
from runner.protocols.plan import Plan, Step
from runner.storage.journal.entries import Screen


def trial(label="a", duration_s=1.0, **fields):
    return {"kind": "trial", "label": label, "shown": (label,), "duration_s": duration_s} | fields


def plan_of(conditions, *steps, **fields):
    """A condition is one stimulus or a list of them."""
    conditions = {label: shown if isinstance(shown, list) else [shown] for label, shown in conditions.items()}
    numbered = [Step(index=index, **step) for index, step in enumerate(steps)]
    return Plan(name="test", seed=0, conditions=conditions, steps=numbered, **fields)


class IdealWindow:
    """A screen with true vsync. `glass` holds only what was presented; `stalls_s` delays the next flips."""

    def __init__(self, clock, screen):
        self.screen = screen
        self.keys, self.stalls_s, self.flips_ns = [], [], []
        self._clock = clock
        self.is_lost, self.has_focus, self.grants_focus = False, True, True
        self.shrink(False)

    def open(self):
        pass

    def take_focus(self):
        self.has_focus = self.grants_focus

    def shrink(self, small):
        self.is_small = small
        size = (560, 280) if small else (self.screen.width, self.screen.height)
        self.surface, self.glass = pygame.Surface(size), pygame.Surface(size)

    def present(self, areas):
        self._clock.sleep(self.stalls_s.pop(0) if self.stalls_s else 0)
        if self.screen.timing_verified:
            period_ns = NS_PER_S / self.screen.refresh_hz
            due_ns = (int((self._clock.now_ns() + 10) / period_ns) + 1) * period_ns
            self._clock.sleep((due_ns - self._clock.now_ns()) / NS_PER_S)
        for area in areas:
            self.glass.blit(self.surface, area, area)
        self.flips_ns.append(self._clock.now_ns())

    def take_keys(self):
        keys, self.keys = self.keys, []
        return keys

    def show_pointer(self, is_needed):
        self.has_pointer = is_needed

    def close(self):
        pass


class Bench:
    def __init__(self, plan, setup=None, speaker=None, clock=None, led=None, triggers=None, **screen):
        self.plan, self.clock, self.reports = plan, clock or VirtualClock(), []
        self.window = IdealWindow(self.clock, Screen(**{"width": 320, "height": 200, "timing_verified": True} | screen))
        self.sprites, self.speaker = Sprites(plan.files), speaker or Mock(works=True, warnings=())
        parts = (self.clock, self.window, self.sprites, self.speaker, led, triggers)
        self.display = Display(plan, Backend(setup or DisplaySetup(cleared=True), *parts), self.reports.append)
        self.display.handle(Open())

    def play_all(self):
        for step in self.plan.steps:
            self.display.handle(Play(attempt=step.index, step=step.index))
        return self

    def run(self, frames):
        """The luminance in the centre after each frame."""
        lights = []
        for _ in range(frames):
            self.display.frame()
            lights.append(self.light())
        return lights

    def press(self, *keys):
        self.window.keys += keys
        self.display.frame()

    def colour(self, x=0.0, y=0.0):
        width, height = self.window.glass.get_size()
        return tuple(self.window.glass.get_at((round(width / 2 + x * height), round(height / 2 - y * height))))[:3]

    def light(self, x=0.0, y=0.0):
        return (max(self.colour(x, y)) / 255) ** 2.2

    def pixels(self):
        return pygame.surfarray.array3d(self.window.glass).swapaxes(0, 1)

    def find(self, kind, **fields):
        return find(self.reports, kind, **fields)

    def actions(self):
        return [report.action for report in self.find("operator_key")]


def find(reports, kind, **fields):
    return [
        report
        for report in reports
        if report.kind == kind and all(getattr(report, name) == value for name, value in fields.items())
    ]
