"""Generated recordings whose truth is known, and short ways to score them."""

from dataclasses import replace

import numpy as np
from scipy.signal import lfilter

from runner.core.recording import Event, Recording
from runner.core.score_settings import ScoreSettings
from runner.formats import read_recording
from runner.scoring.scorer import score_recordings

RATE_HZ = 256.0
FLICKER = ("13Hz", "20Hz", "rest")
EYES = ("eyes_open", "eyes_closed")
WAVES_HZ = {"13Hz": 13, "20Hz": 20, "30Hz": 30, "10Hz": 10, "eyes_closed": 10, "relax": 10, "count": 22}


def make_run(
    labels,
    seed=0,
    size_uv=3.0,
    trial_s=2.0,
    gap_s=0.5,
    channels=("Oz", "O1"),
    rate_hz=RATE_HZ,
    locked=False,
    **event_fields,
):
    """Pink-ish noise, plus during each trial a wave at its label's frequency, weaker on each further channel."""
    random = np.random.default_rng(seed)
    samples = round((gap_s + len(labels) * (trial_s + gap_s)) * rate_hz)
    data = lfilter([3.0], [1, -0.9], random.normal(size=(len(channels), samples)))
    pattern = 0.6 ** np.arange(len(channels))[:, np.newaxis]
    events = []
    for index, label in enumerate(labels):
        start = round((gap_s + index * (trial_s + gap_s)) * rate_hz)
        times_s = np.arange(min(round(trial_s * rate_hz), samples - start)) / rate_hz
        phase = 0 if locked else random.uniform(0, 2 * np.pi)
        if label in WAVES_HZ:
            wave = np.sin(2 * np.pi * WAVES_HZ[label] * times_s + phase)
            data[:, start : start + len(times_s)] += size_uv * pattern * wave
        events.append(Event(start / rate_hz, trial_s, label, **event_fields))
    return Recording(data, rate_hz, channels, tuple(events), rate_is_measured=True)


def make_runs(labels, count=2, **keys):
    return [make_run(labels, seed=seed, **keys) for seed in range(count)]


def with_events(run, change):
    """The run with `change(index, event)` giving the fields to replace in each event."""
    return replace(run, events=tuple(replace(event, **change(index, event)) for index, event in enumerate(run.events)))


def shuffled(runs, seed=0):
    random = np.random.default_rng(seed)
    dealt = [random.permutation([event.label for event in run.events]).tolist() for run in runs]
    return [with_events(run, lambda i, _, own=own: {"label": own[i]}) for run, own in zip(runs, dealt, strict=True)]


def score(runs, paradigm="ssvep", **settings):
    return score_recordings(runs, ScoreSettings(paradigm=paradigm, **settings))


def public_subjects(test_data, name):
    paths = sorted((test_data / "recordings" / name).glob("*.edf"))
    subjects = dict.fromkeys(path.name.split("_")[0] for path in paths)
    return {one: [read_recording(path) for path in paths if path.name.startswith(one)] for one in subjects}
