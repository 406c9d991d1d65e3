"""A verdict on each channel's last few seconds, with what to do about it.

The limits are set so that usable recordings pass: they catch a bad electrode, not every artefact.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from runner.core.arrays import BoolArray, FloatArray
from runner.core.channels import channel_key, channel_kind
from runner.core.mains import MAINS_HZ
from runner.dsp.filters import bridge_gaps, detrend
from runner.dsp.spectra import Spectrum, welch

SignalState = Literal["good", "flat", "railed", "hum", "drifting", "muscle"]

WINDOW_S = 3.0
FLAT_UV = 0.3
RAILED_SHARE = 0.2
HUM_UV = 20.0
MUSCLE_UV = 15.0
MUSCLE_ABOVE_EEG_UV = 10.0
DRIFT_UV = 150.0
# Looks make steps of some hundred µV near the eyes, and may touch the rails of a cheap amplifier.
EYE_DRIFT_UV = 800.0
EYE_RAILED_SHARE = 0.5

CYTON_RAIL_UV = 187_500.0
GANGLION_RAIL_UV = 15_686.0
_KNOWN_RAILS_UV = (CYTON_RAIL_UV, GANGLION_RAIL_UV, 1000.0)
"""With the Muse's. Files and LSL streams state no range."""

_NEAR_EYES = re.compile(r"(nz|fp.|af.+|fz|f[3478]|f9|f10)$|.*eog|.*eye")
ADVICE: dict[SignalState, str] = {
    "good": "",
    "flat": "Check that the lead is plugged in, and that no gel joins this electrode to its reference.",
    "railed": "Press the electrode, the reference and the ground onto the skin, add gel, and wait 10 s.",
    "hum": "Add gel here and at the ground, unplug the laptop's charger, and keep the leads away from power cables.",
    "drifting": "Tape the lead down, dry any sweat, and give the gel a minute to settle.",
    "muscle": "Ask the subject to relax the jaw, the forehead and the neck. If it stays, seat the electrode again.",
}


@dataclass(frozen=True)
class Quality:
    verdict: SignalState
    summary: str
    advice: str = ""
    rms_uv: float = 0.0
    """From 2 to 30 Hz."""
    hum_uv: float = 0.0
    """RMS within 2 Hz of `hum_hz`."""
    hum_hz: float | None = None
    muscle_uv: float = 0.0
    """RMS from 25 to 45 Hz, with narrow peaks such as an SSVEP left out."""
    drift_uv: float = 0.0
    """How far the median of one second wanders."""
    railed_share: float = 0.0

    @property
    def is_good(self) -> bool:
        return self.verdict == "good"


def assess(
    data: FloatArray,
    rate_hz: float,
    range_uv: tuple[float, float] | None,
    mains_hz: float | None,
    channels: Sequence[str] = (),
) -> list[Quality]:
    """Judge each row of (channels, samples), about `WINDOW_S` long. The names tell which rows lie near the eyes."""
    if data.shape[1] < 2:
        return [Quality("flat", "no signal", ADVICE["flat"])] * len(data)
    absent = np.isfinite(data).mean(axis=1) < 0.5
    data = bridge_gaps(np.asarray(data, dtype=np.float64))
    spectrum = welch(data, rate_hz, 1.0)
    # Only the last second counts for `flat`, so that a lead that comes off shows at once.
    spread_uv = detrend(data[:, -max(2, round(rate_hz)) :]).std(axis=1)
    rms_uv = np.sqrt(spectrum.band_power(2, 30))
    hum_uv, hum_hz = _hum(spectrum, mains_hz)
    muscle_uv, below_muscle_uv = _broad_rms(spectrum, 25, 45), _broad_rms(spectrum, 4, 24)
    drift_uv = _drift(data, rate_hz)
    at_rail = _at_rail(data, range_uv)
    railed = at_rail.mean(axis=1)

    def judge(row: int) -> tuple[SignalState, str]:
        near_eyes = row < len(channels) and _is_near_eyes(channels[row])
        if absent[row]:
            return "flat", "no signal"
        if railed[row] > (EYE_RAILED_SHARE if near_eyes else RAILED_SHARE):
            return "railed", "railed"
        if spread_uv[row] < FLAT_UV:
            return ("railed", "railed") if at_rail[row, -1] else ("flat", "flat")
        if hum_uv[row] > max(HUM_UV, 2 * muscle_uv[row]):
            return "hum", f"mains hum at {hum_hz[row]:g} Hz"
        if drift_uv[row] > (EYE_DRIFT_UV if near_eyes else DRIFT_UV):
            return "drifting", "drifting"
        # EEG falls with frequency, so a spectrum that does not is muscle even when it is weaker.
        if muscle_uv[row] > (MUSCLE_ABOVE_EEG_UV if muscle_uv[row] > 0.85 * below_muscle_uv[row] else MUSCLE_UV):
            return "muscle", "muscle"
        return "good", "good"

    return [
        Quality(
            verdict,
            summary,
            ADVICE[verdict],
            rms_uv=float(rms_uv[row]),
            hum_uv=float(hum_uv[row]),
            hum_hz=float(hum_hz[row]),
            muscle_uv=float(muscle_uv[row]),
            drift_uv=float(drift_uv[row]),
            railed_share=float(railed[row]),
        )
        for row, (verdict, summary) in enumerate(map(judge, range(len(data))))
    ]


def _is_near_eyes(name: str) -> bool:
    return channel_kind(name) == "EOG" or _NEAR_EYES.match(channel_key(name)) is not None


def _hum(spectrum: Spectrum, mains_hz: float | None) -> tuple[FloatArray, FloatArray]:
    """The RMS and the frequency of the stronger mains line. A stated one is believed unless the other dwarfs it."""
    rms_uv = np.sqrt([spectrum.band_power(hz - 2, hz + 2) for hz in MAINS_HZ])
    trust = np.array([[3.0 if hz == mains_hz else 1.0] for hz in MAINS_HZ])
    stronger = np.argmax(rms_uv * trust, axis=0)
    return np.choose(stronger, rms_uv), np.array(MAINS_HZ)[stronger]


def _broad_rms(spectrum: Spectrum, low_hz: float, high_hz: float) -> FloatArray:
    inside = (spectrum.frequencies_hz >= low_hz) & (spectrum.frequencies_hz <= high_hz)
    if not inside.any():
        return np.zeros(len(spectrum.power))
    return np.asarray(np.sqrt(np.median(spectrum.power[:, inside], axis=1) * (high_hz - low_hz)))


def _drift(data: FloatArray, rate_hz: float) -> FloatArray:
    """A blink is too short to move the median of a second."""
    length = min(max(2, round(rate_hz)), data.shape[1])
    seconds = np.lib.stride_tricks.sliding_window_view(data, length, axis=1)[:, :: length // 2]
    return np.asarray(np.ptp(np.median(seconds, axis=2), axis=1))


def _at_rail(data: FloatArray, range_uv: tuple[float, float] | None) -> BoolArray:
    """The samples at the amplifier's limits, or clipped at limits that it did not state."""
    low, high = data.min(axis=1, keepdims=True), data.max(axis=1, keepdims=True)
    at_limit = ((data == low) | (data == high)) & (high - low > 100)
    if range_uv is None:
        for limit in (low, high):
            is_rail = np.isclose(np.abs(limit), _KNOWN_RAILS_UV, rtol=0.002).any(axis=1, keepdims=True)
            at_limit |= (data == limit) & is_rail
    else:
        margin_uv = 0.005 * (range_uv[1] - range_uv[0])
        at_limit |= (data <= range_uv[0] + margin_uv) | (data >= range_uv[1] - margin_uv)
    return np.asarray(at_limit)
