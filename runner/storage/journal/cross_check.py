"""The entries of a run's two journals, each checked against the other where both hold it."""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from itertools import chain
from pathlib import Path

from runner.storage.journal.entries import Entry, Frames, KeyPressed, PhaseBegan, PhaseEnded
from runner.storage.journal.events import EventsReader
from runner.storage.journal.run_folder import DISPLAY, EVENTS


class CheckedEntries:
    """The engine copies the display's reports. In journals with no checksums, only that copy can show damage."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.damaged: list[Path] = []
        """The journals that have lost a line, once the entries are read."""
        self.overruled: list[Path] = []
        """Those in which a report differed from its copy, which was taken."""

    def __iter__(self) -> Iterator[Entry]:
        """The display's entries first."""
        display, engine = EventsReader(self._folder / DISPLAY), EventsReader(self._folder / EVENTS)
        acts = list(engine.read())
        copies = {_topic(entry): entry for entry in reversed(acts)}
        for entry in display.read():
            copy = copies[about] if (about := _topic(entry)) and about in copies else entry
            if copy != entry:
                wins = self._times[entry.t] > self._times[copy.t]
                entry = entry if wins else copy
                self.overruled.append(engine.path if wins else display.path)
            yield entry
        yield from acts
        self.damaged = [reader.path for reader in (display, engine) if reader.lost_lines]

    @cached_property
    def _times(self) -> Counter[int]:
        """A true flip is named by other entries too: as a first frame, or as the end of the phase before."""
        entries = chain.from_iterable(EventsReader(self._folder / name).read() for name in (DISPLAY, EVENTS))
        return Counter(t for entry in entries for t in (entry.flips_ns if isinstance(entry, Frames) else (entry.t,)))


def _topic(entry: Entry) -> tuple[str, int, str] | None:
    if isinstance(entry, PhaseBegan | PhaseEnded):
        return entry.kind, entry.attempt, entry.phase
    return (entry.kind, entry.attempt, "") if isinstance(entry, KeyPressed) else None
