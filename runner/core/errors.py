"""Errors that are meant for the user: they say where, what and what to do."""

from collections.abc import Iterable
from difflib import get_close_matches
from os import PathLike


class RunnerError(Exception):
    """The work failed or is incomplete."""

    exit_status = 1

    def __init__(self, cause: str, fix: str = "", place: str | PathLike[str] | None = None) -> None:
        super().__init__(cause, fix, place)
        self.cause = cause
        self.fix = fix
        self.place = None if place is None else str(place)

    def __str__(self) -> str:
        head = f"{self.place}: {self.cause}" if self.place else self.cause
        return f"{head}\n{self.fix}" if self.fix else head


class InputError(RunnerError):
    """A flag, a file or a name that the user gave is wrong."""

    exit_status = 2


def missing_extra(extra: str, needed_for: str) -> InputError:
    """The error for an optional dependency that is not installed."""
    return InputError(
        f"{needed_for} needs the `{extra}` extra, which is not installed.",
        f'In the eeg-runner folder, run: pip install ".[{extra}]"\n'
        f'If you installed with uv: uv tool install --force --python 3.12 ".[{extra}]"',
    )


def suggest(word: str, choices: Iterable[str]) -> str:
    """The fix for an unknown name: its nearest match, or else the choices."""
    by_folded = {choice.casefold(): choice for choice in choices}
    if near := get_close_matches(word.casefold(), by_folded, n=1):
        return f"Did you mean `{by_folded[near[0]]}`?"
    return f"Choose from: {', '.join(by_folded.values())}." if by_folded else ""
