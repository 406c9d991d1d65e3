"""A made-up subject whose response follows the light of a code, on a raw amplifier."""

import numpy as np
from scipy.signal import fftconvolve, lfilter

from runner.core.recording import Event, Recording
from runner.core.score_settings import ScoreSettings
from runner.dsp.codes import gold_codes

CODES = dict(zip("ABCD", gold_codes(63), strict=False))
_FINE_HZ = 2000


def settings(**changes):
    return ScoreSettings(**{"paradigm": "cvep", "codes": CODES, "bit_rate_hz": 60.0} | changes)


def record(
    labels="ABCD" * 4,
    codes=CODES,
    bit_rate_hz=60.0,
    rate_hz=256.0,
    channels=1,
    trial_s=2.1,
    gap_s=0.6,
    delay_s=0.02,
    response_uv=4.0,
    seed=0,
):
    rng = np.random.default_rng(seed)
    events = [Event(1.5 + number * (trial_s + gap_s), trial_s, label) for number, label in enumerate(labels)]
    fine_s = np.arange(round((events[-1].end_s + 1) * _FINE_HZ)) / _FINE_HZ
    light = np.zeros_like(fine_s)
    for event in events:
        inside = (fine_s >= event.onset_s) & (fine_s < event.end_s)
        bits = np.array([int(bit) for bit in codes[event.label]])
        light[inside] = bits[((fine_s[inside] - event.onset_s) * bit_rate_hz).astype(int) % len(bits)]
    lags_s = fine_s[: _FINE_HZ // 3] - delay_s - 0.1
    evoked = fftconvolve(light, np.exp(-((lags_s / 0.03) ** 2)) * np.sin(2 * np.pi * 18 * lags_s))[: len(light)]

    time_s = np.arange(int(fine_s[-1] * rate_hz)) / rate_hz
    evoked = np.interp(time_s, fine_s, evoked) * response_uv / evoked.std()
    pole = np.exp(-2 * np.pi * 3 / rate_hz)
    data = lfilter([10 * np.sqrt(1 - pole**2)], [1, -pole], rng.normal(size=(channels, len(time_s))))
    data += np.outer(0.8 ** np.arange(channels), evoked)
    data += (
        4200 + 300 * np.sin(time_s / 3) + 100 * np.sin(2 * np.pi * 50.03 * time_s) * rng.uniform(0.5, 1, (channels, 1))
    )
    return Recording(data, rate_hz, ("Oz", *(f"E{row}" for row in range(1, channels))), tuple(events))
