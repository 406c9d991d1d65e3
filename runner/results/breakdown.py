"""A result broken down by run, condition, block or named repeat."""

from collections.abc import Sequence

from runner.core.errors import InputError, suggest
from runner.core.wording import in_order
from runner.results.result import Part, Result
from runner.scoring.score import Score, TrialOutcome

ELECTRODE = "electrode"
_ALWAYS = ("run", "condition", ELECTRODE)


def repeat_names(score: Score) -> list[str]:
    """The named repeats around the trials, such as `series`."""
    return list(dict.fromkeys(name for outcome in score.outcomes for name in outcome.groups))


def require_breakdown(by: Sequence[str], results: Sequence[Result]) -> None:
    scores = [result.score for result in results if result.score] if by else []
    known = [*_ALWAYS, *(name for score in scores for name in repeat_names(score))]
    known += ["block"] if any(outcome.block for score in scores for outcome in score.outcomes) else []
    for name in by:
        if scores and name not in known:
            raise InputError(f"These results cannot be broken down by `{name}`.", suggest(name, known))


def parts_of(result: Result, by: Sequence[str]) -> list[Part]:
    """The rows that can be counted from the outcomes, which those by electrode cannot."""
    if (score := result.score) is None:
        return []
    parts = []
    for kind in by:
        rows: dict[str, list[TrialOutcome]] = {label: [] for label in in_order(score.labels) if kind == "condition"}
        for outcome in score.outcomes:
            if name := _row_of(outcome, kind, result):
                rows.setdefault(name, []).append(outcome)
        parts += [Part(kind, name, score.subset(outcomes)) for name, outcomes in rows.items() if outcomes]
    return parts


def _row_of(outcome: TrialOutcome, kind: str, result: Result) -> str | None:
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
