"""Reaction times, and the share of correct keys."""

from collections.abc import Iterable, Sequence
from statistics import median

from runner.core.models import Stored
from runner.core.recording import Event, Recording
from runner.core.roles import counted


class KeyPresses(Stored):
    condition: str | None
    """None stands for all conditions together."""
    trials: int
    pressed: int
    correct: int | None
    """None where no key is the right one."""
    median_reaction_time_s: float | None
    """Of the correct keys, where some key is the right one."""

    @property
    def share_correct(self) -> float | None:
        return None if self.correct is None else self.correct / self.trials


def count_key_presses(recordings: Iterable[Recording]) -> tuple[KeyPresses, ...]:
    """The figures of all sound trials and then of each condition, or nothing if the task has no keys."""
    trials = sound_trials(recordings)
    keyed = sorted({event.label for event in trials if event.key or event.correct_key})
    if not keyed:
        return ()
    trials = [event for event in trials if event.label in keyed]
    has_right = any(event.correct_key for event in trials)
    each = [_count(label, [event for event in trials if event.label == label], has_right) for label in keyed]
    return (_count(None, trials, has_right), *(each if len(each) > 1 else ()))


def sound_trials(recordings: Iterable[Recording]) -> list[Event]:
    """The undamaged trials that count."""
    return [trial for recording in recordings for trial in counted(recording.trials) if trial.status == "ok"]


def timed_presses(trials: Sequence[Event]) -> list[Event]:
    """The trials whose reaction time counts: a wrong key is no reaction to the stimulus."""
    return [e for e in trials if e.reaction_time_s is not None and e.correct_key in (None, e.key)]


def _count(condition: str | None, trials: Sequence[Event], has_right: bool) -> KeyPresses:
    from runner.protocols.plan import NO_KEY

    judged = [event for event in trials if event.correct_key or not has_right]
    times_s = [event.reaction_time_s or 0.0 for event in timed_presses(judged)]
    if condition is None:
        trials = judged
    return KeyPresses(
        condition=condition,
        trials=len(trials),
        pressed=sum(event.key is not None for event in trials),
        correct=sum((e.key or NO_KEY) == e.correct_key for e in judged) if has_right and judged else None,
        median_reaction_time_s=median(times_s) if times_s else None,
    )
