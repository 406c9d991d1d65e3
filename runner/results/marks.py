"""What a person has marked as bad, and the figures without it: leaving out hard trials flatters a result."""

from collections.abc import Mapping, Sequence

from runner.core.errors import RunnerError
from runner.core.models import Stored
from runner.core.recording import Event, Recording
from runner.core.wording import counted, milliseconds, percent
from runner.results.key_presses import KeyPresses, is_marked
from runner.scoring.score import Score
from runner.storage.bids.bad_marks import BadMark, marks_of
from runner.storage.bids.stored_run import StoredRun
from runner.storage.changes.amendments import mark_reasons
from runner.storage.dataset import Dataset

NO_REASON = "no reason is in the log"
"""It was typed into a table by hand, or this is a published copy."""


class RunMark(Stored):
    run: int
    """Counted as `TrialOutcome.run` is."""
    mark: BadMark
    reason: str = NO_REASON


class Unmarked(Stored):
    score: Score | None = None
    keys: KeyPresses | None = None

    def sentence(self, marks: int, marked: Score | None) -> str:
        """`marked` is the score that honours the marks, whose method may be another."""
        figures = []
        if score := self.score:
            is_alike = marked and (marked.method, marked.validation) == (score.method, score.validation)
            how = "" if is_alike else f" ({score.method}, {score.validation})"
            figures.append(f"{score_in_words(score)}{how}")
        if keys := self.keys:
            figures.append(keys_in_words(keys))
        return f"Without the {'mark' if marks == 1 else counted(marks, 'mark')}: {'; '.join(figures) or 'no score'}."


def score_in_words(score: Score) -> str:
    opening = f"AUC of {score.trials} trials" if score.auc else f"{score.correct} of {score.trials} correct"
    return f"{opening}, {percent(score.headline.value)}, {score.verdict}"


def keys_in_words(keys: KeyPresses) -> str:
    count, what = (keys.pressed, "pressed") if keys.correct is None else (keys.correct, "correct")
    return f"{count} of {keys.trials} keys {what}; median reaction time {milliseconds(keys.median_reaction_time_s)}"


def find_marks(recordings: Mapping[int, Recording]) -> tuple[RunMark, ...]:
    return tuple(RunMark(run=run, mark=mark) for run, recording in recordings.items() for mark in marks_of(recording))


def with_reasons(marks: Sequence[RunMark], runs: Sequence[StoredRun]) -> tuple[RunMark, ...]:
    """They are not cached with the figures, as only the log holds them."""
    try:
        logs = {run: mark_reasons(Dataset(runs[run].root), runs[run].facts.uid) for run in {one.run for one in marks}}
    except (RunnerError, OSError):
        return tuple(one.model_copy(update={"reason": "the log of amendments cannot be read"}) for one in marks)
    return tuple(one.model_copy(update={"reason": logs[one.run].get(one.mark, NO_REASON)}) for one in marks)


def marked_trials(run: int, recording: Recording, score: Score | None, unmarked: Unmarked | None) -> list[Event]:
    """The trials that the marks have taken out. A mark need only touch a trial's window, which may outlast it."""
    if unmarked is None or not recording.bad_stretches:
        return []
    if unmarked.score is None or score is None:
        return [trial for trial in recording.trials if is_marked(trial, recording)]
    before, after = ({one.onset_s for one in each.outcomes if one.run == run} for each in (unmarked.score, score))
    return [trial for trial in recording.trials if trial.onset_s in before and trial.onset_s not in after]
