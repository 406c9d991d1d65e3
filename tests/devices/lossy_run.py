"""A whole run on a Cyton that loses packets, and answers each trial with a real one from a recording."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.signal import resample_poly

from runner.core.recording import LOST_SAMPLES
from runner.core.score_settings import ScoreSettings
from runner.formats.reading import read_recording
from runner.scoring.scorer import score_recordings
from runner.storage.journal.entries import PhaseBegan
from runner.storage.journal.events import EventsReader
from runner.storage.journal.run_folder import DISPLAY, read_plan
from tests.devices.cyton import RATE_HZ, Cyton
from tests.session.driving import command, write_protocol

LABELS = ("13Hz", "17Hz", "21Hz")
# The recording is the subject, so nothing need flicker, and a busy machine spoils no trial by dropping frames.
CONDITIONS = "{" + ", ".join(f"{label}: {{show: fixation}}" for label in LABELS) + "}"


@dataclass
class LossyRun:
    statuses: list
    samples: int
    lost_packets: int
    counted_lost: int
    worst_marker_s: float
    worst_sample_uv: float
    correct: int
    clean_correct: int


class RecordedSubject:
    """Plays on through the file, and jumps to its next trial of a label when the display shows that label."""

    def __init__(self, recording, folder):
        self._data = resample_poly(recording.data, RATE_HZ, round(recording.rate_hz), axis=1, padtype="line")
        self._unused, self._folder = list(recording.trials), folder
        self._display, self._shift = None, 0
        self.used, self.onsets, self.sent = [], [], []

    def __call__(self, packet):
        if packet % 5 == 0:
            self._watch()
        self.sent.append(self._data[:, (packet + self._shift) % self._data.shape[1]])
        return self.sent[-1]

    def _watch(self):
        if self._display is None:
            if not (found := list(self._folder.glob(f"sessions/sourcedata/sub-*/*/*/{DISPLAY}"))):
                return
            self._display, self._plan = EventsReader(found[0]), read_plan(found[0].parent)
        for entry in self._display.read():
            if isinstance(entry, PhaseBegan) and entry.phase == "main" and self._plan.steps[entry.step].kind == "trial":
                trial = next(one for one in self._unused if one.label == self._plan.steps[entry.step].label)
                self._unused.remove(trial)
                self.used.append(trial)
                self.onsets.append(self.board.position_at(entry.t))
                self._shift = round(trial.onset_s * RATE_HZ - self.onsets[-1])


def correct_trials(recording):
    return score_recordings([recording], ScoreSettings(paradigm="ssvep", window_s=(1, 4))).correct


def run_with_losses(path, folder, repeat, trial_s, gap_s, loss=0.005):
    clean = read_recording(path)
    subject = RecordedSubject(clean, folder)
    steps = f"[{{trials: [{', '.join(LABELS)}], repeat: {repeat}, duration: {trial_s}s, gap: {gap_s}s}}]"
    protocol = write_protocol(folder, steps, CONDITIONS)
    inputs = zip(("Fp1", "Fp2", "C3", "C4", "P7", "P8", "O1", "O2"), clean.channels, strict=True)
    with Cyton(folder / "port", subject, loss) as subject.board:
        flags = ("--device", subject.board.spec, "--channels", ",".join(map("=".join, inputs)))
        with command(folder, "run", protocol, "--subject", "01", "--headless", *flags) as session:
            session.process.wait(90 + 3 * repeat * (trial_s + gap_s))
            assert session.status() == 0, session.output
    (run,) = session.dataset.runs()
    recording = run.load()
    samples = min(recording.samples, len(subject.sent)) - RATE_HZ  # The file's last record is padded.
    arrived = np.setdiff1d(np.arange(samples), subject.board.lost)
    markers = np.array([trial.onset_s * recording.rate_hz for trial in recording.trials])
    return LossyRun(
        statuses=[trial.status for trial in recording.trials],
        samples=samples,
        lost_packets=samples - len(arrived),
        counted_lost=sum(
            round(event.duration_s * recording.rate_hz)
            for event in recording.events
            if event.label == LOST_SAMPLES and round(event.onset_s * recording.rate_hz) < samples
        ),
        worst_marker_s=np.abs(markers - subject.onsets).max() / RATE_HZ,
        worst_sample_uv=np.abs(recording.data[:, arrived] - np.array(subject.sent)[arrived].T).max(),
        correct=correct_trials(recording),
        clean_correct=correct_trials(replace(clean, events=tuple(sorted(subject.used, key=lambda one: one.onset_s)))),
    )
