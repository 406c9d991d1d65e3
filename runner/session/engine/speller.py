"""What a `spell` step asks for next: its letter, or first the backspace, for as long as corrections are allowed."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import cycle, islice

from runner.core.recording import Event
from runner.core.spelling import BACKSPACE, SPACE, as_text, next_key, typed_keys
from runner.protocols.plan import Plan, Step
from runner.scoring.typed_text import keystrokes
from runner.session.engine.attempt import Attempt
from runner.session.request import RunRequest

_PRETENDED = (*"HELLO", SPACE, *"WORLD", SPACE)


class Speller:
    """It keeps no line of its own, but reads it from the attempts. So a pause, a redo or a skip cannot mislead it."""

    def __init__(self, plan: Plan, trials: Sequence[Attempt], rate_hz: Callable[[], float]) -> None:
        self._plan, self._trials, self._rate_hz = plan, trials, rate_hz
        self._earlier: list[Event] = []
        self._finished: set[int] = set()
        self.pretends = False
        """A simulated subject has no text in mind, so it is told where to look. No cue shows that."""

    def go_on_from(self, earlier: Iterable[Event]) -> None:
        """Take over what was typed before the run was interrupted."""
        self._earlier = list(earlier)

    def finish(self, step: Step) -> None:
        self._finished.add(step.index)

    def line(self, step: Step) -> list[str]:
        """The keys that stand in the line of a step's block."""
        return self._line(step, self._attempts(step))

    def spent_s(self, step: Step) -> float:
        """On its block's selections so far. Pauses do not count."""
        attempts = (attempt for attempt in self._attempts(step) if attempt.span)
        return sum(_seconds(attempt, self._rate_hz()) for attempt in attempts)

    def cued(self, index: int) -> Step | None:
        """The step as it is to be played next, or None once it needs no further selection."""
        step = self._plan.steps[index]
        assert step.spelling
        attempts, line = self._attempts(step), self.line(step)
        if index in self._finished or self.spent_s(step) >= (step.spelling.duration_s or math.inf):
            return None
        key = self._free_key(step, line) if step.free else self._copied_key(step, attempts, line)
        return None if key is None else step.cued(key, as_text(line))

    def _attempts(self, step: Step) -> list[Attempt]:
        """A redo takes a copied letter back. What was typed freely has been sent on, and stays."""
        return [a for a in self._trials if a.step.block == step.block and (step.free or a.status != "redone")]

    def _line(self, step: Step, attempts: Sequence[Attempt]) -> list[str]:
        earlier = [event.answer for event in self._earlier if event.block == step.block]
        return typed_keys([*earlier, *(attempt.answer for attempt in attempts)])

    def _copied_key(self, step: Step, attempts: list[Attempt], line: list[str]) -> str | None:
        assert step.spelling
        own = [a for a in attempts if a.step.index == step.index and (a.answer or a.status != "cut")]
        errors = sum(attempt.answer != attempt.step.label for attempt in own)
        if errors > step.spelling.corrections or any(attempt.answer is None for attempt in own):
            return None
        text = [other.label for other in self._plan.steps[: step.index] if other.block == step.block]
        before = self._line(step, [attempt for attempt in attempts if attempt.step.index != step.index])
        # Errors that an earlier letter had to leave stay as they are.
        return next_key(line, [*(text if before[: len(text)] == text else before), step.label])

    def _free_key(self, step: Step, line: list[str]) -> str | None:
        if not self.pretends:
            return step.label
        words = _PRETENDED if set(_PRETENDED) <= set(step.shown) else [key for key in step.shown if key != BACKSPACE]
        return next_key(line, list(islice(cycle(words), len(line) + 1)))


def typed_before(request: RunRequest, subject_label: str) -> list[Event]:
    """The keystrokes of a resumed run's earlier parts."""
    if request.resumption is None or not any(step.types for step in request.plan.steps):
        return []
    runs, events = {run.facts.uid: run for run in request.dataset.runs(subject_label, [])}, list[Event]()
    uid: str | None = request.resumption.continues
    while run := runs.pop(uid or "", None):
        events[:0], uid = run.events(), run.facts.continues
    return keystrokes(events)


def _seconds(attempt: Attempt, rate_hz: float) -> float:
    step, (onset, end) = attempt.step, attempt.span or (0.0, 0.0)
    return (end - onset) / rate_hz + step.cue_s + step.feedback_s + step.gap_s
