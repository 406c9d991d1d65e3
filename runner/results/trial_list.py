"""Each trial behind a result: what was asked, what was answered, and how that counted."""

from dataclasses import dataclass, replace
from typing import Literal

from runner.core.recording import MISSED
from runner.results.result import Result

TrialVerdict = Literal["right", "wrong", "missed", "excluded"]


@dataclass(frozen=True)
class ListedTrial:
    run: int
    onset_s: float
    label: str
    outcome: TrialVerdict | None = None
    """That of the decoder where there is a score, and else that of the key. None where no key is the right one."""
    answer: str | None = None
    confidence: float | None = None
    decision_time_s: float | None = None
    key: str | None = None
    reaction_time_s: float | None = None
    reason: str | None = None
    """Why it is excluded."""
    number: int = 0
    """From 1, over all the result's runs. The pieces of one trial share it."""


def listed_trials(result: Result) -> list[ListedTrial]:
    """In time order. Trials that never count, such as those of a calibration, are not among them."""
    pressed = {(trial.run, trial.onset_s): trial for trial in result.key_trials}
    trials = []
    for one in result.score.outcomes if result.score else ():
        outcome: TrialVerdict | None = "right" if one.is_correct else "missed" if one.answer == MISSED else "wrong"
        answer = None if one.answer == MISSED else one.answer
        trials.append(
            ListedTrial(one.run, one.onset_s, one.label, outcome, answer, one.confidence, one.decision_time_s)
        )
    trials += [ListedTrial(t.run, t.onset_s, t.label, "excluded", reason=t.reason) for t in result.excluded_trials]
    for place in pressed.keys() - {(trial.run, trial.onset_s) for trial in trials}:
        key = pressed[place]
        outcome = "right" if key.is_correct else "wrong" if key.key else "missed"
        trials.append(ListedTrial(*place, key.label, outcome if key.correct_key and not result.score else None))
    numbers = {place: n for n, place in enumerate(sorted({(trial.run, trial.onset_s) for trial in trials}), 1)}

    def completed(trial: ListedTrial) -> ListedTrial:
        key = pressed.get(place := (trial.run, trial.onset_s))
        trial = replace(trial, key=key.key, reaction_time_s=key.reaction_time_s) if key else trial
        return replace(trial, number=numbers[place])

    return sorted(map(completed, trials), key=lambda trial: trial.number)
