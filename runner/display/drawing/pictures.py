"""A picture of each thing that a plan shows. No screen is needed."""

import io
import re
from collections.abc import Hashable, Iterator, Sequence
from pathlib import Path

import pygame

from runner.core.canvas import USUAL_REFRESH_HZ, Moment, Rgb
from runner.core.files import write_atomically
from runner.display.drawing.painter import Painter
from runner.display.drawing.scenes import Scenes
from runner.display.drawing.sprites import Pixels, Sprites
from runner.display.timing.attempt import STILL_LEVEL, ShownAttempt, ShownPhase
from runner.protocols.plan import Plan, Step

SIZE = (1920, 1080)


def blank_painter(sprites: Sprites, size: Pixels = SIZE, background: Rgb = (0, 0, 0)) -> Painter:
    return Painter(pygame.Surface(size, depth=32), sprites, background)


def distinct_scenes(plan: Plan, steps: Sequence[Step]) -> list[ShownPhase]:
    """The first showing of each text, cue and visible stimulus."""
    first: dict[Hashable, ShownPhase] = {}
    for step in steps:
        attempt = ShownAttempt(0, step, plan.stimuli_of(step))
        visible = tuple(repr(each) for each in attempt.stimuli if each.needs_screen)
        if visible and step.cue_s:
            cued = None if step.spelling else step.label  # one cue shows a keyboard well enough
            first.setdefault((visible, cued), ShownPhase(attempt, "cue", step.cue_s, USUAL_REFRESH_HZ))
        if visible or step.kind in ("instruct", "rest", "ask"):
            first.setdefault(
                (visible, step.kind, step.text, step.name),
                ShownPhase(attempt, "main", step.duration_s, USUAL_REFRESH_HZ),
            )
    return list(first.values())


def save_pictures(plan: Plan, phases: Sequence[ShownPhase], sprites: Sprites, folder: Path) -> Iterator[Path]:
    """Flickers and codes are shown at their brightest, and bars half full."""
    scenes = Scenes(plan)
    painter = blank_painter(sprites, SIZE, scenes.palette.background)
    for shown in phases:
        bars = shown.attempt.chain_values(0.5)
        scenes.draw(painter, shown, Moment(held=STILL_LEVEL if shown.phase == "cue" else 1.0, values=bars))
        painter.paint()
        picture = io.BytesIO()
        pygame.image.save(painter.surface, picture, "png")
        path = folder / f"{shown.attempt.step.index + 1:0{len(str(len(plan.steps)))}}-{_name(shown)}.png"
        write_atomically(path, picture.getvalue())
        yield path


def _name(shown: ShownPhase) -> str:
    step = shown.attempt.step
    if shown.phase == "cue":
        name = f"cue-{step.label}"
    else:
        name = "together" if len(step.shown) > 1 else step.label or step.name or step.kind
    return re.sub(r"[^\w.-]+", "_", name)[:50]
