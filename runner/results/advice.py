"""Whether to repeat a run, said plainly while the subject is still there."""

from dataclasses import dataclass

from runner.core.wording import counted, interval, percent
from runner.results.marks import keys_in_words
from runner.results.result import Result

_MOST_EXCLUDED = 0.2
_FEWEST_CORRECT_KEYS = 0.7


@dataclass(frozen=True)
class RepeatAdvice:
    repeat: bool
    headline: str
    reasons: tuple[str, ...] = ()
    """Plain text, which may hold the user's labels."""


def repeat_verdict(result: Result) -> RepeatAdvice:
    """A run is repeated for lost data or a weak signal. The repeat is pooled with it, and never replaces it."""
    if not result.runs:
        return RepeatAdvice(True, "Repeat the run: it is excluded.")
    if result.faults:
        return RepeatAdvice(True, "Repeat the run: it cannot be scored.", tuple(map(str, result.faults)))
    reasons = _findings(result)
    if result.runs[-1].facts.ending != "complete":
        return RepeatAdvice(True, "Resume or repeat the run: it did not reach its end.", reasons)
    if (score := result.score) is None:
        return _without_score(result, reasons)
    if score.verdict == "at chance":
        return RepeatAdvice(True, "Check the rig, then repeat the run: the result is at chance.", reasons)
    if score.verdict == "too few trials":
        return RepeatAdvice(True, "Record another run: there are too few trials to tell.", reasons)
    if score.excluded > _MOST_EXCLUDED * (score.trials + score.excluded):
        return RepeatAdvice(True, "Record another run: the result is above chance, but many trials were lost.", reasons)
    return RepeatAdvice(False, "No need to repeat: the result is above chance.", reasons)


def _without_score(result: Result, reasons: tuple[str, ...]) -> RepeatAdvice:
    share = result.keys[0].share_correct if result.keys else None
    if share is not None and share < _FEWEST_CORRECT_KEYS:
        return RepeatAdvice(
            True, "Explain the task again, then repeat the run: many keys were wrong or missing.", reasons
        )
    if result.poor_calibration:
        return RepeatAdvice(True, "Repeat the run: its calibration is poor.", (result.poor_calibration, *reasons))
    if result.poor_electrodes:
        return RepeatAdvice(True, "Fix the electrodes, then repeat the run: its signal was poor.", reasons)
    if result.excluded_trials:
        return RepeatAdvice(
            False, "The run is saved. Repeat it only if you need the trials that were excluded.", reasons
        )
    return RepeatAdvice(False, "No need to repeat: the whole run is saved.", reasons)


def _findings(result: Result) -> tuple[str, ...]:
    lines = []
    if score := result.score:
        pooled = f" over {len(result.runs)} runs" if len(result.runs) > 1 else ""
        figure = score.headline
        opening = f"AUC of {score.trials} trials" if score.auc else f"{score.correct} of {score.trials} correct"
        lines.append(
            f"{opening}{pooled}: {percent(figure.value)} "
            f"({interval(figure.ci95)}), where chance is {percent(figure.chance, 0)}."
        )
        lines += [*result.electrode_sentences, *score.warnings, *filter(None, [score.advice])]
    lines += [f"{keys_in_words(keys)}." for keys in result.keys[:1]]
    if not lines:
        lines.append(result.reason)
    lines += [] if score else result.electrode_sentences
    if result.unmarked:
        lines.append(result.unmarked.sentence(len(result.marks), score))
    if result.excluded_trials:
        lines.append(f"Excluded: {counted(len(result.excluded_trials), 'trial')}.")
    return tuple(lines)
