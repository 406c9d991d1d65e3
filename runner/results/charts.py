"""Every chart of a result, as plain arrays."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from runner.core.chart import Chart, Curve
from runner.core.errors import RunnerError
from runner.core.recording import MISSED, Recording
from runner.results.breakdown import parts_of, repeat_names
from runner.results.key_presses import sound_trials, timed_presses
from runner.results.result import Result
from runner.results.signal_charts import response_charts, spectrum_charts
from runner.scoring.damage import Damage
from runner.scoring.paradigm import Paradigm

_MOST_CONDITIONS = 8


def charts_of(result: Result, recordings: Sequence[Recording] | None = None, with_averages: bool = True) -> list[Chart]:
    """The most telling chart first. It reads the runs unless they are given, and so may take a second or two."""
    if recordings is None:
        recordings = list(readable_runs(result).values())
    charts = [*_paradigm_charts(result, recordings), *_reaction_times(result, recordings)]
    recordings = [Damage(recording, result.gap_limit).filled() for recording in recordings]
    with_averages &= not result.paradigm or result.paradigm.shows_averages
    averages = response_charts(result, recordings) if with_averages else ()
    return [*charts, *spectrum_charts(result, recordings), *averages, *_series_charts(result)]


def readable_runs(result: Result) -> dict[int, Recording]:
    """By index. A run that cannot be read is already among the result's faults."""
    recordings = {}
    for index, run in enumerate(result.runs):
        with suppress(RunnerError, OSError):
            recordings[index] = run.load()
    return recordings


def _paradigm_charts(result: Result, recordings: Sequence[Recording]) -> Iterator[Chart]:
    if result.settings and (paradigm := result.paradigm):
        details = result.score.details if result.score else paradigm.calibration_details(recordings, result.settings)
        yield from paradigm.charts(details, result.score)
        yield from _live_times(result, paradigm)


def _live_times(result: Result, paradigm: Paradigm) -> Iterator[Chart]:
    """For trials that stopped at their decision, which leave too little signal to decode again at every length."""
    outcomes = result.score.outcomes if result.score and result.is_live else ()
    timed = [outcome for outcome in outcomes if outcome.decision_time_s is not None and outcome.answer != MISSED]
    times_s = np.array([outcome.decision_time_s for outcome in timed], dtype=np.float64)
    if len(timed) > 1 and paradigm.shows_decision_times(times_s.tolist()):
        grid_s = np.linspace(0.0, 1.05 * times_s.max(), 200, dtype=np.float64)
        came = times_s[:, np.newaxis] <= grid_s
        is_correct = np.array([outcome.is_correct for outcome in timed])
        curves = tuple(
            Curve(label, grid_s, 100 * came[rows].sum(axis=0) / len(outcomes))
            for label, rows in (("correct", is_correct), ("wrong", ~is_correct))
        )
        caption = "The share of all trials that had been decided by each time, as it happened live."
        labels = ("accuracy-by-time", "Accuracy against time", caption, "Time from onset", "Trials")
        yield Chart(*labels, curves, "s", "%", y_range=(0.0, 100.0))


def _reaction_times(result: Result, recordings: Sequence[Recording]) -> Iterator[Chart]:
    pressed = timed_presses(sound_trials(recordings)) if result.keys else []
    labels = sorted({event.label for event in pressed})
    sets = {label: [event for event in pressed if event.label == label] for label in labels}
    curves = []
    for label, events in (sets if len(sets) <= _MOST_CONDITIONS else {"all trials": pressed}).items():
        times_ms = np.sort([1000.0 * (event.reaction_time_s or 0.0) for event in events])
        shares = np.linspace(100 / len(events), 100, len(events), dtype=np.float64)
        curves.append(Curve(f"{label} (n = {len(events)})", times_ms, shares))
    if curves:
        caption = "The share of keys that had come by each time. Wrong keys are left out."
        texts = ("reaction-times", "Reaction times", caption, "Time from onset", "Keys")
        yield Chart(*texts, tuple(curves), "ms", "%", level=(50.0, "median"), y_range=(0.0, 100.0))


def _series_charts(result: Result) -> Iterator[Chart]:
    for name in repeat_names(result.score)[:1] if result.score else ():
        parts = parts_of(result, [name])
        if len(parts) < 2:
            continue
        numbers = np.array([int(part.name.rpartition(" ")[2]) for part in parts], dtype=np.float64)
        is_renumbered = len(set(numbers)) < len(parts) or bool((np.diff(numbers) < 0).any())
        x = np.arange(1.0, len(parts) + 1, dtype=np.float64) if is_renumbered else numbers
        curves = tuple(
            Curve(fate, x, np.array([getattr(part.score, fate) for part in parts], dtype=np.float64))
            for fate in ("correct", "wrong", "missed")
        )
        caption = (
            f"Correct, wrong and missed trials in each {name}{', counted on across runs' if is_renumbered else ''}."
        )
        yield Chart("series", f"Trials per {name}", caption, name.capitalize(), "Trials", curves, style="bars")
