"""The doctor's test pictures, played by the same display process that a session uses."""

import random
import tempfile
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

from runner.core.clock import RealClock, to_ns
from runner.core.errors import RunnerError
from runner.display.commands import DisplaySetup, Open, Play
from runner.doctor.light import DARK_S, FLASH_S
from runner.protocols.plan import Plan, Step
from runner.session.running.links import DisplayProcess
from runner.stimuli.flicker import Flicker
from runner.storage.journal.entries import (
    DisplayFault,
    DisplayStopped,
    OperatorKey,
    PhaseBegan,
    PhaseEnded,
    Screen,
    ScreenOpened,
    StepDone,
)
from runner.storage.journal.run_folder import PLAN

FLASHES = 16
FLICKER_S = 5.0
SCREEN_TEST_S = 4.0
_PATIENCE_S = 30
_POLL_S = 0.02


@dataclass
class PictureTiming:
    screen: Screen = field(default_factory=Screen)
    frames: int = 0
    dropped: int = 0
    onsets_ns: list[int] = field(default_factory=list)
    """The first flip of each trial."""


def _trial(index: int, label: str, duration_s: float, gap_s: float = 0.0) -> Step:
    return Step(index=index, kind="trial", label=label, shown=(label,), duration_s=duration_s, gap_s=gap_s, tone=False)


def screen_plan() -> Plan:
    """One slow, dim swell: every frame is drawn as for a flicker, and nothing flickers."""
    swell = Flicker(frequency=1 / SCREEN_TEST_S, phase=-90, brightness=0.2)
    steps = (_lead_in("Timing the screen"), _trial(1, "swell", SCREEN_TEST_S))
    return Plan(name="doctor", seed=0, conditions={"swell": (swell,)}, steps=steps)


def photodiode_plan(frequency_hz: float) -> Plan:
    """Flashes at uneven times, so that hum and the sampling grid even out, and then one flicker."""
    dark = random.Random(0)
    flashes = [_trial(index, "flash", FLASH_S, dark.uniform(*DARK_S)) for index in range(1, FLASHES + 1)]
    conditions = {"flash": (Flicker(frequency=0.5, wave="square"),), "flicker": (Flicker(frequency=frequency_hz),)}
    steps = (_lead_in(""), *flashes, _trial(FLASHES + 1, "flicker", FLICKER_S, gap_s=0.5))
    return Plan(name="doctor", seed=0, conditions=dict(conditions), steps=steps)


def _lead_in(text: str) -> Step:
    """A new window drops frames while the desktop settles."""
    return Step(index=0, kind="instruct", text=text, duration_s=1.0, tone=False)


def show(plan: Plan, setup: DisplaySetup, meanwhile: Callable[[int, int], None]) -> PictureTiming:
    """Play the plan, calling `meanwhile(steps done, steps)` often. Esc in the window ends it with a `RunnerError`."""
    clock, showing, done = RealClock(), PictureTiming(), 0
    deadline_ns = clock.now_ns() + to_ns(plan.longest_s + _PATIENCE_S)
    with tempfile.TemporaryDirectory(prefix="eegrun-doctor-") as folder:
        Path(folder, PLAN).write_text(plan.model_dump_json(), encoding="utf-8")
        with closing(DisplayProcess(Path(folder), setup, clock, simulated=False)) as display:
            display.send(Open())
            while done < len(plan.steps):
                if clock.now_ns() > deadline_ns:
                    raise RunnerError("The stimulus window hangs.", "Wake the screen, and update its driver.")
                meanwhile(done, len(plan.steps))
                clock.sleep(_POLL_S)
                for report in display.poll():
                    match report:
                        case ScreenOpened():
                            showing.screen = report.screen
                            for step in plan.steps:
                                display.send(Play(attempt=step.index, step=step.index))
                        case PhaseBegan(phase="main") if plan.steps[report.attempt].kind == "trial":
                            showing.onsets_ns.append(report.t)
                        case PhaseEnded(phase="main") if plan.steps[report.attempt].kind == "trial":
                            showing.frames += report.frames
                            showing.dropped += report.dropped
                        case StepDone():
                            done += 1
                        case OperatorKey(action="pause" | "abort"):
                            raise RunnerError("The test was stopped from its window.", "Run it again.")
                        case DisplayStopped():
                            raise RunnerError("The stimulus window stopped by itself.", "Run it again.")
                        case DisplayFault():
                            raise RunnerError(report.cause, report.fix)
    return showing
