"""A subject's result, and the outcome of each trial behind it. It imports quickly, for the sake of cached summaries."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, Literal

from pydantic import Field

from runner.core.models import Stored
from runner.core.recording import MISSED
from runner.core.wording import percent

SCORING_VERSION = 3
"""Raised whenever the same recordings would score differently, so that cached scores are computed again."""

Verdict = Literal["above chance", "at chance", "too few trials"]

BY_CALIBRATION = "calibration"
BY_RUN = "leave-one-run-out"
BY_BLOCK = "leave-one-block-out"
BY_BLOCKS = "blocks in time order"
BY_TRIALS = "trials in time order"
BY_STRETCHES = "consecutive stretches"
_ACROSS_FOLDS = (BY_RUN, BY_BLOCK, BY_BLOCKS, BY_TRIALS, BY_STRETCHES)


class TrialOutcome(Stored):
    """One trial or, where trials are split, one piece of it."""

    run: int
    """The index of its recording among those scored, from 0."""
    onset_s: float
    """The whole trial's, so its pieces share it."""
    label: str
    answer: str
    """A label, or `MISSED`."""
    block: int | None = None
    groups: dict[str, int] = Field(default_factory=dict)
    decision_time_s: float | None = None
    confidence: float | None = None
    """How probable the method holds its answer to be, where it says."""
    log_odds: tuple[float, ...] | None = None
    """For each of the score's labels, where the result is judged by its AUC."""
    targets: int | None = None
    """How many were shown together; None if the trial showed only its own."""
    cost_s: float = 0.0
    """The time that the selection took, with its share of the gaps."""
    filled_share: float = 0.0
    """Of its samples, those that were lost and filled in."""

    @property
    def is_correct(self) -> bool:
        return self.answer == self.label


class Unfit(Stored):
    """A trial of which no part could be scored."""

    run: int
    onset_s: float
    reason: str


class Headline(Stored):
    """The figure that a score's p-value and verdict test."""

    name: str
    value: float
    ci95: tuple[float, float]
    chance: float

    @property
    def brief(self) -> str:
        """`85%`, or `AUC 85%`."""
        return f"{'' if self.name == 'accuracy' else f'{self.name} '}{percent(self.value, 0)}"


class Score(Stored):
    paradigm: str
    method: str
    """The method that answered, which needs no training where there was too little to train on."""
    validation: str
    trials: int
    correct: int
    wrong: int
    missed: int
    excluded: int
    independent_trials: int
    accuracy: float
    ci95: tuple[float, float]
    chance: float
    p_value: float
    verdict: Verdict
    itr_bits_per_min: float
    confusion: dict[str, dict[str, int]]
    """By label, how often each answer was given. Counts of 0 are left out."""
    filled_share: float = 0.0
    """Of the scored trials' samples, those that were lost and filled in."""
    auc: Headline | None = None
    """If there is one, the p-value and the verdict are its own. `ci95` and `chance` are always the accuracy's."""
    labels: tuple[str, ...] = ()
    channels: tuple[str, ...] = ()
    window_s: tuple[float, float] | None = None
    split_s: float | None = None
    warnings: tuple[str, ...] = ()
    advice: str | None = None
    """What to do, unless the result is above chance."""
    details: dict[str, Any] = Field(default_factory=dict)
    """The paradigm's own figures."""
    outcomes: tuple[TrialOutcome, ...] = ()
    unfit: tuple[Unfit, ...] = ()

    @property
    def headline(self) -> Headline:
        return self.auc or Headline(name="accuracy", value=self.accuracy, ci95=self.ci95, chance=self.chance)

    @property
    def balanced_accuracy(self) -> float:
        """The mean over the classes, so that a rare one counts as much as a common one."""
        return sum(row.get(label, 0) / sum(row.values()) for label, row in self.confusion.items()) / len(self.confusion)

    def subset(self, outcomes: Sequence[TrialOutcome]) -> "Score":
        """The score of some of its outcomes, such as one run's. No decoder runs; `excluded` is 0.

        For the trials of a single class, chance is how often that answer was given over all trials.
        """
        held = {outcome.label for outcome in outcomes}
        chance = None
        if len(held) == 1:
            chance = sum(outcome.answer in held for outcome in self.outcomes) / len(self.outcomes)
        return self.model_copy(
            update=tally(outcomes, self.labels, self.validation, chance)
            | {"excluded": 0, "unfit": (), "advice": None, "details": {}}
        )


def tally(
    outcomes: Sequence[TrialOutcome], labels: Sequence[str], validation: str, chance: float | None = None
) -> dict[str, Any]:
    """The fields of a `Score` that follow from its outcomes, of which there is at least one."""
    from runner.scoring import auc, statistics

    correct = sum(outcome.is_correct for outcome in outcomes)
    missed = sum(outcome.answer == MISSED for outcome in outcomes)
    accuracy = correct / len(outcomes)
    trials: dict[tuple[int, float, str], list[str]] = {}
    for outcome in outcomes:
        trials.setdefault((outcome.run, outcome.onset_s, outcome.label), []).append(outcome.answer)
    answered = [(label, answers) for (*_, label), answers in trials.items()]
    evidence = statistics.weigh(answered, len(labels), chance, across_folds=validation in _ACROSS_FOLDS)
    odds = [outcome for outcome in outcomes if outcome.log_odds]
    ranked = auc.weigh_odds(
        [each.label for each in odds], [each.log_odds or () for each in odds], labels, validation in _ACROSS_FOLDS
    )
    seconds = sum(outcome.cost_s for outcome in outcomes) / len(outcomes)
    # A choice among few targets carries few bits, however many more the decoder knows.
    shown = Counter(min(outcome.targets or len(labels), len(labels)) for outcome in outcomes)
    rates = [count * statistics.transfer_rate(accuracy, n, evidence.chance, seconds) for n, count in shown.items()]
    pairs = Counter((outcome.label, outcome.answer) for outcome in outcomes)
    rows = {label: {a: pairs[label, a] for a in (*labels, MISSED) if pairs[label, a]} for label in labels}
    return {
        "trials": len(outcomes),
        "correct": correct,
        "wrong": len(outcomes) - correct - missed,
        "missed": missed,
        "independent_trials": len(trials),
        "accuracy": accuracy,
        "ci95": evidence.ci95,
        "chance": evidence.chance,
        "p_value": (ranked or evidence).p_value,
        "verdict": (ranked or evidence).verdict,
        "auc": ranked and Headline(name="AUC", value=ranked.auc, ci95=ranked.ci95, chance=ranked.chance),
        "itr_bits_per_min": sum(rates) / len(outcomes),
        "confusion": {label: row for label, row in rows.items() if row},
        "filled_share": sum(outcome.filled_share for outcome in outcomes) / len(outcomes),
        "outcomes": tuple(outcomes),
    }
