"""Each subject's averaged responses and band power over time, from the very trials that their measures keep."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Literal

import numpy as np

from runner.core.arrays import FloatArray
from runner.core.errors import RunnerError
from runner.core.models import Stored
from runner.protocols.measures import EVOKED, Measure, MeasureSettings
from runner.protocols.values import Span
from runner.results.cache import CacheSlot
from runner.results.collecting import collected
from runner.results.measures.definitions import Definition, MeasureRequest, definitions_for
from runner.results.measures.selection import Scope, find
from runner.results.pooling import Pool
from runner.results.workers import Progress
from runner.storage.dataset import Dataset

if TYPE_CHECKING:
    from runner.results.measures.epochs import Epochs, PoolSignal
    from runner.results.measures.estimates import Estimate

_RESPONSE_S = Span(-0.2, 0.8)
"""The least that is given of an evoked response."""
_POWER_WINDOW_S = 1.0
_STEP_S = 0.125
_MOST_STEPS = 100


class MeanWave(Stored):
    """One condition's mean over time, at every electrode."""

    measure: str
    kind: Literal["response", "power"]
    """In µV, or in dB as the measure is."""
    condition: str
    channels: tuple[str, ...]
    times_s: tuple[float, ...]
    """From the onset. For power, the centres of 1 s windows."""
    mean: tuple[tuple[float | None, ...], ...]
    se: tuple[tuple[float | None, ...], ...]
    """Over trials."""
    trials: int

    def at(self, times_s: FloatArray) -> FloatArray:
        """The mean as (channels, times), on a grid that subjects share. NaN where it has none."""
        rows = np.array(self.mean, dtype=float)
        return np.array([np.interp(times_s, self.times_s, row, left=np.nan, right=np.nan) for row in rows])


class _Waves(Stored):
    waves: tuple[MeanWave, ...] = ()


@dataclass(frozen=True)
class SubjectWaves:
    subject: str
    visit: int
    task: str
    fingerprint: str
    simulated: bool
    waves: tuple[MeanWave, ...]
    definitions: Mapping[str, Measure]
    faults: tuple[RunnerError, ...] = ()


def subject_waves(
    scope: Scope, request: MeasureRequest, faults: list[RunnerError], progress: Progress | None = None
) -> list[SubjectWaves]:
    """One for each pool that has a measure of amplitude, latency or power. Cached, and computed on every core."""
    found = find(scope, request.analysis, faults)
    return found.for_each(partial(_pool_waves, request=request, latest=found.latest, dataset=scope.dataset), progress)


def _pool_waves(
    pool: Pool, request: MeasureRequest, latest: Mapping[str, MeasureSettings], dataset: Dataset | None
) -> list[SubjectWaves]:
    definitions = [each for each in definitions_for(pool, request, latest) if each.measure.kind != "snr"]
    if not definitions or not (pool.runs or pool.files):
        return []
    slot = CacheSlot(dataset, pool, _Waves, "waves", definitions, None) if dataset else None
    faults: list[RunnerError] = []
    if (found := slot.read() if slot else None) is None:
        from runner.results.measures.epochs import PoolSignal

        signal, waves = PoolSignal(pool), list[MeanWave]()
        faults += pool.contents[1]
        for definition in definitions:
            with collected(faults, pool.place):
                waves += _waves(signal, definition)
        found = _Waves(waves=tuple(waves))
        if slot and not faults:
            slot.write(found)
    identity = (pool.subject, pool.visit, pool.task, pool.fingerprint, pool.simulated)
    return [SubjectWaves(*identity, found.waves, {each.name: each.measure for each in definitions}, tuple(faults))]


def _waves(signal: "PoolSignal", definition: Definition) -> Iterator[MeanWave]:
    measure = definition.measure
    for (condition, _), epochs in (
        signal.cut(measure, (), signal.channels).items() if signal.channels_of(measure) else ()
    ):
        if epochs.kept:
            times_s, estimate = (_response if measure.kind in EVOKED else _power_course)(epochs, measure)
            mean, se = (np.where(np.isfinite(part), part.round(4).astype(object), np.array(None)) for part in estimate)
            yield MeanWave(
                measure=definition.name,
                kind="response" if measure.kind in EVOKED else "power",
                condition=condition or "",
                channels=tuple(signal.channels),
                times_s=times_s.tolist(),
                mean=mean.tolist(),
                se=se.tolist(),
                trials=len(epochs.kept),
            )


def _response(epochs: "Epochs", measure: Measure) -> "tuple[FloatArray, Estimate]":
    from runner.results.measures.estimates import mean_of

    starts_s, ends_s = zip(*filter(None, [_RESPONSE_S, measure.window, measure.baseline]), strict=True)
    times_s = epochs.times_s(Span(min(starts_s), max(ends_s)))
    return times_s, mean_of(epochs.responses(times_s, measure.baseline))


def _power_course(epochs: "Epochs", measure: Measure) -> "tuple[FloatArray, Estimate]":
    from runner.results.measures.estimates import band_power, baseline_power, decibels, ratio_of

    assert measure.band
    ends_s = [min(epoch.duration_s for epoch in epochs.kept)]
    starts_s = [0.0]
    for start_s, end_s in filter(None, [measure.window, measure.baseline]):
        starts_s.append(start_s)
        ends_s += [end_s] if np.isfinite(end_s) else []
    first_s, half_s = min(starts_s), min(_POWER_WINDOW_S, max(ends_s) - min(starts_s)) / 2
    step_s = _STEP_S * np.ceil((max(ends_s) - first_s) / _STEP_S / _MOST_STEPS)
    times_s = np.arange(first_s + half_s, max(ends_s) - half_s + 1e-6, step_s)
    powers = []
    for epoch in epochs.kept:
        length = round(2 * half_s * epoch.rate_hz)
        firsts = epoch.onset + np.round((times_s - half_s) * epoch.rate_hz).astype(int)
        samples = np.clip(firsts, 0, epoch.signal.shape[1] - length)[:, np.newaxis] + np.arange(length)
        powers.append(band_power(epoch.signal[:, samples], epoch.rate_hz, measure.band))
    baselines = np.array([baseline_power(epoch, measure) for epoch in epochs.kept])[..., np.newaxis]
    return times_s, ratio_of(np.array(powers), baselines, decibels)
