"""The mean and spread over subjects, of the results that may be compared."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import fmean, stdev

from runner.results.result import Result
from runner.scoring.score import Headline, Score


@dataclass(frozen=True)
class Spread:
    """Of one value per subject."""

    subjects: int
    mean: float
    sd: float | None
    """The sample's standard deviation; None for a single subject."""
    lowest: float
    highest: float

    @classmethod
    def of(cls, values: Sequence[tuple[str, float]]) -> "Spread":
        """From (subject, value). A subject who came twice counts once, with the mean of their visits."""
        by_subject: dict[str, list[float]] = {}
        for subject, value in values:
            by_subject.setdefault(subject, []).append(value)
        means = [fmean(own) for own in by_subject.values()]
        return cls(len(means), fmean(means), stdev(means) if len(means) > 1 else None, min(means), max(means))

    def in_words(self, scale: float, unit: str, digits: int = 1) -> str:
        """`87.8% (SD 9.1, range 70.3 to 98.4)`."""
        mean, sd, lowest, highest = (
            f"{scale * value:.{digits}f}" for value in (self.mean, self.sd or 0.0, self.lowest, self.highest)
        )
        return f"{mean}{unit} (SD {sd}, range {lowest} to {highest})"


@dataclass(frozen=True)
class ResultGroup:
    """The results of one version of a task, scored in one way."""

    scored: tuple[tuple[Result, Score], ...]

    @property
    def first(self) -> Result:
        return self.scored[0][0]

    @property
    def methods(self) -> list[str]:
        """More than one where a subject had too little to train on."""
        return list(dict.fromkeys(score.method for _, score in self.scored))

    @property
    def validations(self) -> list[str]:
        return list(dict.fromkeys(score.validation for _, score in self.scored))

    @property
    def fingerprints(self) -> list[str]:
        return list(dict.fromkeys(part for result, _ in self.scored for part in result.fingerprint.split("+")))

    @property
    def has_auc(self) -> bool:
        return all(score.auc for _, score in self.scored)

    def headline(self, score: Score) -> Headline:
        """The same figure for every subject."""
        return (score if self.has_auc else score.model_copy(update={"auc": None})).headline

    def unmarked(self) -> "ResultGroup":
        """With the scores as they would be if nothing had been marked as bad."""
        return ResultGroup(tuple((one, (one.unmarked and one.unmarked.score) or score) for one, score in self.scored))

    def spread(self, figure: Callable[[Score], float] = lambda score: score.accuracy) -> Spread:
        return Spread.of([(result.subject, figure(score)) for result, score in self.scored])


def group_results(results: Sequence[Result], across_fingerprints: bool = False) -> list[ResultGroup]:
    """In the order of their tasks, with a task's own result before the others."""
    members: dict[tuple[object, ...], list[tuple[Result, Score]]] = {}
    for result in sorted(results, key=lambda result: (result.simulated, result.task.casefold())):
        if score := result.score:
            version = None if across_fingerprints else result.fingerprint
            asked = result.settings and result.settings.method
            key = (result.task, version, result.simulated, score.paradigm, asked, result.was_live, result.exploratory)
            members.setdefault(key, []).append((result, score))
    return [ResultGroup(tuple(scored)) for scored in members.values()]


def key_spread(results: Sequence[Result], figure: str) -> Spread | None:
    values = [(result.subject, getattr(result.keys[0], figure)) for result in results]
    known = [(subject, value) for subject, value in values if value is not None]
    return Spread.of(known) if known else None
