"""What a run's journals add to its BIDS files: the protocol as run, notes, reasons and frame times."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from runner.core.arrays import FloatArray
from runner.core.clock import NS_PER_S
from runner.core.errors import RunnerError
from runner.core.recording import Event
from runner.protocols.plan import Plan
from runner.storage.bids.stored_run import StoredRun
from runner.storage.dataset import Dataset
from runner.storage.journal.cross_check import CheckedEntries
from runner.storage.journal.entries import Frames, Noted
from runner.storage.journal.history import History, PastAttempt
from runner.storage.journal.run_folder import RunSetup


@dataclass(frozen=True, eq=False)
class RunJournal:
    setup: RunSetup
    plan: Plan
    notes: tuple[Noted, ...]
    showings: dict[float, PastAttempt]
    """By the onset of the trial's event."""
    start_ns: float | None
    """When the recording began, on the journal's clock."""
    frame_intervals_s: FloatArray

    def seconds(self, note: Noted) -> float | None:
        """From the start of the recording."""
        return None if self.start_ns is None else max((note.t - self.start_ns) / NS_PER_S, 0.0)


def read_journal(run: StoredRun, events: Sequence[Event]) -> RunJournal | None:
    """None for a run that has none to read, such as an imported or a published one."""
    folder = Dataset(run.root).folder(run.key)
    history, intervals_ns = History(), []
    last: Frames | None = None
    try:
        setup, plan = folder.setup(), folder.plan()
        for entry in CheckedEntries(folder.path):
            history.add(entry)
            if isinstance(entry, Frames) and entry.flips_ns:
                before = last.flips_ns[-1:] if last and last.attempt == entry.attempt else ()
                intervals_ns += np.diff([*before, *entry.flips_ns]).tolist()
                last = entry
    except (RunnerError, OSError):
        return None
    if setup.uid != run.facts.uid:
        return None
    showings = _matched(history, plan, events)
    start_ns = next((showing.onset_ns - onset_s * NS_PER_S for onset_s, showing in showings.items()), None)
    return RunJournal(setup, plan, tuple(history.notes), showings, start_ns, np.array(intervals_ns) / NS_PER_S)


def _matched(history: History, plan: Plan, events: Sequence[Event]) -> dict[float, PastAttempt]:
    """The trials were exported in the order of their showings. Where they no longer agree, someone has edited them."""
    steps = {step.index: step for step in plan.trials}
    shown = sorted((each for each in history.showings.values() if each.step in steps), key=lambda s: s.onset_ns)
    trials = [event for event in events if event.is_trial]
    pairs = list(zip(trials, shown, strict=False))
    if len(shown) - len(trials) not in (0, 1) or any(
        event.label != each.label_in(steps[each.step]) for event, each in pairs
    ):
        return {}
    return {event.onset_s: showing for event, showing in pairs}
