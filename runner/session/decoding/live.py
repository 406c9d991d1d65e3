"""Live decoding for every paradigm: which trials calibrate which tests, and the thread that does the work."""

import queue
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import numpy as np

from runner.acquisition.live_signal import LiveSignal
from runner.core.arrays import FloatArray
from runner.core.channels import pick_channels
from runner.core.errors import RunnerError
from runner.core.recording import Recording
from runner.core.score_settings import ScoreSettings
from runner.formats.gaps import hold_last_value
from runner.scoring.live import Calibration, make_live_decoder
from runner.session.agenda import is_decoded
from runner.session.attempt import Attempt
from runner.session.decoding.worker import Answered, DecodingWorker, TrialWindow


@dataclass(frozen=True)
class DecoderFailed:
    cause: str


Result = Answered | Calibration | DecoderFailed


@dataclass
class CalibrationSet:
    """The trials that the next fit uses."""

    earlier: list[Recording] = field(default_factory=list)
    """From other runs: a saved calibration, or the first part of a resumed run."""
    attempts: list[Attempt] = field(default_factory=list)
    used: bool = False
    """A test has used it, so the next calibration trial starts a new set."""
    fitted: tuple[int, ...] | None = None
    """The attempts of the latest fit."""


def decoded_rows(settings: ScoreSettings, live_signal: LiveSignal) -> list[int]:
    return pick_channels(settings.channels, live_signal.channels) if settings.channels else live_signal.signal_rows


class LiveDecoding:
    def __init__(
        self,
        settings: ScoreSettings,
        live_signal: LiveSignal,
        mains_hz: float | None,
        first: CalibrationSet,
        threaded: bool,
    ) -> None:
        self._live_signal, self._mains_hz, self._set = live_signal, mains_hz, first
        self._rows = decoded_rows(settings, live_signal)
        self._last = np.zeros(len(self._rows))
        channels = tuple(live_signal.channels[row] for row in self._rows)
        decoder = make_live_decoder(settings, channels, live_signal.rate_hz, mains_hz)
        self._results: queue.SimpleQueue[Result] = queue.SimpleQueue()
        self._worker = DecodingWorker(decoder, channels, live_signal.rate_hz, self._results.put)
        self._thread = ThreadPoolExecutor(1, "decoding") if threaded else None
        self._failed = False
        # The decoder's stream starts a little before now, so that its filters have settled by the first trial.
        recent, end = live_signal.latest(10)
        self._origin = end - recent.shape[1]
        if recent.size:
            self.push(recent)

    def results(self) -> list[Result]:
        return [self._results.get() for _ in range(self._results.qsize())]

    def push(self, samples: FloatArray) -> None:
        chosen = hold_last_value(samples[self._rows], self._last)
        self._last = chosen[:, -1]
        self._run(lambda: self._worker.push(chosen))

    def began(self, attempt: Attempt) -> None:
        step = attempt.step
        if step.role == "calibrate":
            self._set = CalibrationSet() if self._set.used else self._set
            self._set.attempts.append(attempt)
        self._set.used = self._set.used or is_decoded(step)
        keeping = bool(self._set.attempts) and not self._set.used
        self._run(lambda: self._worker.keep_samples(keeping))
        if step.role:
            onset = attempt.onset - self._origin
            end = round(onset + step.duration_s * self._live_signal.rate_hz) if step.duration_s else None
            window = TrialWindow(attempt.number, step.role, round(onset), end, step.until == "decision")
            self._run(lambda: self._worker.open(window))

    def ended(self, attempt: Attempt, end: float) -> None:
        self._run(lambda: self._worker.close(attempt.number, round(end - self._origin)))

    def replace_calibration(self) -> list[Attempt]:
        if self._set.used:
            return []
        replaced, self._set = self._set.attempts, CalibrationSet()
        return replaced

    def fit_if_new(self) -> bool:
        chosen = self._set
        good = [attempt for attempt in chosen.attempts if attempt.status == "ok"]
        numbers = tuple(attempt.number for attempt in good)
        if self._failed or numbers == chosen.fitted or not (chosen.attempts or chosen.earlier):
            return False
        chosen.fitted = numbers
        trials = [(a.step.label, a.span[0] - self._origin, a.span[1] - self._origin) for a in good if a.span]
        rate_hz = self._live_signal.rate_hz
        self._run(lambda: self._results.put(self._worker.calibrate(chosen.earlier, trials, rate_hz, self._mains_hz)))
        return True

    def close(self) -> None:
        if self._thread:
            self._thread.shutdown(wait=False, cancel_futures=True)

    def _run(self, job: Callable[[], None]) -> None:
        def guarded() -> None:
            if self._failed:
                return
            try:
                job()
            except Exception as error:  # Whatever a decoder does, the recording must go on.
                self._failed = True
                self._results.put(DecoderFailed(error.cause if isinstance(error, RunnerError) else repr(error)))

        if self._thread:
            self._thread.submit(guarded)
        else:
            guarded()
