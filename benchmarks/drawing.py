"""The cost of drawing one frame at 1920×1080, up to the point where it is handed to the screen."""

import time

import numpy as np

from runner.core.canvas import Moment
from runner.display.drawing.pictures import SIZE, blank_painter
from runner.display.drawing.scenes import Scenes
from runner.display.drawing.sprites import Sprites
from runner.display.flashes.guard import FlashGuard
from runner.display.timing.attempt import ShownAttempt, ShownPhase
from runner.protocols.loader import load_protocol
from runner.protocols.plan import Plan, Step
from runner.protocols.planning.planner import make_plan
from runner.stimuli.code import Code
from runner.stimuli.flashing import Flashing
from runner.stimuli.flicker import Flicker

FRAMES = 1200
SPELLERS = ("cvep-speller", "ssvep-speller", "p300-speller")
CAPTIONS = "ABCDEFGHIJKLMNOPQRSTUVWXYZ123456"
GRID = [
    {"position": (0.21 * (index % 8 - 3.5), 0.22 * (1.5 - index // 8)), "size": 0.16, "caption": caption}
    for index, caption in enumerate(CAPTIONS)
]
CASES = {
    "32 codes with captions": [Code(shift=2 * index, **place) for index, place in enumerate(GRID)],
    "32 sines with captions": [Flicker(frequency=8 + 0.25 * index, **place) for index, place in enumerate(GRID)],
    "32 checkerboards with captions": [
        Code(shift=2 * index, pattern="checkerboard", **place) for index, place in enumerate(GRID)
    ],
    "one sine, half the screen high": [Flicker(frequency=13)],
    "one sine, full screen": [Flicker(frequency=13, pattern="fullscreen")],
}


def plan_of(targets: list[Flashing]) -> Plan:
    conditions = {str(index): (target,) for index, target in enumerate(targets)}
    step = Step(index=0, kind="trial", label="0", shown=tuple(conditions))
    return Plan(name="drawing", seed=0, conditions=conditions, steps=(step,))


def speller(name: str) -> Plan:
    return make_plan(load_protocol(name, {"keyboard": "qwerty"}), seed=0)


def frame_costs_ms(plan: Plan) -> np.ndarray:
    """For each frame of its last trial, that of drawing it and that of the guard against flashes."""
    step = plan.trials[-1]
    shown = ShownPhase(ShownAttempt(0, step, plan.stimuli_of(step)), "main", None, 60.0)
    painter, scenes = blank_painter(Sprites({})), Scenes(plan)
    guard = FlashGuard()
    costs_ms = []
    for frame in range(FRAMES + 1):
        start_s = time.perf_counter()
        scenes.draw(painter, shown, Moment(frame / 60, frame))
        areas = painter.paint()
        painted_s = time.perf_counter()
        if areas:
            guard.objects_to(painter.surface, frame / 60)
        costs_ms.append((1e3 * (painted_s - start_s), 1e3 * (time.perf_counter() - painted_s)))
        time.sleep(0.002)  # as between real frames, other work gets the core and its caches
    # The first frame also makes the captions, which the display does before the trial.
    return np.array(costs_ms[1:])


def main() -> None:
    print(f"{FRAMES} frames at {SIZE[0]}×{SIZE[1]}. A frame at 60 Hz lasts 16.7 ms.\n")
    print("| scene | median (ms) | 99th percentile (ms) | guard, median (ms) |\n|---|--:|--:|--:|")
    plans = {name: plan_of(targets) for name, targets in CASES.items()}
    plans |= {f"`{name}` with 40 keys": speller(name) for name in SPELLERS}
    for name, plan in plans.items():
        drawing_ms, guard_ms = frame_costs_ms(plan).T
        median, slow = np.percentile(drawing_ms, (50, 99))
        print(f"| {name} | {median:.2f} | {slow:.2f} | {np.median(guard_ms):.2f} |", flush=True)


if __name__ == "__main__":
    main()
