"""Fits a detector to the calibration looks, and says at once how good they were."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from runner.paradigms.eog.detector import Detector
from runner.paradigms.eog.labels import SIDES
from runner.paradigms.eog.looks import CLEAR, LEAD_S, Example, Looks, find_looks
from runner.paradigms.eog.peak import PeakDetector
from runner.paradigms.eog.profile import BLINK_S
from runner.paradigms.eog.shape import ShapeDetector
from runner.scoring.decoder import Setup
from runner.scoring.live import Calibration
from runner.scoring.trial_set import Trial, TrialSet

_MOST = 0.75
_LOPSIDED = 3.0


@dataclass(frozen=True)
class Fit:
    setup: Setup
    looks: Looks

    @classmethod
    def to(cls, trial_set: TrialSet, trials: Sequence[Trial]) -> "Fit":
        return cls(trial_set.setup, find_looks(trial_set, trials))

    @property
    def channels(self) -> tuple[str, ...]:
        return tuple(self.setup.channels[row] for row in self.looks.rows)

    def detector(self, first_sample: int) -> Detector:
        """A new detector, for a stream that is joined at this sample."""
        kind = PeakDetector if self.setup.method == "peak" else ShapeDetector
        return kind(self.setup, self.looks, first_sample)

    @cached_property
    def quality(self) -> Calibration:
        looks = self.looks
        left_uv, right_uv = (looks.step_uv(side) for side in SIDES)
        figures = (
            f"Looks move {' - '.join(self.channels)} by {left_uv:.0f} µV (left) and {right_uv:.0f} µV (right), "
            f"{looks.clarity:.0f} times the noise."
        )
        if flaw := self._flaw():
            return Calibration(False, f"{flaw} {figures}")
        if len(looks.rows) == 1 and 0 < looks.hold_s(self.setup.rate_hz) < BLINK_S:
            figures += (
                " On one channel, blinks pass for looks as brief as these: ask the subject to hold each a moment."
            )
        if looks.blinks:
            figures += f" It also learnt from {len(looks.blinks)} blink{'' if len(looks.blinks) == 1 else 's'}."
        return Calibration(True, figures)

    def _flaw(self) -> str | None:
        looks = self.looks
        if looks.clarity < CLEAR:
            return (
                "The looks hardly stand out. Check the electrodes beside the eyes, "
                "and ask for quick looks, far to the side, with the head still."
            )
        counts = Counter(look.side for look in looks.all)
        if any(len(looks.agreeing(side)) < _MOST * counts[side] for side in SIDES):
            return (
                "Left and right do not move the signal in opposite ways. Check that the electrodes lie on either "
                "side of the eyes, and that the subject starts from the middle, follows the arrow and does not blink."
            )
        smaller_uv, larger_uv = sorted(looks.step_uv(side) for side in SIDES)
        if larger_uv > _LOPSIDED * smaller_uv:
            return "One side is far weaker. Check the electrodes, and that the subject faces the middle of the screen."
        found = sum(self._is_found(look) for look in looks.all)
        if found < _MOST * len(looks.all):
            return f"Only {found} of the {len(looks.all)} looks would be commands. Ask for looks that are all alike."
        return None

    def _is_found(self, look: Example) -> bool:
        """Played again, with what came before the cue held still so that each look is judged alone."""
        cue = round(LEAD_S * self.setup.rate_hz)
        still = min(cue, look.sample - round(BLINK_S * self.setup.rate_hz))
        raw = look.raw.copy()
        if self.setup.method != "peak":
            raw[:, :still] = look.slow[:, still, None]
        commands = [command for command in self.detector(0).push(raw) if command.sample > cue]
        return bool(commands) and commands[0].side == look.side
