"""Faults in a user's file, each with its place, the line itself and the fix."""

from collections.abc import Iterable
from dataclasses import dataclass

from runner.core.errors import InputError
from runner.core.text import CONTROLS

MOST_FAULTS_SHOWN = 100
_LONGEST_QUOTE = 160


@dataclass(frozen=True, slots=True)
class Place:
    """A spot in a file, or with no line the whole file or a flag. Lines and columns count from 1."""

    file: str
    line: int = 0
    column: int = 0
    text: str = ""
    """The whole line."""

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}" if self.line else self.file

    def quote(self) -> str:
        start = max(0, self.column - _LONGEST_QUOTE // 2) if len(self.text) > _LONGEST_QUOTE else 0
        end = start + _LONGEST_QUOTE
        before, after = "…" if start else "", "…" if end < len(self.text) else ""
        return f"  {self.line} | {before}{self.text[start:end].rstrip()}{after}"


@dataclass(frozen=True, slots=True)
class Fault:
    place: Place | None
    cause: str
    fix: str = ""

    def __str__(self) -> str:
        head = f"{self.place}: {self.cause}" if self.place else self.cause
        quote = self.place.quote() if self.place and self.place.line else ""
        return "\n".join(CONTROLS.sub("?", line) for line in (head, quote, self.fix) if line)


class FaultyInput(InputError):
    """All the faults that were found, in the order of their lines."""

    def __init__(self, *faults: Fault) -> None:
        self.faults = in_file_order(faults)
        texts = [str(fault) for fault in self.faults[:MOST_FAULTS_SHOWN]]
        if len(self.faults) > MOST_FAULTS_SHOWN:
            texts.append("There are more faults. Fix these first.")
        super().__init__("\n\n".join(texts))


def in_file_order(faults: Iterable[Fault]) -> list[Fault]:
    """Each fault once: a value that is used in several places is at fault only where it is written."""
    located = {fault: fault.place or Place("") for fault in faults}
    files = {file: rank for rank, file in enumerate(dict.fromkeys(place.file for place in located.values()))}
    return sorted(located, key=lambda fault: (files[located[fault].file], located[fault].line, located[fault].column))
