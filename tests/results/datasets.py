"""Small datasets whose right answers are known."""

from dataclasses import replace
from datetime import datetime

import numpy as np

from runner.core.recording import Event, Recording
from runner.core.score_settings import ScoreSettings
from runner.storage.bids.run_writer import RunContent, write_run
from runner.storage.bids.stored_run import RunFacts

RATE_HZ = 128.0
FREQUENCIES_HZ = {"13Hz": 13.0, "20Hz": 20.0}
SSVEP = ScoreSettings(paradigm="ssvep", method="cca", labels=("13Hz", "20Hz"), frequencies_hz=FREQUENCIES_HZ)
STARTED = datetime(2031, 7, 19, 14, 37, 53).astimezone()


def trials(count=8, **fields):
    """13Hz and 20Hz in turn, 2 s each, 1 s apart."""
    return [Event(1.0 + 3 * n, 2.0, ("13Hz", "20Hz")[n % 2], **fields) for n in range(count)]


def answered(right, wrong=0, missed=0):
    """Live trials with that many answers of each kind, four to a series."""
    other = {"13Hz": "20Hz", "20Hz": "13Hz"}
    return [
        replace(
            event,
            answer=event.label if n < right else other[event.label] if n < right + wrong else "missed",
            groups={"series": 1 + n // 4},
        )
        for n, event in enumerate(trials(right + wrong + missed, role="test"))
    ]


def recording(events, seed=0, channels=("Oz", "Fz"), rate_hz=RATE_HZ):
    """Noise, in which only the first channel follows the flicker."""
    times_s = np.arange(round((max((event.end_s for event in events), default=3) + 1) * rate_hz)) / rate_hz
    data = np.random.default_rng(seed).normal(0, 5, (len(channels), len(times_s)))
    for event in events:
        inside = (times_s >= event.onset_s) & (times_s < event.end_s)
        data[0, inside] += 10 * np.sin(2 * np.pi * FREQUENCIES_HZ.get(event.label, 0) * times_s[inside])
    return Recording(data, rate_hz, tuple(channels), tuple(events), mains_hz=50.0)


def add_run(dataset, subject="01", events=None, *, visit=1, task="ssvep", signal=None, **facts):
    with dataset.writing():
        person = dataset.subject(subject)
        dataset.save_subject(person)
        key = dataset.reserve(person, visit, task).key
        signal = signal or recording(trials() if events is None else events, seed=10 * visit + key.run)
        usual = {"uid": str(key), "fingerprint": "aaaa0000", "score": SSVEP, "started": STARTED}
        usual |= {"rate_is_measured": True, "subject": person.code, "task": task}
        return write_run(dataset, key, RunContent.of(signal, "Fpz"), RunFacts(**usual | facts))
