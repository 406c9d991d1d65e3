"""A pool's trials, cut from the filtered signal, and which of them are fit to be measured."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from runner.core.arrays import FloatArray
from runner.core.channels import find_channel, pick_channels
from runner.core.errors import InputError
from runner.core.gaps import GapLimit
from runner.core.recording import Event
from runner.core.roles import counting_trials
from runner.core.score_settings import ScoreSettings
from runner.protocols.measures import EVOKED, Measure
from runner.protocols.values import Span
from runner.results.measures.figures import RowKey, cells_of
from runner.results.pooling import Pool
from runner.scoring.damage import Damage
from runner.scoring.decoder import Decoder, Setup
from runner.scoring.rules import ScoringRules
from runner.scoring.trials import find_trials

SHORTEST_SPECTRUM_S = 0.25
WHOLE_TRIAL = Span(0.0, math.inf)
_ROUNDING = 1e-6


class _AnyLabel(ScoringRules):
    name = "measured"

    def decoder(self, setup: Setup) -> Decoder:
        raise NotImplementedError


@dataclass(frozen=True)
class _Showing:
    run: int
    label: str
    block: int | None
    groups: Mapping[str, int]
    event: Event


@dataclass(frozen=True, eq=False)
class Epoch:
    """One trial, as a place in its run's signal."""

    signal: FloatArray
    """(channels, samples) of the whole run."""
    rate_hz: float
    onset: int
    duration_s: float
    run: int

    def bounds(self, window: Span) -> tuple[int, int]:
        end_s = self.duration_s if math.isinf(window.high_s) else window.high_s
        return self.onset + round(window.low_s * self.rate_hz), self.onset + round(end_s * self.rate_hz)

    def between(self, window: Span) -> FloatArray:
        return self.signal[:, slice(*self.bounds(window))]

    def at(self, times_s: FloatArray) -> FloatArray:
        """(channels, times). Runs differ a little in their true rates, so a time may lie between two samples."""
        positions = np.clip(self.onset + times_s * self.rate_hz, 0, self.signal.shape[1] - 1)
        before = np.minimum(positions.astype(int), self.signal.shape[1] - 2)
        share = positions - before
        return np.asarray(self.signal[:, before] * (1 - share) + self.signal[:, before + 1] * share)


@dataclass
class Epochs:
    """The trials of one row of the table."""

    kept: list[Epoch] = field(default_factory=list)
    rejected: int = 0
    too_large: Counter[str] = field(default_factory=Counter)
    """How often each electrode passed the limit."""

    def times_s(self, window: Span) -> FloatArray:
        """The samples of a window, with both ends, at the nominal rate."""
        rate_hz = round(self.kept[0].rate_hz)
        first, last = math.ceil(window.low_s * rate_hz - _ROUNDING), math.floor(window.high_s * rate_hz + _ROUNDING)
        return np.arange(first, max(first, last) + 1) / rate_hz

    def responses(self, times_s: FloatArray, baseline: Span | None) -> FloatArray:
        """(trials, channels, times), each without the mean of its baseline."""
        responses = np.array([epoch.at(times_s) for epoch in self.kept])
        if baseline:
            before_s = self.times_s(baseline)
            responses -= np.array([epoch.at(before_s).mean(axis=1, keepdims=True) for epoch in self.kept])
        return responses


class PoolSignal:
    """Cuts one pool for any number of measures, and filters it once for all that agree."""

    def __init__(self, pool: Pool, mains_hz: float | None = None) -> None:
        self.pool = pool
        self.recordings = {
            run: replace(recording, mains_hz=mains_hz or recording.mains_hz)
            for run, recording in pool.contents[0].items()
            if counting_trials(recording.trials) or any(trial.role == "calibrate" for trial in recording.trials)
        }
        self._damage = {run: Damage(recording, GapLimit()) for run, recording in self.recordings.items()}
        self._filtered: dict[tuple[object, ...], FloatArray] = {}

    @cached_property
    def channels(self) -> list[str]:
        """The electrodes that every run has."""
        each = [[one.channels[row] for row in one.signal_rows] for one in self.recordings.values()]
        return [name for name in (each or [[]])[0] if all(find_channel(name, names) is not None for names in each)]

    def channels_of(self, measure: Measure) -> list[str]:
        rows = (find_channel(name, self.channels) for name in measure.channels)
        return [self.channels[row] for row in rows if row is not None] if measure.channels else self.channels

    def cut(self, measure: Measure, by: Sequence[str], channels: Sequence[str]) -> dict[RowKey, Epochs]:
        """Of `channels`, only the measure's own can have a trial rejected."""
        self._require_rate(measure)
        judged = [(row, name) for row, name in enumerate(channels) if name in self.channels_of(measure)]
        showings = [one for one in self._showings(measure) if one.label in (measure.conditions or [one.label])]
        cells = {}
        for cell, members in cells_of(showings, self.pool, by).items():
            cells[cell] = epochs = Epochs()
            for showing in members:
                rate_hz, event = self.recordings[showing.run].rate_hz, showing.event
                signal = self._signal(showing.run, measure.filter, tuple(channels))
                epoch = Epoch(signal, rate_hz, round(event.onset_s * rate_hz), event.duration_s, showing.run)
                parts = self._parts(epoch, measure) if event.status == "ok" else None
                ranges_uv = np.ptp(np.hstack(parts), axis=1) if parts else None
                limit_uv = measure.reject or math.inf
                too_large = [] if ranges_uv is None else [name for row, name in judged if ranges_uv[row] > limit_uv]
                epochs.too_large.update(too_large)
                if parts and not too_large:
                    epochs.kept.append(epoch)
                else:
                    epochs.rejected += 1
        return cells

    def _parts(self, epoch: Epoch, measure: Measure) -> list[FloatArray] | None:
        """The stretches that the measure reads; None if one is damaged, too short, or beyond the recording."""
        windows = [measure.window or WHOLE_TRIAL, *filter(None, [measure.baseline])]
        bounds = [epoch.bounds(window) for window in windows]
        if measure.kind in EVOKED:
            bounds = [(min(start for start, _ in bounds), max(stop for _, stop in bounds) + 1)]
        elif any(stop - start + 1 < SHORTEST_SPECTRUM_S * epoch.rate_hz for start, stop in bounds):
            return None
        for start, stop in bounds:
            # A trial that lasts to the end of its file may pass it by rounding.
            is_inside = start >= 0 and stop <= epoch.signal.shape[1] + (measure.kind not in EVOKED)
            if not is_inside or self._damage[epoch.run].spoils(start / epoch.rate_hz, stop / epoch.rate_hz):
                return None
        return [epoch.signal[:, start:stop] for start, stop in bounds]

    def _showings(self, measure: Measure) -> Iterator[_Showing]:
        runs, recordings = list(self.recordings), list(self.recordings.values())
        window = measure.window if measure.window and math.isfinite(measure.window.high_s) else None
        # A protocol's labels are exact, while other programs' files may spell one label in several ways.
        labels = {trial.label for recording in recordings for trial in recording.trials} if self.pool.runs else ()
        settings = ScoreSettings(paradigm="", labels=tuple(labels), window_s=window)
        trials, _ = find_trials(_AnyLabel(), recordings, settings)
        if window is None and all(trial.event.duration_s < SHORTEST_SPECTRUM_S for trial in trials):
            cause = f"The trials are too short for `{measure.kind}`, or the markers have no duration."
            raise InputError(cause, "Give a window with an end, as in --window 0:3.")
        for trial in trials:
            run, event = runs[trial.run], trial.event
            if event.marks and measure.kind in EVOKED:
                for mark in event.marks:
                    label = "target" if event.label in mark.items else "nontarget"
                    yield _Showing(run, label, event.block, event.groups, replace(event, onset_s=mark.onset_s))
            else:
                yield _Showing(run, trial.label, event.block, event.groups, event)

    def _signal(self, run: int, band_hz: tuple[float, float] | None, channels: tuple[str, ...]) -> FloatArray:
        if (key := (run, band_hz, channels)) not in self._filtered:
            recording = self._damage[run].filled()
            data = recording.data[pick_channels(channels, recording.channels)]
            self._filtered[key] = _filter(data, recording.rate_hz, *band_hz) if band_hz else data
        return self._filtered[key]

    def _require_rate(self, measure: Measure) -> None:
        rate_hz = min(recording.rate_hz for recording in self.recordings.values())
        highest_hz = max(measure.band[1] if measure.band else 0, measure.filter[0] if measure.filter else 0)
        if highest_hz > rate_hz / 2:
            cause = f"{rate_hz:.4g} samples a second hold nothing at {highest_hz:g} Hz."
            raise InputError(cause, f"Choose a band below {rate_hz / 2:.4g} Hz.")


def _filter(data: FloatArray, rate_hz: float, low_hz: float, high_hz: float) -> FloatArray:
    """MNE's default, which the field knows: a Hamming-window FIR filter with no delay."""
    from mne.filter import filter_data

    edge_hz = high_hz if high_hz < rate_hz / 2 else None
    # That filter weakens an offset only 400 times, and some amplifiers have one of many millivolts.
    centred = data - data.mean(axis=1, keepdims=True) if low_hz else data
    return np.asarray(filter_data(centred, rate_hz, low_hz or None, edge_hz, verbose="error"))
