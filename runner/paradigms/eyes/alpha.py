"""The alpha rhythm: the classic threshold on its share of the power, and its peak and rise per channel."""

from collections.abc import Sequence

import numpy as np

from runner.core.arrays import FloatArray
from runner.dsp.spectra import BANDS_HZ, Spectrum, welch
from runner.scoring.decoder import Answer, Decoder, Setup

_TOTAL_HZ = (1.0, 40.0)
_PEAK_HZ = (7.0, 14.0)
_LEAST_PROMINENCE = 1.6


class AlphaDecoder(Decoder):
    """Alpha's share of the power against a threshold, midway between the two states' means."""

    def __init__(self, setup: Setup, open_label: str, closed_label: str) -> None:
        self._rate_hz = setup.rate_hz
        self._closed = closed_label
        self._below, self._above = open_label, closed_label
        self._threshold = 0.0

    def fit(self, epochs: Sequence[FloatArray], labels: Sequence[str]) -> None:
        shares, is_closed = np.array([self._share(epoch) for epoch in epochs]), np.array(labels) == self._closed
        self._threshold = float(shares[is_closed].mean() + shares[~is_closed].mean()) / 2
        if shares[is_closed].mean() < self._threshold:
            self._below, self._above = self._closed, self._below

    def predict(self, epoch: FloatArray) -> Answer:
        return Answer(self._above if self._share(epoch) > self._threshold else self._below)

    def _share(self, epoch: FloatArray) -> float:
        spectrum = welch(epoch, self._rate_hz, 1.0)
        return float(np.mean(spectrum.band_power(*BANDS_HZ["alpha"]) / (spectrum.band_power(*_TOTAL_HZ) + 1e-20)))


def describe_alpha(
    open_windows: Sequence[FloatArray], closed_windows: Sequence[FloatArray], setup: Setup
) -> dict[str, dict[str, float | None]]:
    """By channel: the frequency of the peak with closed eyes, if there is one, and closed over open in 8-13 Hz."""
    opened, closed = (_mean_spectrum(windows, setup.rate_hz) for windows in (open_windows, closed_windows))
    ratios = (closed.band_power(*BANDS_HZ["alpha"]) + 1e-20) / (opened.band_power(*BANDS_HZ["alpha"]) + 1e-20)
    return {
        name: {"peak_hz": _peak_hz(closed.frequencies_hz, power), "closed_to_open": round(float(ratio), 2)}
        for name, power, ratio in zip(setup.channels, closed.power, ratios, strict=True)
    }


def _mean_spectrum(windows: Sequence[FloatArray], rate_hz: float) -> Spectrum:
    spectra = [welch(window, rate_hz) for window in windows]
    power = np.average([s.power for s in spectra], axis=0, weights=[window.shape[1] for window in windows])
    return Spectrum(spectra[0].frequencies_hz, power)


def _peak_hz(frequencies_hz: FloatArray, power: FloatArray) -> float | None:
    """The bin that stands highest over the 1/f background, refined by a parabola through its neighbours."""
    shown = (frequencies_hz >= 3) & (frequencies_hz <= 20)
    hz, level = frequencies_hz[shown], np.log(power[shown] + 1e-20)
    inside = (hz >= _PEAK_HZ[0]) & (hz <= _PEAK_HZ[1])
    excess = level - np.polyval(np.polyfit(np.log(hz[~inside]), level[~inside], 1), np.log(hz))
    top = int(np.argmax(np.where(inside, excess, -np.inf)))
    before, peak, after = excess[top - 1 : top + 2]
    if peak < np.log(_LEAST_PROMINENCE) or peak <= max(before, after):
        return None
    return round(float(hz[top] + (hz[1] - hz[0]) * (after - before) / (2 * (2 * peak - before - after))), 1)
