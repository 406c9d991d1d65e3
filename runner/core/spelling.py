"""How a speller's selections make a line of text. The run, the display and the results all ask here."""

from collections.abc import Iterable, Sequence
from typing import Literal

from runner.core.recording import MISSED

SPACE = "space"
BACKSPACE = "backspace"
FREE = "free"
"""As a text to spell, the subject's own. It is also the label of such a selection."""

Modulation = Literal["code", "flicker", "flash"]


def standing(answers: Sequence[str | None]) -> list[int]:
    """Which of these answers are still in the line at the end. Backspace does nothing on an empty line."""
    line: list[int] = []
    for index, answer in enumerate(answers):
        if answer == BACKSPACE:
            del line[-1:]
        elif answer not in (None, MISSED):
            line.append(index)
    return line


def typed_keys(answers: Sequence[str | None]) -> list[str]:
    return [answers[index] or "" for index in standing(answers)]


def as_text(keys: Iterable[str]) -> str:
    return "".join(" " if key == SPACE else key for key in keys)


def next_key(line: Sequence[str], goal: Sequence[str]) -> str | None:
    """The key that brings a line nearer to the goal, or None once it is there."""
    if list(line) != list(goal[: len(line)]):
        return BACKSPACE
    return goal[len(line)] if len(line) < len(goal) else None
