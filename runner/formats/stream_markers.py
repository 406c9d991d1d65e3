"""Putting markers that were stamped in streams of their own on the samples."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from runner.core.arrays import FloatArray
from runner.core.quantities import format_duration
from runner.core.recording import Event
from runner.formats.timeline import Timeline

StampedMarker = tuple[float, str]

_SAME_TIME_S = 0.005
_OTHER_CLOCK_S = 600.0


def place_markers(
    streams: Sequence[Sequence[StampedMarker]],
    stamps: FloatArray,
    timeline: Timeline,
    rate_hz: float,
    warnings: list[str],
) -> tuple[Event, ...]:
    """Each marker on the sample that its time points to, so that a wrong rate cannot shift it."""
    markers = _without_doubles(streams, warnings)
    times = np.array([time for time, _ in markers])
    samples, claims = np.zeros(len(markers)), np.zeros(len(markers), np.int64)
    places, smooth = timeline.places, _smoothed(stamps, timeline)
    for start, stop in pairwise([0, *np.flatnonzero(timeline.joined).tolist(), len(stamps)]):
        # A marker may follow the last sample by one period, but never reach across a joint.
        after = 1.0 if stop == len(stamps) else 0.5
        known_s = np.append(smooth[start:stop], smooth[stop - 1] + after / rate_hz)
        inside = (times >= known_s[0] - 1e-6) & (times <= known_s[-1] + 1e-6)
        samples[inside] = np.interp(times[inside], known_s, np.append(places[start:stop], places[stop - 1] + after))
        claims += inside
    if twice := int(np.sum(claims > 1)):
        warnings.append(f"{twice} of its markers fit two places, as the clock jumps back, and were left out.")
    if (outside := claims == 0).any():
        distance_s = float(np.min(np.maximum(smooth.min() - times[outside], times[outside] - smooth.max())))
        warning = f"{outside.sum()} of its markers lie outside the samples, and were left out."
        if _OTHER_CLOCK_S < distance_s < 1e15:
            warning += (
                f" They are {format_duration(distance_s)} away, so the streams were stamped by different clocks."
                " Have every program stamp with LSL's own clock."
            )
        warnings.append(warning)
    return tuple(
        Event(round(sample / rate_hz, 6) + 0.0, 0.0, label)
        for sample, claim, (_, label) in zip(samples.tolist(), claims, markers, strict=True)
        if claim == 1
    )


def _without_doubles(streams: Sequence[Sequence[StampedMarker]], warnings: list[str]) -> list[StampedMarker]:
    """A stream that was recorded twice would double every trial."""
    markers: list[StampedMarker] = []
    last: dict[str, tuple[float, int]] = {}
    stamped = [(time, number, label) for number, stream in enumerate(streams) for time, label in stream]
    for time, number, label in sorted(stamped, key=lambda one: one[:2]):
        earlier_s, source = last.get(label, (-np.inf, number))
        if not (time == earlier_s or (source != number and time - earlier_s < _SAME_TIME_S)):
            markers.append((time, label))
            last[label] = time, number
    if doubles := len(stamped) - len(markers):
        warnings.append(f"{doubles} of its markers were recorded twice. Each counts once.")
    return markers


def _smoothed(stamps: FloatArray, timeline: Timeline) -> FloatArray:
    """The stamps without their jitter: one straight line for each stretch with no break."""
    smooth = np.nan_to_num(stamps)
    breaks = np.flatnonzero(timeline.joined | (timeline.missing > 0)).tolist()
    for start, stop in pairwise([0, *breaks, len(stamps)]):
        rows = np.arange(stop - start)
        times = stamps[start:stop] - smooth[start]
        sound = np.isfinite(times)
        for _ in range(2):  # The second line is fitted without any stray stamps.
            if sound.sum() > 2:
                line = np.polyval(np.polyfit(rows[sound], times[sound], 1), rows)
                sound &= np.abs(times - line) <= 10 * np.median(np.abs(times - line)[sound]) + 1e-6
                smooth[start:stop] = line + np.nan_to_num(stamps[start])
    return smooth
