"""Live EOG decoding. It is self-paced: a test's cue and its time change nothing."""

from dataclasses import replace

import numpy as np

from runner.core.arrays import FloatArray
from runner.core.errors import InputError
from runner.core.recording import Recording
from runner.core.score_settings import ScoreSettings
from runner.paradigms.eog.calibration import Fit
from runner.paradigms.eog.detector import Detector
from runner.paradigms.eog.labels import FEWEST_LOOKS, has_both_sides, side_of
from runner.scoring.alignment import at_rate
from runner.scoring.live import Calibration, Decision
from runner.scoring.paradigm import Paradigm
from runner.scoring.trial_set import prepare_trial_set

RUN_UP_S = 0.6
"""A new detector starts this long before the last calibration cue, when the eyes were in the middle. It thus knows
of a look whose return is still to come."""
_MEMORY_S = 6.0


class LookDecoder:
    def __init__(
        self,
        paradigm: Paradigm,
        settings: ScoreSettings,
        channels: tuple[str, ...],
        rate_hz: float,
        mains_hz: float | None,
    ) -> None:
        self._paradigm = paradigm
        self._settings = settings.model_copy(update={"channels": channels, "window_s": None, "split_s": None})
        self._channels, self._rate_hz, self._mains_hz = channels, rate_hz, mains_hz
        self._spellings = {side_of(label): label for label in settings.labels}
        self._detector: Detector | None = None
        self._rows: list[int] = []
        self._recent = np.empty((len(channels), 0))
        self._pushed = 0

    def calibrate(self, recordings: list[Recording]) -> Calibration:
        if not recordings:
            return Calibration(False, "There are no calibration trials.")
        try:
            trial_set = prepare_trial_set(self._paradigm, [self._as_stream(run) for run in recordings], self._settings)
        except InputError as error:
            return Calibration(False, f"{error.cause} {error.fix}".strip())
        if not has_both_sides([trial.label for trial in trial_set.trials]):
            return Calibration(False, f"Calibration needs {FEWEST_LOOKS} usable looks to each side. Calibrate again.")
        fit = Fit.to(trial_set, trial_set.trials)
        self._rows = [self._channels.index(name) for name in fit.channels]
        # A calibration of this run ends about now. For a saved one, any start is as good as another.
        since_s = trial_set.runs[-1].duration_s - trial_set.trials[-1].event.onset_s + RUN_UP_S
        heard = min(self._recent.shape[1], max(0, round(since_s * self._rate_hz)))
        self._detector = fit.detector(self._pushed - heard)
        if heard:
            self._detector.push(self._recent[self._rows, -heard:])
        return replace(fit.quality, message=" ".join([fit.quality.message, *trial_set.warnings]))

    def push(self, samples: FloatArray) -> list[Decision]:
        if samples.shape[1] == 0:
            return []
        self._recent = np.hstack([self._recent, samples])[:, -round(_MEMORY_S * self._rate_hz) :]
        self._pushed += samples.shape[1]
        if self._detector is None:
            return []
        commands = self._detector.push(np.asarray(samples[self._rows], dtype=np.float64))
        return [Decision(self._spellings.get(side, side), sample) for side, sample in commands]

    def begin(self, onset: int, stop_early: bool) -> None:
        pass

    def finish(self, end: int) -> Decision | None:
        return None

    def _as_stream(self, recording: Recording) -> Recording:
        if abs(recording.rate_hz / self._rate_hz - 1) > 0.01:
            recording = at_rate(recording, self._rate_hz)
        return replace(recording, mains_hz=self._mains_hz)
