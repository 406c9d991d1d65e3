"""Charts of the signal itself: the spectrum and the averaged response of each condition.

Their electrodes are chosen by place, and never by how good the picture looks.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from runner.core.arrays import FloatArray
from runner.core.channels import electrode_place, find_channel
from runner.core.chart import Chart, Curve, SpectrumRequest
from runner.core.recording import Event, Recording
from runner.core.wording import in_order, listed
from runner.dsp.averaging import BAND_HZ, LARGEST_SWING_UV, TIMES_S, ResponseCutter
from runner.dsp.spectra import welch
from runner.results.result import Result
from runner.scoring.alignment import is_stuck
from runner.scoring.damage import Damage
from runner.scoring.paradigm import ALPHA_BAND

_MOST_CONDITIONS = 8
_SHORTEST_S = 1.0
_RESPONSE_ELECTRODES = ("Pz", "Cz", "C3", "C4", "Fz", "Oz")
_FEWEST_AVERAGED = 3
_MOST_UNPLACED_APART = 4

RunTrial = tuple[Recording, Event]


def spectrum_charts(result: Result, recordings: Sequence[Recording]) -> Iterator[Chart]:
    if not (channels := tuple(_channels(result, recordings))):
        return
    requests = [SpectrumRequest(channels, bands=(ALPHA_BAND,))]
    if result.settings and (paradigm := result.paradigm):
        requests = list(paradigm.spectra(channels, result.settings, result.score))
    for request in requests:
        sides = {
            side: _spectrum(result, recordings, replace(request, channels=side)) for side in _sides(request.channels)
        }
        charts = {side: chart for side, chart in sides.items() if chart}
        if len(charts) > 1 and all(len(chart.curves) == 1 for chart in charts.values()):
            charts = {request.channels: _by_side(charts)}
        for side, chart in charts.items():
            is_alone = len(requests) == len(charts) == 1
            yield chart if is_alone else replace(chart, name=f"spectrum-{side[0]}", title=f"Spectrum at {_some(side)}")


def _by_side(charts: dict[tuple[str, ...], Chart]) -> Chart:
    """One chart with a curve for each side."""
    side, first = next(iter(charts.items()))
    curves = tuple(replace(chart.curves[0], label=_some(own)) for own, chart in charts.items())
    return replace(first, curves=curves, caption=first.caption.replace(_places(side), "each curve's electrodes"))


def _some(channels: Sequence[str]) -> str:
    return listed(channels if len(channels) <= 4 else [*channels[:2], f"{len(channels) - 2} others"])


def _sides(channels: tuple[str, ...]) -> list[tuple[str, ...]]:
    """Left and right may change in opposite ways, which their mean would hide. The midline then stands alone too."""
    sides: dict[int, list[str]] = {0: [], -1: [], 1: [], 2: []}
    for name in channels:
        sides[int(np.sign(place[0])) if (place := electrode_place(name)) else 2].append(name)
    unplaced = sides.pop(2)
    parts = [*sides.values()] if sides[-1] and sides[1] else [[name for name in channels if name not in unplaced]]
    # An input of unknown place may lie on either side.
    parts += [[name] for name in unplaced] if len(unplaced) <= _MOST_UNPLACED_APART else [unplaced]
    return [tuple(part) for part in parts if part]


def _spectrum(result: Result, recordings: Sequence[Recording], request: SpectrumRequest) -> Chart | None:
    score, channels, targets_hz = result.score, request.channels, request.targets_hz
    conditions = _conditions(result, recordings)
    if len(conditions) > _MOST_CONDITIONS or not request.by_condition:
        conditions = {"all trials": [trial for trials in conditions.values() for trial in trials]}
    if is_whole := not any(conditions.values()):
        conditions = {"whole run": [(run, Event(0.0, run.duration_s, "")) for run in recordings]}
    start_s = max(score.window_s[0], 0.0) if score and score.window_s else 0.0
    usual_s = float(np.median([event.duration_s for trials in conditions.values() for _, event in trials])) - start_s
    segment_s = 4.0 if usual_s >= 8 else 2.0
    top_hz = min(max([45.0, *(1.1 * hz for hz in targets_hz)]), 0.48 * min(run.rate_hz for run in recordings))
    grid_hz = np.arange(1.0, top_hz + 1e-9, 1 / segment_s, dtype=np.float64)
    curves = []
    for label, trials in conditions.items():
        powers = [p for trial in trials if (p := _power(trial, channels, start_s, segment_s, grid_hz)) is not None]
        if powers and len(grid_hz) > 1:
            decibels = 10 * np.log10(np.maximum(powers, 1e-12))
            curves.append(Curve(label if is_whole else f"{label} (n = {len(powers)})", grid_hz, *_mean(decibels)))
    marks = [(hz, f"{hz:g}") for hz in targets_hz]
    marks += [(2 * hz, f"2×{hz:g}") for hz in targets_hz if 2 * hz < top_hz and 2 * hz not in targets_hz]
    marks += request.marks
    over = "" if is_whole else ", as the mean ± standard error over trials"
    caption = f"Welch spectra at {_places(channels)}, in dB above 1 µV²/Hz{over}."
    caption += " Dotted lines mark the targets and their second harmonics." if targets_hz else ""
    title = "Spectrum per condition" if len(curves) > 1 else "Spectrum"
    chart = Chart("spectrum", title, caption, "Frequency", "Power", (*curves,), "Hz", "dB")
    return replace(chart, marks=tuple(marks), bands=request.bands) if curves else None


def response_charts(result: Result, recordings: Sequence[Recording]) -> Iterator[Chart]:
    """At up to two electrodes."""
    channels, conditions = _channels(result, recordings), _conditions(result, recordings)
    usual = [channels[row] for name in _RESPONSE_ELECTRODES if (row := find_channel(name, channels)) is not None]
    conditions = {label: trials for label, trials in conditions.items() if len(trials) >= _FEWEST_AVERAGED}
    commonest = sorted(conditions, key=lambda label: -len(conditions[label]))[:_MOST_CONDITIONS]
    for name in (usual or channels)[:2] if conditions else ():
        cutters = {run: ResponseCutter(_signal(run, [name])[0], run.rate_hz) for run in recordings if run.trials}
        curves = []
        for label in (label for label in conditions if label in commonest):
            epochs = [cutters[run].at(event.onset_s * run.rate_hz) for run, event in conditions[label]]
            kept = [epoch for epoch in epochs if epoch is not None]
            if len(kept) >= _FEWEST_AVERAGED:
                curves.append(Curve(f"{label} (n = {len(kept)})", TIMES_S, *_mean(np.array(kept))))
        caption = (
            f"Mean ± standard error at {name}, filtered to {BAND_HZ[0]:g}–{BAND_HZ[1]:g} Hz, with "
            f"the mean before the onset subtracted. Trials that swing by over {LARGEST_SWING_UV:g} µV are left out."
        )
        if curves:
            labels = (f"average-{name}", f"Averaged response at {name}", caption, "Time from onset", "Voltage")
            yield Chart(*labels, tuple(curves), "s", "µV", marks=((0.0, "onset"),), level=(0.0, ""))


def _channels(result: Result, recordings: Sequence[Recording]) -> list[str]:
    """Those that were scored, or else the electrodes that every run has, or else any input."""
    if not recordings:
        return []
    first = recordings[0]
    named = [first.channels[row] for row in first.signal_rows] or [
        name for row, name in enumerate(first.channels) if first.kind(row) != "TRIG"
    ]
    wanted = (result.score.channels if result.score else ()) or named
    return [name for name in wanted if all(find_channel(name, run.channels) is not None for run in recordings)]


def _conditions(result: Result, recordings: Sequence[Recording]) -> dict[str, list[RunTrial]]:
    """The sound trials by label, under the score's spelling of it."""
    score, settings, paradigm = result.score, result.settings, result.paradigm
    conditions: dict[str, list[RunTrial]] = {}
    for run in recordings:
        damage = Damage(run, result.gap_limit)
        for event in run.trials:
            label: str | None = event.label
            if score and settings and paradigm:
                known = settings.model_copy(update={"labels": score.labels})
                label = paradigm.class_of(event.label, known)
            if label and event.status == "ok" and not damage.spoils(event.onset_s, event.end_s):
                conditions.setdefault(label, []).append((run, event))
    return {label: conditions[label] for label in in_order(conditions)}


def _signal(run: Recording, channels: Sequence[str], start: int = 0, stop: int | None = None) -> FloatArray:
    return run.data[[find_channel(name, run.channels) or 0 for name in channels], start:stop]


def _power(
    trial: RunTrial, channels: Sequence[str], start_s: float, segment_s: float, grid_hz: FloatArray
) -> FloatArray | None:
    """The mean over the channels that hold a signal. A brief trial stands for the second from its onset."""
    run, event = trial
    from_s = event.onset_s + start_s
    window = _signal(run, channels, *(round(s * run.rate_hz) for s in (from_s, max(event.end_s, from_s + _SHORTEST_S))))
    if window.shape[1] < max(4, 0.9 * _SHORTEST_S * run.rate_hz):
        return None
    window = window[np.isfinite(window).all(axis=1) & ~is_stuck(np.nan_to_num(window))]
    if not len(window):
        return None
    spectra = [welch(channel, run.rate_hz, segment_s) for channel in window]
    power = np.mean([spectrum.power for spectrum in spectra], axis=0)
    return np.asarray(np.interp(grid_hz, spectra[0].frequencies_hz, power))


def _mean(rows: FloatArray) -> tuple[FloatArray, FloatArray | None]:
    return rows.mean(axis=0), rows.std(axis=0, ddof=1) / np.sqrt(len(rows)) if len(rows) > 1 else None


def _places(channels: Sequence[str]) -> str:
    if len(channels) == 1:
        return channels[0]
    how = "averaged" if all(map(electrode_place, channels)) else "averaged, as their places are not known"
    return f"{listed(channels) if len(channels) <= 8 else f'{len(channels)} electrodes'} ({how})"
