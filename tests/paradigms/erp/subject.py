"""Recordings with an evoked response of known size."""

import numpy as np
from scipy.signal import lfilter

from runner.core.recording import Event, Mark, Recording

RATE_HZ = 128.0
CHANNELS = ("Cz", "Pz", "Oz")
GRID = np.array(list("ABCDEFGHIJKLMNOP")).reshape(4, 4)
_TIMES_S = np.arange(100) / RATE_HZ


def _recording(events, responses, rng):
    """Each response is its onset, its latency and its size."""
    samples = round((max(event.end_s for event in events) + 2) * RATE_HZ)
    noise = lfilter([1], [1, -0.9], rng.normal(size=(3, samples)))
    data = 2 * (noise + noise.mean(axis=0))
    for onset_s, latency_s, size_uv in responses:
        start, wave = round(onset_s * RATE_HZ), np.exp(-(((_TIMES_S - latency_s) / 0.05) ** 2) / 2)
        data[:, start : start + len(wave)] += size_uv * np.outer((0.5, 1, -0.3), wave)
    return Recording(data, RATE_HZ, CHANNELS, tuple(events))


def oddball(seed=0, size_uv=8.0, trials=200, step_s=0.5, latencies_s=None):
    rng, latencies_s = np.random.default_rng(seed), latencies_s or {"target": 0.3}
    labels = rng.permutation(np.resize([*latencies_s, *["nontarget"] * 4], trials)).tolist()
    events = [Event(1 + index * step_s, 0.0, label) for index, label in enumerate(labels)]
    return _recording(
        events, [(e.onset_s, latencies_s[e.label], size_uv) for e in events if e.label in latencies_s], rng
    )


def spelling(text, seed=0, size_uv=8.0, repetitions=5, role=None):
    rng, lines = np.random.default_rng(seed), [tuple(line.tolist()) for line in (*GRID, *GRID.T)]
    events, length_s = [], repetitions * len(lines) / 8
    for index, letter in enumerate(text):
        onset_s = 1 + index * (length_s + 2)
        order = np.concatenate([rng.permutation(len(lines)) for _ in range(repetitions)])
        marks = tuple(Mark(onset_s + number / 8, lines[line]) for number, line in enumerate(order))
        events.append(Event(onset_s, length_s, letter, role, marks=marks))
    responses = [(mark.onset_s, 0.3, size_uv) for e in events for mark in e.marks if e.label in mark.items]
    return _recording(events, responses, rng)
