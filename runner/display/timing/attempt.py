"""One playing of a step, and the phase of it that is on the screen."""

from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, field

from runner.core.canvas import Moment
from runner.core.clock import NS_PER_S, to_ns
from runner.display.answer_sheet import AnswerSheet
from runner.display.timing.pacing import Flip, Slot
from runner.protocols.plan import Step
from runner.protocols.stimulus import Stimulus
from runner.storage.journal.entries import Phase

STILL_LEVEL = 0.06


def asks_for_key(step: Step) -> bool:
    return bool(step.keys or step.until == "key" or step.correct_key or step.question)


class ShownAttempt:
    def __init__(self, number: int, step: Step, by_label: Mapping[str, tuple[Stimulus, ...]], seed: int = 0) -> None:
        self.number = number
        self.step = step
        self.by_label = by_label
        self.stimuli = [stimulus for stimuli in by_label.values() for stimulus in stimuli]
        self.attend(step.label)
        self.phases_left = deque(step.phases.items())
        self.first_phase = self.phases_left[0][0]
        self.onset_ns: int | None = None
        """The flip that began the main phase."""
        self.main_is_ended = False
        self.answer: str | None = None
        self.typed = step.typed
        self.seed = seed
        self.key: str | None = None
        self.reaction_s: float | None = None
        self.cursor = (0, 0)
        self.sheet = AnswerSheet(step.question) if step.question else None

    @property
    def listens(self) -> bool:
        """Whether a key of the subject's is still awaited."""
        return asks_for_key(self.step) and self.onset_ns is not None and self.key is None

    def accepts(self, key: str) -> bool:
        return asks_for_key(self.step) and not self.sheet and (not self.step.keys or key in self.step.keys)

    def take_key(self, key: str, t_ns: int) -> bool:
        if self.onset_ns is None or not self.listens or not self.accepts(key):
            return False
        self.key, self.reaction_s = key, (t_ns - self.onset_ns) / NS_PER_S
        self.main_is_ended |= self.step.until == "key"
        return True

    def attend(self, label: str | None) -> None:
        self.attended = next((own for own in self.by_label.get(label or "", ()) if own.flickers), None)

    def steer(self, label: str | None) -> None:
        places = (stimulus.steered(self.cursor, label) for stimulus in self.stimuli) if label else ()
        self.cursor = next(filter(None, places), (0, 0))

    def chain_values(self, share: float) -> dict[str, float]:
        """The outputs at which its bars would be filled to this share."""
        ranges = (item for stimulus in self.stimuli for item in stimulus.chain_ranges().items())
        return {chain: low + share * (high - low) for chain, (low, high) in ranges}


@dataclass(eq=False)
class ShownPhase:
    """A phase of an attempt."""

    attempt: ShownAttempt
    phase: Phase
    duration_s: float | None
    refresh_hz: float
    onset: Slot | None = None
    planned_end_ns: int | None = None
    """Where it would end on a screen with no frames. The next phase counts from here, so rounding never adds up."""
    has_failed: bool = False
    """Something other than a dropped frame spoiled it."""
    failure: str = ""
    """What that was, where it is known."""
    is_trial: bool = field(init=False)
    """Whether it is a trial's main phase."""

    def __post_init__(self) -> None:
        self.is_trial = self.phase == "main" and self.attempt.step.kind == "trial"

    def begin(self, flip: Flip, planned_start_ns: int | None) -> None:
        self.onset = flip.slot
        if self.phase == "main":
            self.attempt.onset_ns = flip.t_ns
        start_ns = flip.slot.due_ns
        # After a stall or an early end, the phase still gets its whole length.
        if planned_start_ns is not None and abs(planned_start_ns - start_ns) <= NS_PER_S / self.refresh_hz:
            start_ns = planned_start_ns
        if self.duration_s is not None:
            self.planned_end_ns = start_ns + to_ns(self.duration_s)

    def is_over(self, slot: Slot) -> bool:
        if self.phase == "main" and self.attempt.main_is_ended:
            return True
        if self.onset is None or self.duration_s is None or self.planned_end_ns is None:
            return False
        if (self.is_trial and self.attempt.phases_left) or self.phase in self.attempt.step.frames:
            # Equal trials get equal numbers of frames; the phase after them takes up the rounding.
            return slot.number - self.onset.number >= round(self.duration_s * self.refresh_hz)
        return self.planned_end_ns - slot.due_ns <= NS_PER_S / self.refresh_hz / 2

    def moment(self, slot: Slot, values: Mapping[str, float]) -> Moment:
        onset = self.onset or slot
        elapsed_s = (slot.due_ns - onset.due_ns) / NS_PER_S
        held = None if self.phase == "main" else STILL_LEVEL
        frame, attempt = slot.number - onset.number, self.attempt
        return Moment(elapsed_s, frame, self.refresh_hz, held, values, attempt.cursor, attempt.seed)
