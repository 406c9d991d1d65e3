"""The rows that need no declaring: accuracy, bit rate, reaction time, correct keys and each question's answer."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from runner.protocols.measures import DETAILS
from runner.results.key_presses import KeyTrial, find_key_trials, judged_trials, timed_presses
from runner.results.measures.estimates import Estimate, mean_of, median_of, ratio_of
from runner.results.measures.figures import PROPORTION, Figure, Placed, RowKey, cells_of
from runner.results.measures.of_signal import known
from runner.results.pooling import Pool
from runner.results.result import Result
from runner.scoring.score import TrialOutcome

_Placed = TypeVar("_Placed", bound=Placed)


@dataclass(frozen=True)
class _Rating:
    run: int
    label: str | None
    block: int | None
    groups: Mapping[str, int]
    number: float


def score_figures(result: Result, pool: Pool, by: Sequence[str]) -> Iterator[Figure]:
    if (score := result.score) is None:
        return
    how: dict[str, Any] = {"method": score.method, "exploratory": result.exploratory}
    for cell, outcomes in _together_then_each(score.outcomes, pool, by):
        condition, rounds = cell
        is_all = len(outcomes) == len(score.outcomes)
        lost = 0 if rounds else sum(condition in (None, trial.label) for trial in result.excluded_trials)
        counts = {"trials": len(outcomes), "rejected": score.excluded if is_all else lost}
        yield _figure("accuracy", cell, _accuracy(outcomes), PROPORTION, **counts, **how)
        if condition is None:
            rate = (score if is_all else score.subset(outcomes)).itr_bits_per_min
            yield Figure(measure="bit_rate", rounds=rounds, value=rate, unit="bits/min", **counts, **how)
    for channel, whole in [(None, score), *((part.name, part.score) for part in result.parts)]:
        known_of: dict[str, Any] = {"channel": channel, "trials": whole.trials, "rejected": whole.excluded, **how}
        if channel:
            yield _figure("accuracy", (None, ()), _accuracy(whole.outcomes), PROPORTION, **known_of)
            yield Figure(measure="bit_rate", value=whole.itr_bits_per_min, unit="bits/min", **known_of)
        for name, unit in DETAILS.items():
            if isinstance(value := whole.details.get(name), int | float):
                yield Figure(measure=name, value=value, unit=unit, **known_of)


def _accuracy(outcomes: Sequence[TrialOutcome]) -> Estimate:
    """The pieces of one trial are not independent, so its error is that over whole trials."""
    trials: dict[tuple[int, float], list[bool]] = {}
    for outcome in outcomes:
        trials.setdefault((outcome.run, outcome.onset_s), []).append(outcome.is_correct)
    right, pieces = np.array([(sum(each), len(each)) for each in trials.values()], float).T
    return ratio_of(right, pieces)


def key_figures(pool: Pool, by: Sequence[str]) -> Iterator[Figure]:
    trials: Sequence[KeyTrial] = find_key_trials(pool.contents[0])
    for cell, judged in _together_then_each(judged_trials(trials, trials), pool, by):
        if times_s := [trial.reaction_time_s for trial in timed_presses(judged)]:
            counts = {"trials": len(times_s), "rejected": len(judged) - len(times_s)}
            yield _figure("reaction_time", cell, median_of(np.array(times_s)), "s", **counts)
        if judged[0].correct_key:
            right = np.array([trial.is_correct for trial in judged], float)
            yield _figure("correct_keys", cell, mean_of(right), PROPORTION, trials=len(judged))


def question_figures(pool: Pool, by: Sequence[str]) -> Iterator[Figure]:
    """A question that is asked several times gives the mean."""
    asked: dict[str, list[_Rating]] = {}
    for run, recording in pool.contents[0].items():
        for event in recording.events:
            if reply := event.reply:
                rating = _Rating(run, reply.about, event.block, event.groups, reply.number)
                asked.setdefault(reply.question, []).append(rating)
    for name, ratings in asked.items():
        for cell, some in cells_of(ratings, pool, by).items():
            yield _figure(name, cell, mean_of(np.array([rating.number for rating in some])), "", trials=len(some))


def _together_then_each(
    trials: Sequence[_Placed], pool: Pool, by: Sequence[str]
) -> Iterator[tuple[RowKey, list[_Placed]]]:
    yield from cells_of(trials, pool, by, together=True).items()
    if len({trial.label for trial in trials}) > 1:
        yield from cells_of(trials, pool, by).items()


def _figure(name: str, cell: RowKey, estimate: Estimate, unit: str, **others: Any) -> Figure:
    value, se = (known(float(part)) for part in estimate)
    return Figure(measure=name, condition=cell[0], rounds=cell[1], value=value, se=se, unit=unit, **others)
