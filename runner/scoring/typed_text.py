"""What a speller typed during its runs, and how fast."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise
from statistics import median
from typing import Any

from runner.core.recording import PAUSE, Event, Recording
from runner.core.spelling import as_text, standing, typed_keys


def keystrokes(events: Iterable[Event]) -> list[Event]:
    """The answers to copied letters and the commands of free spelling. Even a spoiled trial's answer was typed."""
    return [event for event in events if event.spelling and event.answer is not None and event.status != "redone"]


def typing_details(recordings: Sequence[Recording]) -> dict[str, Any]:
    """`typed` is of the latest run, and `characters_per_min` of all. Empty if nothing was spelt."""
    runs = [steps for parts in _whole_runs(recordings) if (steps := _spelling_steps(parts))]
    if not runs:
        return {}
    lines = [as_text(typed_keys([key.answer for key in keys])) for keys, _ in runs[-1]]
    steps = [step for run in runs for step in run]
    # Nobody but the subject knows which of their own letters are right, so those count only where none were copied.
    timed = [(keys, seconds) for keys, seconds in steps if keys and keys[0].is_trial] or steps
    left = [keys[index] for keys, _ in timed for index in standing([key.answer for key in keys])]
    characters = len(as_text(key.answer or "" for key in left if key.answer == key.label or not key.is_trial))
    minutes = sum(seconds for _, seconds in timed) / 60
    return {
        "typed": " ".join(filter(None, lines)),
        "characters_per_min": round(characters / minutes, 2) if minutes else 0.0,
    }


def typing_sentences(details: dict[str, Any]) -> Iterator[str]:
    if "typed" in details:
        yield f"Typed “{details['typed']}”, at {details['characters_per_min']:.1f} characters a minute."


def _whole_runs(recordings: Sequence[Recording]) -> list[list[Recording]]:
    runs: list[list[Recording]] = []
    for recording in recordings:
        runs.append([*(runs.pop() if recording.continues and runs else ()), recording])
    return runs


def _spelling_steps(parts: Sequence[Recording]) -> list[tuple[list[Event], float]]:
    """The keystrokes of each step that counts or is free, and the time that it took."""
    steps: dict[int | None, tuple[list[Event], float]] = {}
    for part in parts:
        events = [event for event in part.events if event.spelling and event.role not in ("calibrate", "practice")]
        pauses = [event for event in part.events if event.label == PAUSE]
        for block, group in groupby(events, lambda event: event.block):
            own, (keys, seconds) = list(group), steps.get(block, ([], 0.0))
            steps[block] = keys + keystrokes(own), seconds + _seconds([e for e in own if e.is_trial], pauses)
    return list(steps.values())


def _seconds(selections: Sequence[Event], pauses: Sequence[Event]) -> float:
    """Each selection with the gap after it. The usual gap stands in for the last one, and for one with a pause."""
    gaps_s = [
        later.onset_s - earlier.end_s
        for earlier, later in pairwise(selections)
        if not any(pause.onset_s < later.onset_s and pause.end_s > earlier.end_s for pause in pauses)
    ]
    stand_ins_s = (len(selections) - len(gaps_s)) * median(gaps_s or [0.0])
    return sum(selection.duration_s for selection in selections) + sum(gaps_s) + stand_ins_s
