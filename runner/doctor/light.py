"""What a photodiode on one input saw: the delay from flip to light, and the frequency really shown."""

from collections.abc import Sequence

import numpy as np

from runner.core.arrays import FloatArray
from runner.doctor.diagnosis import Check, fail, graded
from runner.doctor.harmonics import fit_harmonics, strongest_hz

FLASH_S = 0.3
DARK_S = (0.45, 0.65)

_BASELINE_S = (-0.15, -0.05)
_GRID_S = 0.0002
_LEAST_CONTRAST = 5.0
"""The flash's height over the scatter of the dark."""
_LEAST_SEEN = 0.75
_STEADY_S, _UNSTEADY_S = 0.004, 0.012
_LONG_S = 0.1
_FREQUENCY_TOLERANCE_HZ = 0.05
_LEAST_EXPLAINED = 0.3
_PURE = 0.8
_AIM = (
    "Tape the photodiode over the middle of the screen, shield it from the room's light, and check which input it "
    "is on. The delay must be under 250 ms."
)


def flash_delays_s(signal: FloatArray, rate_hz: float, onsets: Sequence[float]) -> list[float]:
    """For each flash that shows, the time from its onset, a sample position, to half its height.

    The input may be inverted, and may droop as an EEG amplifier's does.
    """
    times_s = np.arange(_BASELINE_S[0], FLASH_S, _GRID_S)
    positions = np.add.outer(np.asarray(onsets), times_s * rate_hz)
    epochs = np.interp(positions, np.arange(len(signal)), signal)
    dark = times_s < _BASELINE_S[1]
    epochs -= np.median(epochs[:, dark], axis=1, keepdims=True)
    usual = np.median(epochs, axis=0)
    height = usual[np.abs(usual).argmax()]
    if abs(height) <= _LEAST_CONTRAST * np.median(epochs[:, dark].std(axis=1)):
        return []
    lit = epochs / height > 0.5
    return [float(times_s[one.argmax()]) for one in lit if one.any() and not one[dark].any()]


def check_delay(signal: FloatArray, rate_hz: float, onsets: Sequence[float]) -> Check:
    """The figure `delay_s` is absent where no single delay describes the rig."""
    delays_s = flash_delays_s(signal, rate_hz, onsets)
    if len(delays_s) < _LEAST_SEEN * len(onsets):
        return fail("delay", f"The photodiode saw {len(delays_s)} of {len(onsets)} flashes.", _AIM)
    # An edge falls anywhere between two samples, which only a mean evens out. The extremes are left out of it.
    trimmed = len(delays_s) // 8
    middle_s = np.sort(delays_s)[trimmed : len(delays_s) - trimmed]
    delay_s, spread_s = float(middle_s.mean()), float(np.std(delays_s, ddof=1))
    summary = f"{1000 * delay_s:.1f} ms from flip to light (SD {1000 * spread_s:.1f} ms, {len(delays_s)} flashes)."
    figures: dict[str, float] = {"spread_s": spread_s, "flashes": len(delays_s)}
    steadier = "Run on the full screen, close other programs, and switch off the screen's variable refresh rate."
    if middle_s.std(ddof=1) > _UNSTEADY_S:
        return graded("delay", f"It varies too much: {summary}", steadier, figures, unfit=True)
    is_unsteady = spread_s > max(_STEADY_S, 0.5 / rate_hz)
    fix = steadier if is_unsteady else "Markers are corrected for it, but feedback lags. Use the screen's game mode."
    return graded("delay", summary, fix, {"delay_s": delay_s} | figures, warning=is_unsteady or delay_s > _LONG_S)


def check_frequency(signal: FloatArray, rate_hz: float, asked_hz: float, refresh_hz: float) -> Check:
    """`signal` is the stretch in which the flicker was on."""
    shown_hz = strongest_hz(signal, rate_hz, [asked_hz])
    _, explained = fit_harmonics(signal, rate_hz, shown_hz, 3)
    if explained < _LEAST_EXPLAINED:
        return fail("frequency", f"The photodiode saw no steady flicker, where {asked_hz:g} Hz was asked for.", _AIM)
    # Even a perfect screen holds each frame, and the steps carry a part of the variance.
    purity = explained / max(float(np.sinc(shown_hz / refresh_hz)) ** 2, explained)
    is_wrong = abs(shown_hz - asked_hz) > _FREQUENCY_TOLERANCE_HZ
    return graded(
        "frequency",
        f"{shown_hz:.2f} Hz shown, where {asked_hz:g} Hz was asked for; {purity:.0%} as pure as its frames allow.",
        "The screen does not show the frames that it is sent. Switch off motion smoothing, dynamic contrast and "
        "variable refresh, turn the backlight up fully, and do not mirror the screen.",
        {"frequency_hz": shown_hz, "asked_hz": asked_hz, "purity": purity},
        warning=purity < _PURE,
        unfit=is_wrong,
    )
