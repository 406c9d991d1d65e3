"""A made-up subject who looks and blinks on cue, on an amplifier of any coupling."""

import numpy as np
from scipy.signal import butter, lfilter

from runner.core.recording import Event, Recording

# Per channel: its share of a look to the left, and of a blink.
RIGS = {
    "bipolar": {"HEOG": (1.0, 0.8)},
    "pair": {"F7": (0.55, 1.0), "F8": (-0.45, 0.8)},
    "headset": {"AF3": (0.15, 2.0), "F7": (0.55, 1.0), "O1": (0, 0.1), "F8": (-0.45, 0.8), "AF4": (-0.15, 2.0)},
}
CALIBRATION = ["left"] * 5 + ["right"] * 5
TESTS = ["left", "right", "right", "blink", "left", "left", "right", "blink", "right", "left"] * 2


def record(
    labels=(*CALIBRATION, *TESTS),
    rig="pair",
    rate_hz=128.0,
    high_pass_hz=0.16,
    look_uv=250.0,
    test_gain=1.0,
    hold_s=(0.5, 1.5),
    stray_blinks_per_min=0,
    rest_s=2.0,
    with_roles=False,
    seed=0,
):
    rng = np.random.default_rng(seed)
    time_s = np.arange(round((2 + 4.5 * len(labels) + rest_s) * rate_hz)) / rate_hz
    gaze, lids, events = np.zeros_like(time_s), np.zeros_like(time_s), []

    def blink(at_s):
        phase = np.clip((time_s - at_s) / rng.uniform(0.25, 0.35), 0, 1)
        lids[:] += rng.uniform(120, 220) * np.sin(np.pi * phase**0.7) ** 2

    for number, label in enumerate(labels):
        is_test = number >= len(CALIBRATION)
        role = ("test" if is_test else "calibrate") if with_roles else None
        events.append(Event(2 + 4.5 * number, 2.0, label, role))
        at_s = events[-1].onset_s + rng.uniform(0.2, 0.7)
        if label == "blink":
            blink(at_s)
            continue
        size_uv = look_uv * rng.uniform(0.85, 1.15) * (test_gain if is_test else 1) * (1 if label == "left" else -1)
        back_s = at_s + rng.uniform(*hold_s)
        gaze += size_uv * (np.tanh((time_s - at_s) / 0.02) - np.tanh((time_s - back_s) / 0.02)) / 2
    for at_s in rng.uniform(0, time_s[-1], round(stray_blinks_per_min * time_s[-1] / 60)):
        blink(at_s)

    data = np.array(list(RIGS[rig].values())) @ [gaze, lids]
    data += lfilter([2.0], [1, -0.9], rng.normal(size=data.shape)) + 80 * np.sin(time_s / 4)
    if high_pass_hz:
        data = lfilter(*butter(1, high_pass_hz, "highpass", fs=rate_hz), data)
    data += 4200 + 30 * np.sin(2 * np.pi * 50 * time_s) * rng.uniform(0.5, 1, (len(data), 1))
    return Recording(data, rate_hz, tuple(RIGS[rig]), tuple(events))
