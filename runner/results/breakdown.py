"""A result broken down by run, condition, block or named repeat."""

from collections.abc import Sequence
from typing import TypeVar

from runner.core.errors import InputError, suggest
from runner.core.wording import in_order
from runner.results.key_presses import KeyTrial, count_some
from runner.results.result import KeyPart, Result, ScorePart
from runner.scoring.score import Score, TrialOutcome

ELECTRODE = "electrode"
TRIAL = "trial"
_Trial = TypeVar("_Trial", TrialOutcome, KeyTrial)


def repeat_names(score: Score) -> list[str]:
    """The named repeats around the trials, such as `series`."""
    return list(dict.fromkeys(name for outcome in score.outcomes for name in outcome.groups))


def require_breakdown(by: Sequence[str], results: Sequence[Result]) -> None:
    trials: list[TrialOutcome | KeyTrial] = []
    for result in results if by else ():
        trials += [*(result.score.outcomes if result.score else ()), *result.key_trials]
    known = ["run", "condition", TRIAL, *([ELECTRODE] if any(result.score for result in results) else [])]
    known += [*dict.fromkeys(name for trial in trials for name in trial.groups)]
    known += ["block"] if any(trial.block for trial in trials) else []
    for name in by:
        if trials and name not in known:
            raise InputError(f"These results cannot be broken down by `{name}`.", suggest(name, known))


def parts_of(result: Result, by: Sequence[str]) -> list[ScorePart]:
    """The rows that can be counted from the outcomes, which those by electrode cannot."""
    if (score := result.score) is None:
        return []
    return [
        ScorePart(kind, name, score.subset(some)) for kind in by for name, some in _rows(score.outcomes, kind, result)
    ]


def key_parts_of(result: Result, by: Sequence[str]) -> list[KeyPart]:
    trials = result.key_trials
    return [
        KeyPart(kind, name, count_some(some, trials, name if kind == "condition" else None))
        for kind in by
        for name, some in _rows(trials, kind, result)
    ]


def _rows(trials: Sequence[_Trial], kind: str, result: Result) -> list[tuple[str, list[_Trial]]]:
    rows: dict[str, list[_Trial]] = {}
    for trial in trials:
        if name := _row_of(trial, kind, result):
            rows.setdefault(name, []).append(trial)
    return [(name, rows[name]) for name in (in_order(rows) if kind == "condition" else rows)]


def _row_of(outcome: TrialOutcome | KeyTrial, kind: str, result: Result) -> str | None:
    if kind == "run":
        return result.run_title(outcome.run)
    if kind == "condition":
        return outcome.label
    number = outcome.block if kind == "block" else outcome.groups.get(kind)
    if number is None:
        return None
    # Series 3 of a second run is another series, but a resumed run goes on counting where its first part stopped.
    starts = [index for index, run in enumerate(result.runs) if index == 0 or run.facts.continues is None]
    if len(starts) < 2:
        return f"{kind} {number}"
    return f"{result.run_title(max(index for index in starts if index <= outcome.run))} {kind} {number}"
