"""What really happened in a run, as far as a methods paragraph tells of it."""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

from runner.core.recording import Recording
from runner.results.journals import RunJournal
from runner.results.key_presses import sound_trials
from runner.storage.bids.stored_run import StoredRun


@dataclass(frozen=True)
class Procedure:
    run: StoredRun
    channels: tuple[str, ...]
    rate_hz: float
    trials: Counter[str]
    """The sound trials by label, of those that count."""
    calibration_trials: int
    trial_s: tuple[float, ...]
    gap_s: float | None
    """The median from one trial's end to the next one's onset."""
    title: str = ""
    stimuli: tuple[tuple[str, str], ...] = ()
    """Each condition's label, and what it presented."""
    parameters: tuple[tuple[str, str], ...] = ()
    shown_together: bool = False
    uses_screen: bool = False

    @classmethod
    def of(cls, run: StoredRun, recording: Recording, journal: RunJournal | None) -> "Procedure":
        sound = [event for event in recording.trials if event.status == "ok"]
        counted = sound_trials([recording])
        gaps_s = [max(later.onset_s - earlier.end_s, 0.0) for earlier, later in pairwise(counted)]
        plan = journal and journal.plan
        labels = {event.label for event in sound}
        conditions = {label: shown for label, shown in plan.conditions.items() if label in labels} if plan else {}
        return cls(
            run,
            tuple(recording.channels[row] for row in recording.signal_rows),
            recording.rate_hz,
            Counter(event.label for event in counted),
            sum(event.role == "calibrate" for event in sound),
            tuple(event.duration_s for event in counted),
            median(gaps_s) if gaps_s else None,
            plan.title if plan and plan.title != plan.name else "",
            tuple((label, " with ".join(one.describe() for one in shown)) for label, shown in conditions.items()),
            tuple((name, str(value)) for name, value in plan.parameters.items()) if plan else (),
            bool(plan and any(len(step.shown) > 1 for step in plan.trials)),
            bool(plan and any(stimulus.needs_screen for stimulus in plan.all_stimuli())),
        )


def frame_time_ms(journal: RunJournal | None) -> tuple[float, float] | None:
    """The mean and SD from flip to flip during trials."""
    if journal is None or not len(intervals_s := journal.frame_intervals_s):
        return None
    return 1000 * float(intervals_s.mean()), 1000 * float(intervals_s.std())
