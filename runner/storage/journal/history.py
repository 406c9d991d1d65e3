"""What happened in a run, gathered from its journals of events and of the display."""

from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

from runner.core.recording import Status
from runner.storage.journal import entries
from runner.storage.journal.events import EventsReader
from runner.storage.journal.run_folder import DISPLAY, EVENTS

if TYPE_CHECKING:
    from runner.protocols.plan import Step


@dataclass
class PastAttempt:
    """An attempt whose main phase reached the screen."""

    step: int
    onset_ns: int
    last_ns: int
    """The end of the phase or, after a crash, its last known flip."""
    label: str | None = None
    """The key that a speller asked for."""
    has_ended: bool = False
    status: Status = "cut"
    """A trial that the engine never judged was stopped by a crash."""
    reason: str = ""
    decision: entries.Decided | None = None
    key: entries.KeyPressed | None = None
    reply: entries.Replied | None = None
    marks: dict[tuple[int, tuple[str, ...]], None] = field(default_factory=dict)
    """Each one's time and items, once, though both journals hold it."""

    def label_in(self, step: "Step") -> str:
        """That of its event. Where a simulated subject looks in free spelling is not a label."""
        return step.label if step.free or self.label is None else self.label


@dataclass
class History:
    showings: dict[int, PastAttempt] = field(default_factory=dict)
    """By attempt."""
    notes: list[entries.Noted] = field(default_factory=list)
    commands: list[entries.Decided] = field(default_factory=list)
    settled: dict[int, bool] = field(default_factory=dict)
    """By step."""
    screen: entries.Screen | None = None
    frames: int = 0
    dropped_frames: int = 0
    ending: entries.Ending | None = None
    """None after a crash."""

    @property
    def start_ns(self) -> int | None:
        """When the protocol began, after the signal check."""
        return next((note.t for note in self.notes if note.what == "start"), None)

    def add(self, entry: entries.Entry) -> None:
        showing = self.showings.get(getattr(entry, "attempt", None) or 0)
        match entry:
            case entries.ScreenFound() | entries.ScreenOpened():
                self.screen = entry.screen
            case entries.PhaseBegan(phase="main"):
                self.showings.setdefault(entry.attempt, PastAttempt(entry.step, entry.t, entry.t, entry.label))
            case entries.PhaseEnded(phase="main") if showing and not showing.has_ended:
                showing.last_ns, showing.has_ended = entry.t, True
                self.frames += entry.frames
                self.dropped_frames += entry.dropped
            case entries.Frames() if showing:
                showing.last_ns = max((showing.last_ns, *entry.flips_ns[-1:]))
            case entries.KeyPressed() if showing:
                showing.key = showing.key or entry
            case entries.Replied() if showing:
                # If both answered in the same moment, the engine took the operator's.
                showing.reply = entry if entry.by == "operator" else showing.reply or entry
            case entries.Marked() if showing:
                showing.marks[entry.t, entry.items] = None
            case entries.Judged() if showing:
                showing.status, showing.reason = entry.status, entry.reason
            case entries.Decided(attempt=None):
                self.commands.append(entry)
            case entries.Decided() if showing:
                showing.decision = entry
            case entries.Settled():
                self.settled[entry.step] = entry.settled
            case entries.Noted():
                self.notes.append(entry)
            case entries.Finished():
                self.ending = entry.ending


def read_history(folder: Path, with_display: bool = True) -> History:
    """The engine copies the display's reports, so the display's own long journal adds only what a crash cut off."""
    history = History()
    shown = EventsReader(folder / DISPLAY).read() if with_display else iter(())
    for entry in chain(shown, EventsReader(folder / EVENTS).read()):
        history.add(entry)
    return history
