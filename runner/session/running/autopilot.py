"""The people whom a run may lack: the operator under `--headless`, and the simulated subject's fingers."""

import random

from runner.core.clock import to_ns
from runner.core.errors import RunnerError
from runner.display.commands import Press
from runner.display.stops import STOPS
from runner.protocols.plan import NO_KEY, Step
from runner.session.running.conductor import Conductor

_WAIT_FOR_FIX_S = 60
_SETTLE_S = 1.0
_READING_S = 2.0
_SIMULATED_FREE_TRIAL_S = 20


class StandInOperator:
    """Confirms operator steps and goes on after an alarm has cleared. It never ends a pause that a person asked for."""

    def __init__(self, conductor: Conductor, simulated: bool) -> None:
        self._conductor, self._simulated = conductor, simulated
        self._blocked = False
        self._since_ns = 0
        self._confirmed = 0

    def tick(self) -> None:
        conductor = self._conductor
        now_ns = conductor.parts.clock.now_ns()
        # These last until they are fixed, or until a person goes on from the window.
        awaited = [each for each in conductor.troubles.values() if each.blocks or each.source in STOPS]
        if bool(awaited) != self._blocked:
            self._blocked, self._since_ns = bool(awaited), now_ns
        waited_ns = now_ns - self._since_ns
        if alarm := conductor.troubles.get("display"):
            # Closing the window may have been the subject's way to stop the flicker.
            conductor.end("interrupted", RunnerError(alarm.cause))
        elif alarm := conductor.troubles.get("flashes"):
            conductor.end("interrupted", RunnerError(alarm.cause, alarm.fix))
        elif awaited:
            if waited_ns > to_ns(_WAIT_FOR_FIX_S):
                conductor.end("interrupted", RunnerError(awaited[0].cause, awaited[0].fix))
        elif conductor.paused_by_person:
            return
        elif conductor.stage in ("check", "poor_calibration") or (
            conductor.stage == "paused" and waited_ns > to_ns(_SETTLE_S)
        ):
            conductor.act("confirm")
        else:
            self._confirm_step(now_ns)

    def _confirm_step(self, now_ns: int) -> None:
        attempt = self._conductor.engine.present
        if not attempt or attempt.phase != "main" or attempt.number == self._confirmed:
            return
        step = attempt.step
        if not step.takes_confirm or step.until == "key":
            return
        # A trial with no end is ended from the window, unless nobody is there.
        is_over = self._simulated and not step.duration_s and now_ns - attempt.phase_ns > to_ns(_SIMULATED_FREE_TRIAL_S)
        if step.kind != "trial" or is_over:
            self._confirmed = attempt.number
            self._conductor.act("confirm")


class SimulatedFingers:
    """Presses the keys that a step asks for, after a human's delay, and now and then a wrong one."""

    def __init__(self, conductor: Conductor, run_name: str) -> None:
        self._conductor = conductor
        # So that subjects and tasks differ in their answers and their speed even under one --seed.
        self._random = random.Random(f"{conductor.engine.plan.seed} {run_name}")
        self._attempt = 0
        self._presses: list[tuple[int, str]] = []

    def tick(self) -> None:
        parts, attempt = self._conductor.parts, self._conductor.engine.present
        if attempt is None or attempt.onset_ns is None:
            return
        if attempt.number != self._attempt:
            self._attempt = attempt.number
            self._presses = [(attempt.onset_ns + to_ns(delay_s), key) for delay_s, key in self._keys(attempt.step)]
        while self._presses and parts.clock.now_ns() >= self._presses[0][0] and parts.display:
            parts.display.send(Press(key=self._presses.pop(0)[1]))

    def _keys(self, step: Step) -> list[tuple[float, str]]:
        """Each with its delay from the onset."""
        if step.question:
            # It cannot read, so it answers at random, and most often near the middle.
            numbers = step.question.numbers
            number = numbers[int(self._random.triangular() * len(numbers))]
            return [*((_READING_S, key) for key in str(number)), (_READING_S + 1, "return")]
        if not (step.keys or step.until == "key"):
            return []
        delay_s = 0.18 + self._random.lognormvariate(-2.0, 0.4)
        slip = self._random.choice(step.keys or ("space",))
        key = step.correct_key if step.correct_key and self._random.random() > 0.1 else slip
        return [] if key == NO_KEY else [(delay_s, key)]
