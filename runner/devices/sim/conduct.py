"""What the simulated subject does when asked: closes its eyes, looks, blinks, changes its state, notices a sound.

It goes by the stimuli, the labels and the instructions, and never by how the run is scored.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from runner.core.arrays import FloatArray
from runner.core.labels import label_key
from runner.devices.sim.background import MentalState
from runner.devices.sim.evoked import Evoked
from runner.devices.sim.head import Head
from runner.devices.sim.steering import wish_at
from runner.protocols.plan import Plan, Step

_LOOK_UV = 110.0
_BLINK_UV = 130.0
_BLINK_EVERY_S = 6.0
_FREE_LOOK_EVERY_S = 3.0
_SHORTEST_STATE_S = 1.0
_IGNORED = 0.2
"""The share of the P3 that is left when the subject is told to ignore the stimuli."""
_FACE = re.compile(r"(?<![a-z])face", re.IGNORECASE)
_NO_TASK = ("open", "baseline", "blink")
_RELAXED = MentalState(alpha=1.5, beta=0.85)
_BUSY = (MentalState(alpha=0.7, theta=1.6, beta=1.4), MentalState(beta=2.0), MentalState(alpha=0.6, theta=0.6))


@dataclass(frozen=True)
class _Wave:
    start: int
    values: FloatArray


class Conduct:
    def __init__(self, plan: Plan | None, head: Head, rate_hz: float, rng: np.random.Generator) -> None:
        self._plan, self._head, self._rate_hz, self._rng = plan, head, rate_hz, rng
        self._counts = Counter(step.label for step in plan.trials) if plan else Counter[str]()
        self._imagines = any("imagin" in step.text.casefold() for step in (plan.steps if plan else ()))
        told = " ".join(step.text.casefold() for step in (plan.steps if plan else ()) if step.kind == "instruct")
        self._ignores = "ignore" in told and "count" not in told
        self._evoked = Evoked(head, rate_hz, rng.spawn(1)[0])
        self._key = ""
        self._attends_to_flicker = bool(plan and plan.flickers)
        self._fed_back = {step.label for step in plan.trials if step.chains} if plan else set()
        self._waves: list[_Wave] = []
        self._eyes_closed = False
        self._next_blink = self._samples(rng.exponential(_BLINK_EVERY_S))
        self._next_look: int | None = None
        self._steering: tuple[Step, int] | None = None
        """The free trial that it steers by its state, with its onset."""
        self.state = MentalState()

    def begin(self, step: Step, onset: int) -> None:
        self._key, label = step.label, label_key(step.label)
        self._eyes_closed = "closed" in label
        self.state = self._state_for(step)
        if step.spelling:
            self.state, self._eyes_closed = MentalState(), False
        elif step.free and self._flickers(step):
            pass
        elif step.free and self._commands:
            self._steering = step, onset
        elif step.free:
            self._next_look = onset + self._samples(1.0)
        elif side := self._side_to_look(step):
            self._look(onset + self._samples(self._rng.uniform(0.2, 0.4)), side)
        elif label == "blink":
            self._blink(onset + self._samples(self._rng.uniform(0.25, 0.45)))
        elif not self._flickers(step):
            self._notice(step, onset)

    def end(self) -> None:
        self._next_look = self._steering = None
        self.state = self.state if self._eyes_closed else MentalState()

    @cached_property
    def _commands(self) -> dict[str, Step]:
        """The mental states that it was taught beside rest. Looks and blinks are none."""
        taught = {step.label: step for step in (self._plan.trials if self._plan else ()) if step.role == "calibrate"}
        if any(map(self._side_to_look, taught.values())):
            return {}
        return {label: step for label, step in taught.items() if self._state_for(step) not in (MentalState(), _RELAXED)}

    def _steer(self, step: Step, elapsed_s: float) -> None:
        assert self._plan
        wish = wish_at(self._plan, step, sorted(self._commands), elapsed_s)
        taught = (each for each in self._plan.trials if each.role == "calibrate" and each.label not in self._commands)
        meant = self._commands.get(wish or "") or next(taught, None)
        self._eyes_closed = meant is not None and "closed" in label_key(meant.label)
        self.state = self._state_for(meant) if meant else MentalState()

    def _flickers(self, step: Step) -> bool:
        """The response to that comes from its light alone."""
        shown = self._plan.stimuli_of(step).values() if self._plan else ()
        return any(stimulus.flickers for stimuli in shown for stimulus in stimuli)

    def _side_to_look(self, step: Step) -> int:
        """1 for left, -1 for right. A bare side asks for a look, unless a key or an imagined movement is asked for."""
        label = label_key(step.label)
        if "look" not in label and (self._imagines or step.keys or step.correct_key or self._flickers(step)):
            return 0
        return {"left": 1, "right": -1}.get(label.removeprefix("look"), 0)

    def _state_for(self, step: Step) -> MentalState:
        label = label_key(step.label)
        if "closed" in label:
            return MentalState(alpha=2.8)
        if self._fed_back == {step.label}:
            return _RELAXED
        is_brief = step.duration_s is not None and step.duration_s < _SHORTEST_STATE_S
        if self._attends_to_flicker or is_brief or step.until == "key" or any(word in label for word in _NO_TASK):
            return MentalState()
        # Imagining one hand quietens the motor rhythm on the other side of the head.
        if "left" in label or "right" in label:
            return MentalState(right_motor=0.5) if "left" in label else MentalState(left_motor=0.5)
        if "relax" in label or "rest" in label:
            return _RELAXED
        others = [name for name in self._counts if "relax" not in name.casefold() and "rest" not in name.casefold()]
        return _BUSY[others.index(step.label) % len(_BUSY)]

    def make(self, start: int, end: int) -> FloatArray | float:
        if self._steering:
            self._steer(self._steering[0], (start - self._steering[1]) / self._rate_hz)
        if self._next_blink < end:
            if not self._eyes_closed:
                self._blink(max(self._next_blink, start))
            self._next_blink = end + self._samples(1 + self._rng.exponential(_BLINK_EVERY_S))
        if self._next_look is not None and self._next_look < end:
            self._look(max(self._next_look, start), int(self._rng.choice((-1, 1))))
            self._next_look = end + self._samples(_FREE_LOOK_EVERY_S)
        self._waves = [wave for wave in self._waves if wave.start + wave.values.shape[1] > start]
        if not self._waves:
            return 0.0
        total = np.zeros((len(self._head.blink), end - start))
        for wave in self._waves:
            first, last = max(wave.start, start), min(wave.start + wave.values.shape[1], end)
            if first < last:
                total[:, first - start : last - start] += wave.values[:, first - wave.start : last - wave.start]
        return total

    def _samples(self, seconds: float) -> int:
        return round(seconds * self._rate_hz)

    def _times_s(self, length_s: float) -> FloatArray:
        return np.arange(self._samples(length_s), dtype=np.float64) / self._rate_hz

    def _look(self, start: int, side: int) -> None:
        """Out and, about a second later, back; an AC-coupled amplifier lets each step die away."""
        times_s = self._times_s(6.0)

        def step(at_s: float) -> FloatArray:
            since_s = np.maximum(times_s - at_s, 0)
            return np.asarray((1 - np.exp(-((since_s / 0.035) ** 2))) * np.exp(-since_s / 0.6))

        size_uv = side * _LOOK_UV * self._rng.lognormal(0, 0.12)
        shape = step(0) - step(self._rng.uniform(0.8, 1.1))
        self._waves.append(_Wave(start, size_uv * self._head.look_left * shape))

    def _blink(self, start: int) -> None:
        shape = np.sin(np.pi * self._times_s(0.3) / 0.3) ** 2
        self._waves.append(_Wave(start, _BLINK_UV * self._rng.lognormal(0, 0.2) * self._head.blink * shape))

    def _notice(self, step: Step, onset: int) -> None:
        waves = self._evoked.onset()
        if self._counts[step.label] < 0.5 * max(self._counts.values()):
            waves = waves + self._evoked.p3(_IGNORED if self._ignores and not step.keys else 1.0)
        shown = self._plan.stimuli_of(step).get(step.label, ()) if self._plan else ()
        if any(_FACE.search(f"{step.label} {each.describe()}") for each in shown if each.files()):
            waves = waves + self._evoked.n170()
        self._waves.append(_Wave(onset, waves))

    def see_flash(self, onset: int, items: Sequence[str]) -> None:
        """A flash of the key that it looks at is the rare one that it counts."""
        if self._key in items:
            self._waves.append(_Wave(onset, self._evoked.p3(1.0)))
