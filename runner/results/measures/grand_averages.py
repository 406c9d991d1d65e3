"""The mean of the subjects' waves, and of their differences. Each subject counts once, whatever their trials."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtrit

from runner.core.arrays import FloatArray
from runner.core.channels import channel_key, find_channel
from runner.core.wording import in_order
from runner.results.measures.differences import ALPHA
from runner.results.measures.waves import MeanWave, SubjectWaves

_MOST_TIMES = 401


@dataclass(frozen=True, eq=False)
class GrandAverage:
    """Of one condition, or of the difference of two."""

    label: str
    subjects: tuple[str, ...]
    channels: tuple[str, ...]
    times_s: FloatArray
    values: FloatArray
    """(subjects, channels, times), with NaN for what a subject lacks."""
    trial_se: FloatArray
    """Of each value, over trials."""
    trials: FloatArray
    """Of each subject."""

    @property
    def is_present(self) -> FloatArray:
        """(subjects, channels): 1 where the subject has that electrode."""
        return np.asarray(np.isfinite(self.values).any(axis=2), dtype=float)

    @property
    def counts(self) -> list[int]:
        """The subjects at each electrode."""
        return [int(count) for count in self.is_present.sum(axis=0)]

    @property
    def mean(self) -> FloatArray:
        """(channels, times). It ends where any subject's wave does, so that it is of the same people throughout."""
        return _mean(self.values, self.is_present)

    @property
    def reach(self) -> FloatArray:
        """Half the 95% interval of `mean`: over subjects, or over the trials of an only subject."""
        if len(self.subjects) == 1:
            return np.asarray(stdtrit(self.trials[0] - 1, 1 - ALPHA / 2) * self.trial_se[0])
        freedom = np.array([[count - 1 if count > 1 else np.nan] for count in self.counts])
        se = np.sqrt(_mean((self.values - self.mean) ** 2, self.is_present) / freedom)
        return np.asarray(stdtrit(freedom, 1 - ALPHA / 2) * se)

    def at(self, channels: Sequence[str]) -> "GrandAverage":
        rows = [self.channels.index(name) for name in channels]
        return replace(self, channels=tuple(channels), values=self.values[:, rows], trial_se=self.trial_se[:, rows])

    def of(self, subjects: Sequence[str]) -> "GrandAverage":
        rows = [self.subjects.index(name) for name in subjects]
        own = {"values": self.values[rows], "trial_se": self.trial_se[rows], "trials": self.trials[rows]}
        return GrandAverage(self.label, tuple(subjects), self.channels, self.times_s, **own)

    def between(self, start_s: float, end_s: float) -> dict[str, float]:
        """The mean of a stretch, by electrode."""
        inside = self.mean[:, (self.times_s >= start_s - 1e-9) & (self.times_s <= end_s + 1e-9)]
        known = (row[np.isfinite(row)] for row in inside)
        return {name: float(row.mean()) for name, row in zip(self.channels, known, strict=True) if len(row)}


def grand_averages(pools: Sequence[SubjectWaves], measure: str) -> list[GrandAverage]:
    """One for each condition, all on one grid. A subject's visits are averaged first."""
    waves = [(pool.subject, wave) for pool in pools for wave in pool.waves if wave.measure == measure]
    if not (waves := [(subject, wave) for subject, wave in waves if len(wave.times_s) > 2]):
        return []
    each_s = [wave.times_s for _, wave in waves]
    first_s, last_s = min(own[0] for own in each_s), max(own[-1] for own in each_s)
    steps = round((last_s - first_s) / min(own[1] - own[0] for own in each_s))
    times_s = np.linspace(first_s, last_s, min(steps + 1, _MOST_TIMES), dtype=np.float64)
    channels = tuple({channel_key(name): name for _, wave in waves for name in wave.channels}.values())
    averages = []
    for condition in in_order({wave.condition for _, wave in waves}):
        visits: dict[str, list[MeanWave]] = {}
        for subject, wave in waves:
            if wave.condition == condition:
                visits.setdefault(subject, []).append(wave)
        values, errors = np.stack([_of_subject(own, channels, times_s) for own in visits.values()], axis=1)
        trials = np.array([sum(wave.trials for wave in own) for own in visits.values()], dtype=np.float64)
        averages.append(GrandAverage(condition, tuple(visits), channels, times_s, values, errors, trials))
    return averages


def difference_of(label: str, first: Sequence[GrandAverage], second: Sequence[GrandAverage]) -> GrandAverage | None:
    """The mean of some conditions minus that of others, within each subject who has them all."""
    parts = [*first, *second]
    if not (subjects := [name for name in parts[0].subjects if all(name in part.subjects for part in parts)]):
        return None
    parts = [part.of(subjects) for part in parts]
    weights = np.array([1 / len(first)] * len(first) + [-1 / len(second)] * len(second))
    return replace(
        parts[0],
        label=label,
        values=np.tensordot(weights, [part.values for part in parts], 1),
        trial_se=np.sqrt(np.tensordot(weights**2, [part.trial_se**2 for part in parts], 1)),
        trials=np.min([part.trials for part in parts], axis=0),
    )


def _of_subject(visits: Sequence[MeanWave], channels: Sequence[str], times_s: FloatArray) -> FloatArray:
    """Their mean and its standard error, as (2, channels, times)."""
    both = np.full((2, len(visits), len(channels), len(times_s)), np.nan)
    for visit, wave in enumerate(visits):
        own = np.array([wave.at(times_s), wave.model_copy(update={"mean": wave.se}).at(times_s)])
        for row, name in enumerate(channels):
            # A flat electrode has no wave, and its zeros would shrink the group's.
            if (found := find_channel(name, wave.channels)) is not None and len(set(wave.mean[found])) > 1:
                both[:, visit, row] = own[:, found]
    is_present = np.isfinite(both[0]).any(axis=2).astype(float)
    counts = np.maximum(is_present.sum(axis=0), 1)[:, np.newaxis]
    return np.array([_mean(both[0], is_present), np.sqrt(_mean(both[1] ** 2, is_present) / counts)])


def _mean(values: FloatArray, is_present: FloatArray) -> FloatArray:
    """Over the first axis, of the rows that are present."""
    counts = is_present.sum(axis=0)[:, np.newaxis]
    return np.asarray(np.where(is_present[..., np.newaxis], values, 0).sum(axis=0) / np.where(counts, counts, np.nan))
