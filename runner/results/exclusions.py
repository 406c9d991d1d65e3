"""The trials that did not count, and why."""

from collections.abc import Sequence

from runner.core.models import Stored
from runner.core.recording import LOST_SAMPLES, Event
from runner.core.roles import counting_trials
from runner.scoring.score import Score
from runner.storage.bids.stored_run import StoredRun

MARKED = "marked as bad"
_BY_STATUS = {"spoiled": "spoiled", "redone": "redone", "cut": "cut short"}


class ExcludedTrial(Stored):
    run: int
    """Counted as `TrialOutcome.run` is."""
    onset_s: float
    label: str
    reason: str


def find_excluded(
    run: int,
    events: Sequence[Event],
    score: Score | None,
    stored: StoredRun | None = None,
    marked: Sequence[Event] = (),
) -> list[ExcludedTrial]:
    """The run's trials that are marked as damaged or redone, or that the scorer found unfit.

    `marked` are the trials that a person's marks have taken out.
    """
    scored = {outcome.onset_s for outcome in score.outcomes if outcome.run == run} if score else None
    unfit = {trial.onset_s: trial.reason for trial in score.unfit if trial.run == run} if score else {}
    bad = [event for event in events if event.is_bad]
    causes = _causes(stored, events) if stored and any(event.status != "ok" for event in events) else {}
    excluded = []
    for event in counting_trials([event for event in events if event.is_trial]):
        reason = _BY_STATUS.get(event.status)
        if reason and (cause := causes.get(event.onset_s)):
            reason = f"{reason} ({cause})"
        if reason is None and event in marked:
            reason = MARKED
        if reason is None and scored is not None and event.onset_s not in scored:
            marks = [mark.label for mark in bad if mark.onset_s < event.end_s and mark.end_s > event.onset_s]
            reason = "samples were lost" if LOST_SAMPLES in marks else f"marked {marks[0]}" if marks else None
            reason = reason or unfit.pop(event.onset_s, None)
        if reason:
            excluded.append(ExcludedTrial(run=run, onset_s=event.onset_s, label=event.label, reason=reason))
    return excluded


def _causes(run: StoredRun, events: Sequence[Event]) -> dict[float, str]:
    from runner.results.journals import read_journal

    journal = read_journal(run, events)
    return {onset_s: showing.reason.rstrip(".") for onset_s, showing in journal.showings.items()} if journal else {}
