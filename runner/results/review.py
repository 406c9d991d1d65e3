"""What a review shows beside a run's signal: how each trial counted, where the artefacts are, and the score."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from runner.core.recording import BAD_TRIAL, LOST_SAMPLES, PAUSE, Event, Recording
from runner.core.wording import counted, listed, milliseconds, percent
from runner.storage.bids.bad_marks import BadMark, marks_of
from runner.storage.bids.stored_run import StoredRun
from runner.storage.dataset import Dataset

if TYPE_CHECKING:
    from runner.results.result import Result
    from runner.results.trial_list import ListedTrial, TrialVerdict

_MOST_NAMED = 4
_RECORDED = {LOST_SAMPLES: "Samples were lost", PAUSE: "The run was paused"}
_UNSCORED = {"calibrate": "calibration", "practice": "practice", "free": "free choice"}


@dataclass(frozen=True)
class ReviewSpan:
    """A trial, an artefact or a marked stretch."""

    onset_s: float
    end_s: float
    text: str
    label: str = ""
    outcome: "TrialVerdict | None" = None


@dataclass(frozen=True)
class Review:
    trials: Sequence[ReviewSpan] = ()
    artefacts: Sequence[ReviewSpan] = ()
    reasons: dict[BadMark, str] | None = None
    """Of each of the run's marks. None until the run is scored."""
    figure: str = "Scoring…"
    unmarked: str = ""
    """The figure without the marks."""

    @classmethod
    def unscored(cls, recording: Recording) -> "Review":
        """What can be shown at once."""
        return cls([_trial_span(trial, ()) for trial in recording.trials])

    @property
    def errors(self) -> list[ReviewSpan]:
        return [trial for trial in self.trials if trial.outcome in ("wrong", "missed")]


def scored_review(dataset: Dataset, run: StoredRun, recording: Recording, artefacts: Sequence[ReviewSpan]) -> Review:
    """The figure is the summary's, of all the runs that are pooled with this one."""
    from runner.results.dataset import pool_of_run
    from runner.results.marks import NO_REASON
    from runner.results.pipeline import score_sources
    from runner.results.trial_list import listed_trials

    pool, is_excluded = pool_of_run(dataset, run), run.facts.excluded is not None
    pool = replace(pool, runs=(run,)) if is_excluded else pool
    result = score_sources([pool], dataset=None if is_excluded else dataset)[0]
    index, pieces = result.runs.index(run), dict[float, list["ListedTrial"]]()
    for trial in listed_trials(result):
        if trial.run == index:
            pieces.setdefault(trial.onset_s, []).append(trial)
    logged = {one.mark: one.reason for one in result.marks if one.run == index}
    return Review(
        [_trial_span(trial, pieces.get(trial.onset_s, ())) for trial in recording.trials],
        artefacts,
        {mark: logged.get(mark, NO_REASON) for mark in marks_of(recording)},
        f"Excluded from all results. Alone: {_figure(result)}" if is_excluded else _figure(result),
        result.unmarked.sentence(len(result.marks), result.score) if result.unmarked else "",
    )


def _figure(result: "Result") -> str:
    from runner.results.marks import keys_in_words, score_in_words

    pooled = f", over {len(result.runs)} runs" if len(result.runs) > 1 else ""
    if score := result.score:
        return f"{score_in_words(score)} ({score.method}, {score.validation}{pooled})"
    return (
        f"{keys_in_words(result.keys[0])}{pooled}"
        if result.keys and not result.faults
        else f"No score. {result.reason}"
    )


def _trial_span(event: Event, pieces: Sequence["ListedTrial"]) -> ReviewSpan:
    """A trial that is scored in pieces is right only if all of them are."""
    if not pieces:
        what = ", ".join(
            filter(None, [_UNSCORED.get(event.role or ""), None if event.status == "ok" else event.status])
        )
        answer = f", answered {event.answer}" if event.answer else ""
        return ReviewSpan(event.onset_s, event.end_s, f"{event.label}{what and f' ({what})'}{answer}", event.label)
    worst = next((piece for piece in pieces if piece.outcome != "right"), pieces[0])
    told = ", ".join(_trial_words(worst, pieces))
    return ReviewSpan(
        event.onset_s, event.end_s, f"Trial {worst.number}, {event.label}: {told}", event.label, worst.outcome
    )


def _trial_words(trial: "ListedTrial", pieces: Sequence["ListedTrial"]) -> Iterator[str]:
    if len(pieces) > 1:
        yield f"{sum(piece.outcome == 'right' for piece in pieces)} of {counted(len(pieces), 'piece')} right"
        return
    yield trial.outcome or "not judged"
    yield from filter(None, [trial.reason, trial.outcome == "wrong" and trial.answer and f"answered {trial.answer}"])
    if trial.confidence is not None:
        yield f"confidence {percent(trial.confidence, 0)}"
    if trial.key:
        yield f"key {trial.key} after {milliseconds(trial.reaction_time_s)}"


def artefact_spans(recording: Recording) -> list[ReviewSpan]:
    """What stands out in the channels that are not marked as bad, and what the run itself recorded as bad."""
    from runner.dsp.artefacts import find_artefacts

    spans = [
        ReviewSpan(event.onset_s, event.end_s, _RECORDED.get(event.label, event.label))
        for event in recording.unmarked().events
        if event.is_bad and event.label != BAD_TRIAL
    ]
    # The last record of an EDF is filled up, and that is no loss.
    lost = [event for event in recording.events if event.label == LOST_SAMPLES]
    spans = [span for span in spans if span.text != _RECORDED[LOST_SAMPLES] or span.end_s < recording.duration_s - 0.01]
    for found in find_artefacts(recording.data, recording.rate_hz, recording.signal_rows):
        if found.kind == "flat" and any(e.onset_s - 0.5 < found.onset_s and found.end_s < e.end_s + 0.5 for e in lost):
            continue
        names = [recording.channels[row] for row in found.rows]
        where = listed(names) if len(names) <= _MOST_NAMED else counted(len(names), "channel")
        what = "Flat" if found.kind == "flat" else f"A swing of {found.swing_uv:.0f} µV"
        spans.append(ReviewSpan(found.onset_s, found.end_s, f"{what} in {where}"))
    return sorted(spans, key=lambda span: span.onset_s)
