"""Plays a plan with no amplifier, by standing in for the engine: decisions are right, and chains rise and fall."""

import math
import queue
from collections.abc import Callable

from runner.core.clock import NS_PER_S
from runner.display.commands import Clear, Command, EndMain, Live, Open, Play, ShowAnswer, Steer
from runner.display.stops import STOPS
from runner.display.timing.attempt import ShownAttempt
from runner.protocols.plan import Plan, Step
from runner.storage.journal.entries import (
    Action,
    DisplayReport,
    DisplayStopped,
    Frames,
    OperatorKey,
    PhaseBegan,
    PhaseEnded,
    ScreenFound,
    ScreenOpened,
    StepDone,
    StopReason,
)

_SWEEP_S = 4.0
_DECIDES_AFTER_S = 2.0
_WALK = ("right", "right", "left", "left", "left", "left", "right", "right")


class Previewer:
    """Give the display `inbox`, and `hear` for its reports."""

    def __init__(self, plan: Plan, steps: range, say: Callable[[str], None], began: Callable[[Step], None]) -> None:
        self.inbox: queue.Queue[Command | None] = queue.Queue()
        self.frames = self.dropped = 0
        self.met_flashes = False
        """The display has stopped them, which ends the preview."""
        self._plan = plan
        self._steps = steps
        self._say = say
        self._began = began
        self._queued: list[int] = []
        """The step of each attempt."""
        self._attempt = -1
        self._unfinished = steps.start
        self._paused = False
        self._onset_ns = self._walked = 0

    @property
    def is_finished(self) -> bool:
        return self._unfinished not in self._steps

    def hear(self, report: DisplayReport) -> None:
        match report:
            case ScreenFound():
                self.inbox.put(Open())
            case ScreenOpened():
                for warning in report.screen.warnings:
                    self._say(warning)
                self._queue(self._unfinished)
            case PhaseBegan():
                self._begin(report)
            case Frames():
                self._pretend(report)
            case PhaseEnded():
                self.frames += report.frames
                self.dropped += report.dropped
            case StepDone():
                self._unfinished = self._queued[report.attempt] + 1
                if self.is_finished:
                    self.inbox.put(None)
            case OperatorKey():
                self._obey(report.action)
            case DisplayStopped():
                self._follow_stop(report.reason)

    def _follow_stop(self, reason: StopReason) -> None:
        if reason == "flashes":
            self.met_flashes = True
            self.inbox.put(None)
        else:
            self._say(" ".join(STOPS[reason]))
            self._obey("pause")

    def _queue(self, step: int) -> None:
        if step in self._steps:
            self.inbox.put(Play(attempt=len(self._queued), step=step))
            self._queued.append(step)

    def _begin(self, report: PhaseBegan) -> None:
        step = self._plan.steps[report.step]
        if report.attempt != self._attempt:
            self._attempt = report.attempt
            self._began(step)
            self._queue(report.step + 1)
        if report.phase == "main":
            self._onset_ns, self._walked = report.t, 0
            if step.role in ("test", "practice"):
                self.inbox.put(ShowAnswer(attempt=report.attempt, label=step.label))

    def _pretend(self, report: Frames) -> None:
        step = self._plan.steps[self._queued[report.attempt]]
        elapsed_s = (report.t - self._onset_ns) / NS_PER_S
        if step.chains or self._plan.followed_labels(step):
            share = (1 - math.cos(math.tau * elapsed_s / _SWEEP_S)) / 2
            attempt = ShownAttempt(report.attempt, step, self._plan.stimuli_of(step))
            self.inbox.put(Live(values=attempt.chain_values(share)))
        if step.free and int(elapsed_s) > self._walked:
            self.inbox.put(Steer(label=_WALK[self._walked % len(_WALK)]))
            self._walked += 1
        if step.until == "decision" and step.duration_s is None and elapsed_s > _DECIDES_AFTER_S:
            self.inbox.put(EndMain(attempt=report.attempt))

    def _obey(self, action: Action) -> None:
        if action == "pause":
            self._paused = True
            self.inbox.put(Clear(paused=True, notice=f"The preview goes on at step {self._unfinished + 1}."))
        elif action in ("confirm", "resume", "recalibrate") and self._paused:
            self._paused = False
            if action == "recalibrate":
                calibrating = (index for index in self._steps if self._plan.steps[index].role == "calibrate")
                self._unfinished = next(calibrating, self._unfinished)
            self._queue(self._unfinished)
        elif action == "confirm":
            self.inbox.put(EndMain(attempt=self._attempt))
        elif action == "reset":
            self.inbox.put(Steer())
        elif action == "abort":
            self.inbox.put(None)
