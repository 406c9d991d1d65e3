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
# Seconds to close, to stay closed and to open, how many times, the height in µV, and that of the muscle noise.
BLINKS = {
    "natural": (0.1, 0.0, 0.2, 1, 170, 0),
    "small": (0.06, 0.0, 0.12, 1, 90, 0),
    "large": (0.1, 0.05, 0.2, 1, 400, 0),
    "double": (0.08, 0.0, 0.15, 2, 300, 0),
    "slow": (0.2, 0.0, 0.3, 1, 400, 0),
    "squeezed": (0.1, 0.8, 0.15, 1, 300, 15),
    "long": (0.17, 0.8, 0.25, 1, 400, 0),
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
    blink="natural",
    in_two_s=0.0,
    calibration=CALIBRATION,
    seed=0,
):
    rng = np.random.default_rng(seed)
    time_s = np.arange(round((2 + 4.5 * len(labels) + rest_s) * rate_hz)) / rate_hz
    gaze, lids, events = np.zeros_like(time_s), np.zeros_like(time_s), []

    def close_lids(at_s):
        *parts_s, times, height_uv, muscle_uv = BLINKS[blink]
        corners_s = at_s + np.cumsum([0.02, *parts_s] * times) * rng.uniform(0.85, 1.15)
        closure = np.sin(np.pi / 2 * np.interp(time_s, corners_s, [0, 1, 1, 0] * times)) ** 2
        lids[:] += closure * (height_uv * rng.uniform(0.75, 1.25) + muscle_uv * rng.normal(size=len(time_s)))

    for number, label in enumerate(labels):
        is_test = number >= len(calibration)
        role = ("test" if is_test else "calibrate") if with_roles else None
        events.append(Event(2 + 4.5 * number, 2.0, label, role))
        at_s = events[-1].onset_s + rng.uniform(0.2, 0.7)
        if label == "blink":
            close_lids(at_s)
            continue
        size_uv = look_uv * rng.uniform(0.85, 1.15) * (test_gain if is_test else 1) * (1 if label == "left" else -1)
        back_s = at_s + rng.uniform(*hold_s)
        for start_s, share in ((at_s, 0.5), (at_s + in_two_s * is_test, 0.5), (back_s, -1)):
            gaze += share * size_uv * (1 + np.tanh((time_s - start_s) / 0.02)) / 2
    for at_s in rng.uniform(0, time_s[-1], round(stray_blinks_per_min * time_s[-1] / 60)):
        close_lids(at_s)

    data = np.array(list(RIGS[rig].values())) @ [gaze, lids]
    data += lfilter([2.0], [1, -0.9], rng.normal(size=data.shape)) + 80 * np.sin(time_s / 4)
    if high_pass_hz:
        data = lfilter(*butter(1, high_pass_hz, "highpass", fs=rate_hz), data)
    data += 4200 + 30 * np.sin(2 * np.pi * 50 * time_s) * rng.uniform(0.5, 1, (len(data), 1))
    return Recording(data, rate_hz, tuple(RIGS[rig]), tuple(events))
