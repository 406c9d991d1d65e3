"""Reaction times, and the share of correct keys."""

from collections.abc import Iterable, Mapping, Sequence
from statistics import median
from typing import TypeVar

from runner.core.models import Stored
from runner.core.recording import Event, Recording
from runner.core.roles import counting_trials
from runner.protocols.values import NO_KEY
from runner.scoring.trials import is_marked_bad


class KeyTrial(Stored):
    """A sound trial of a condition in which keys count."""

    run: int
    onset_s: float
    label: str
    block: int | None = None
    groups: dict[str, int] = {}
    key: str | None = None
    correct_key: str | None = None
    reaction_time_s: float | None = None

    @property
    def is_correct(self) -> bool:
        return (self.key or NO_KEY) == self.correct_key


_Trial = TypeVar("_Trial", Event, KeyTrial)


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


def find_key_trials(recordings: Mapping[int, Recording]) -> tuple[KeyTrial, ...]:
    trials = [(run, event) for run, recording in recordings.items() for event in sound_trials([recording])]
    keyed = {event.label for _, event in trials if event.key or event.correct_key}
    fields = KeyTrial.model_fields.keys() - {"run"}
    return tuple(
        KeyTrial(run=run, **{name: getattr(event, name) for name in fields})
        for run, event in trials
        if event.label in keyed
    )


def count_key_presses(trials: Sequence[KeyTrial]) -> tuple[KeyPresses, ...]:
    """The figures of all trials and then of each condition, or nothing if the task has no keys."""
    if not trials:
        return ()
    labels = sorted({trial.label for trial in trials})
    each = [count_some([trial for trial in trials if trial.label == label], trials, label) for label in labels]
    return (count_some(trials, trials), *(each if len(each) > 1 else ()))


def count_some(some: Sequence[KeyTrial], trials: Sequence[KeyTrial], condition: str | None = None) -> KeyPresses:
    """The figures of `some` of a task's `trials`."""
    judged = judged_trials(some, trials)
    times_s = [trial.reaction_time_s or 0.0 for trial in timed_presses(judged)]
    shown = judged if condition is None and judged else some
    return KeyPresses(
        condition=condition,
        trials=len(shown),
        pressed=sum(trial.key is not None for trial in shown),
        correct=sum(trial.is_correct for trial in judged) if judged and judged[0].correct_key else None,
        median_reaction_time_s=median(times_s) if times_s else None,
    )


def judged_trials(some: Sequence[KeyTrial], trials: Sequence[KeyTrial]) -> list[KeyTrial]:
    """Where a task has right keys, a trial that has none says nothing of speed or accuracy."""
    has_right = any(trial.correct_key for trial in trials)
    return [trial for trial in some if trial.correct_key or not has_right]


def sound_trials(recordings: Iterable[Recording]) -> list[Event]:
    """The undamaged trials that count."""
    return [
        trial
        for recording in recordings
        for trial in counting_trials(recording.trials)
        if trial.status == "ok" and not is_marked(trial, recording)
    ]


def is_marked(trial: Event, recording: Recording) -> bool:
    """Whether a person has marked some of its time as bad. Lost samples do not spoil a key press."""
    return is_marked_bad(trial.onset_s, trial.end_s, recording.bad_stretches, recording.rate_hz)


def timed_presses(trials: Sequence[_Trial]) -> list[_Trial]:
    """The trials whose reaction time counts: a wrong key is no reaction to the stimulus."""
    return [e for e in trials if e.reaction_time_s is not None and e.correct_key in (None, e.key)]
