"""Each kind of measure, from a condition's trials to a value and its standard error at each electrode."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from runner.core.arrays import FloatArray
from runner.dsp.filters import detrend
from runner.dsp.spectra import welch
from runner.protocols.measures import Measure
from runner.results.measures.epochs import WHOLE_TRIAL, Epoch, Epochs

_DRAWS = 1000
_PIECE_S = 2.0
_PIECES = range(4, 9)
_SNR_SEGMENT_S = 4.0
_HARMONICS = (1, 2, 3)
_NEIGHBOURS = np.array([-5, -4, -3, -2, 2, 3, 4, 5])
"""In bins from the line. Under a Hann taper, a line leaks into the nearest bin on either side and no further."""
_FLAT_UV2 = 1e-12


class Estimate(NamedTuple):
    """NaN where there is none."""

    value: FloatArray
    se: FloatArray


def mean_of(values: FloatArray) -> Estimate:
    """Over the first axis."""
    spread = values.std(axis=0, ddof=1) if len(values) > 1 else np.full(values.shape[1:], np.nan)
    return Estimate(values.mean(axis=0), spread / np.sqrt(len(values)))


def median_of(values: FloatArray) -> Estimate:
    """With the bootstrap's standard error."""
    drawn = np.median(np.random.default_rng(0).choice(values, (_DRAWS, len(values))), axis=1)
    return Estimate(np.asarray(np.median(values)), drawn.std(ddof=1) if len(values) > 1 else np.array(np.nan))


def ratio_of(above: FloatArray, below: FloatArray, scale: Callable[[FloatArray], FloatArray] = np.asarray) -> Estimate:
    """The ratio of two means over the first axis, with the jackknife's standard error."""
    count, total_above, total_below = len(above), above.sum(axis=0), below.sum(axis=0)
    with np.errstate(all="ignore"):
        without_each = scale((total_above - above) / (total_below - below))
        return Estimate(scale(total_above / total_below), np.sqrt((count - 1 or np.nan) * without_each.var(axis=0)))


def decibels(ratio: FloatArray) -> FloatArray:
    return np.asarray(10 * np.log10(np.where(ratio > _FLAT_UV2, ratio, np.nan)))


def amplitude(epochs: Epochs, measure: Measure) -> Estimate:
    assert measure.window
    return mean_of(epochs.responses(epochs.times_s(measure.window), measure.baseline).mean(axis=2))


def latency(epochs: Epochs, measure: Measure) -> Estimate:
    """A latency belongs to the average and not to any trial, so its standard error is the bootstrap's."""
    assert measure.window
    times_s, count = epochs.times_s(measure.window), len(epochs.kept)
    responses = epochs.responses(times_s, measure.baseline) * (1 if measure.polarity == "positive" else -1)
    weights = np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), _DRAWS) / count
    errors = []
    for row in range(responses.shape[1]):
        drawn = _half_area_s(weights @ responses[:, row], times_s)
        drawn = drawn[np.isfinite(drawn)]
        errors.append(drawn.std(ddof=1) if count > 1 and len(drawn) > 1 else np.nan)
    return Estimate(_half_area_s(responses.mean(axis=0), times_s), np.array(errors))


def _half_area_s(waves: FloatArray, times_s: FloatArray) -> FloatArray:
    """For each of (waves, times), when half of its area above zero has passed."""
    above = np.maximum(waves, 0)
    areas = np.cumsum(np.hstack([np.zeros((len(waves), 1)), above[:, 1:] + above[:, :-1]]), axis=1)
    return np.array([np.interp(area[-1] / 2, area, times_s) if area[-1] > _FLAT_UV2 else np.nan for area in areas])


def band_power(signal: FloatArray, rate_hz: float, band_hz: tuple[float, float]) -> FloatArray:
    return welch(signal, rate_hz).band_power(*band_hz)


def baseline_power(epoch: Epoch, measure: Measure) -> FloatArray:
    """What a trial's power is set against: that of its baseline, or 1 µV²."""
    if measure.baseline and measure.band:
        return band_power(epoch.between(measure.baseline), epoch.rate_hz, measure.band)
    return np.ones(len(epoch.signal))


def power(epochs: Epochs, measure: Measure) -> Estimate:
    def powers(epoch: Epoch, signal: FloatArray) -> tuple[FloatArray, FloatArray]:
        assert measure.band
        return band_power(signal, epoch.rate_hz, measure.band), baseline_power(epoch, measure)

    return _in_decibels(epochs, measure, powers)


def snr(epochs: Epochs, measure: Measure, flicker_hz: float, mains_hz: Sequence[float]) -> Estimate:
    def powers(epoch: Epoch, signal: FloatArray) -> tuple[FloatArray, FloatArray]:
        return _lines_and_noise(signal, epoch.rate_hz, flicker_hz, mains_hz)

    return _in_decibels(epochs, measure, powers)


def _in_decibels(
    epochs: Epochs, measure: Measure, powers: Callable[[Epoch, FloatArray], tuple[FloatArray, FloatArray]]
) -> Estimate:
    def over(parts: Sequence[tuple[Epoch, FloatArray]]) -> Estimate:
        above, below = zip(*(powers(*part) for part in parts), strict=True)
        return ratio_of(np.array(above), np.array(below), decibels)

    trials = [(epoch, epoch.between(measure.window or WHOLE_TRIAL)) for epoch in epochs.kept]
    (epoch, signal), *others = trials
    count = min(int(signal.shape[1] / epoch.rate_hz / _PIECE_S), _PIECES[-1])
    if others or count not in _PIECES or measure.baseline:
        return over(trials)
    # One long trial, such as a round of feedback, takes its error from its pieces.
    return Estimate(over(trials).value, over([(epoch, part) for part in np.array_split(signal, count, axis=1)]).se)


def _lines_and_noise(
    signal: FloatArray, rate_hz: float, flicker_hz: float, mains_hz: Sequence[float]
) -> tuple[FloatArray, FloatArray]:
    """The power at exactly the flicker's harmonics, summed, and the same sum for the frequencies beside them."""
    length = min(signal.shape[1], round(_SNR_SEGMENT_S * rate_hz))
    bin_hz, times_s = rate_hz / length, np.arange(length) / rate_hz
    starts = np.linspace(0, signal.shape[1] - length, round(2 * signal.shape[1] / length) - 1).astype(int)
    segments = detrend(sliding_window_view(signal, length, axis=1)[:, starts]) * np.hanning(length + 1)[:-1]

    def is_clear(hz: FloatArray) -> NDArray[np.bool]:
        hum = np.any([np.abs(hz - mains) < max(1.5 * bin_hz, 0.7) for mains in mains_hz], axis=0)
        return np.asarray((hz > bin_hz) & (hz < rate_hz / 2) & ~hum)

    lines, noise = np.zeros(len(signal)), np.zeros(len(signal))
    for line_hz in flicker_hz * np.array(_HARMONICS):
        beside_hz = line_hz + _NEIGHBOURS * bin_hz
        # Both sides go or stay together, so that the slope of the spectrum cancels.
        beside_hz = beside_hz[is_clear(beside_hz) & is_clear(beside_hz)[::-1]]
        if is_clear(line_hz) and len(beside_hz):
            waves = np.exp(-2j * np.pi * np.outer(times_s, [line_hz, *beside_hz]))
            powers = np.mean(np.abs(segments @ waves) ** 2, axis=1) / length**2
            lines, noise = lines + powers[:, 0], noise + powers[:, 1:].mean(axis=1)
    return np.where(noise > _FLAT_UV2, lines, np.nan), noise
