"""Small studies whose true measures are known."""

import json

import numpy as np

from runner.core.recording import Event, Recording
from runner.protocols.measures import EpochOptions, Measure, MeasureSettings
from tests.results.datasets import add_run

RATE_HZ = 128.0
P3 = {"kind": "amplitude", "window": "300..500ms"}
RAW = {"filter": "none"}
ALPHA = {"kind": "power", "band": "8..13"}


def settings(frequencies_hz=None, **measures):
    measures = {name: Measure(**keys).cleaned_by(EpochOptions()) for name, keys in measures.items()}
    return MeasureSettings(measures=measures, frequencies_hz=frequencies_hz or {})


def signal(events, wave=None, seed=0, noise_uv=1.0, channels=("Pz", "Fz"), rate_hz=RATE_HZ):
    """Noise, to whose first channel `wave(label, seconds from the onset)` is added during each trial."""
    times_s = np.arange(round((events[-1].end_s + 2) * rate_hz)) / rate_hz
    data = np.random.default_rng(seed).normal(0, noise_uv, (len(channels), len(times_s)))
    for event in events if wave else ():
        inside = (times_s >= event.onset_s) & (times_s < event.end_s)
        data[0, inside] += wave(event.label, times_s[inside] - event.onset_s)
    return Recording(data, rate_hz, tuple(channels), tuple(events), mains_hz=50.0)


def trials(labels=("rare", "usual"), repeat=5, length_s=1.0, gap_s=0.5, **fields):
    order = enumerate(labels * repeat)
    return [Event(2 + n * (length_s + gap_s), length_s, label, **fields) for n, label in order]


def plateau(**heights_uv):
    return lambda label, times_s: heights_uv.get(label, 0) * ((times_s > 0.25) & (times_s < 0.55))


def sine(hz, **amplitudes_uv):
    return lambda label, times_s: amplitudes_uv.get(label, 0) * np.sin(2 * np.pi * hz * times_s)


def add(dataset, recording, subject="01", task="odd", measuring=None, **facts):
    return add_run(dataset, subject, signal=recording, task=task, measuring=measuring, **{"score": None} | facts)


def printed(eegrun, command, *words):
    done = eegrun(command, *words, "--json")
    assert done.status == 0, done.err
    return json.loads(done.out)["measures" if command == "measure" else "comparisons"]


def row(rows, **wanted):
    (found,) = [each for each in rows if wanted.items() <= each.items()]
    return found
