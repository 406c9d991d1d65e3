"""Live decoding for every paradigm: it follows the trials' roles, and has a thread do the work."""

import math
import queue
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from runner.acquisition.live_signal import LiveSignal
from runner.core import plugins
from runner.core.arrays import FloatArray
from runner.core.channels import pick_channels
from runner.core.errors import RunnerError
from runner.core.gaps import gaps_within
from runner.core.recording import Event, Mark
from runner.core.roles import Role, latest_calibration, needs_decoder
from runner.core.score_settings import ScoreSettings
from runner.dsp.gap_filling import GapFilling
from runner.formats.gaps import hold_last_value
from runner.scoring.live import Calibration, PosteriorDecoder, SelectionDecoder, make_live_decoder
from runner.scoring.rules import ScoringRules
from runner.session.decoding.earlier_calibration import EarlierCalibration
from runner.session.decoding.worker import Answered, DecodingWorker, Leaning, TrialWindow
from runner.session.engine.attempt import Attempt


@dataclass(frozen=True)
class DecoderFailed:
    cause: str


DecoderResult = Answered | Leaning | Calibration | DecoderFailed


_USUAL_TRIAL_S = 4.0
"""Of a selection in free control, where no trial has shown how long they last."""


def decoded_rows(settings: ScoreSettings, live_signal: LiveSignal) -> list[int]:
    return pick_channels(settings.channels, live_signal.channels) if settings.channels else live_signal.signal_rows


class LiveDecoding:
    def __init__(
        self,
        settings: ScoreSettings,
        live_signal: LiveSignal,
        mains_hz: float | None,
        earlier: EarlierCalibration,
        threaded: bool,
    ) -> None:
        self._settings, self._live_signal, self._mains_hz = settings, live_signal, mains_hz
        self._rules: ScoringRules = plugins.load("paradigm", settings.paradigm)
        self._earlier = earlier
        """Empty once this run has a calibration that does not add to it."""
        self._attempts: list[Attempt] = []
        """Those with a role, from the start of the latest calibration."""
        self._calibration: list[Attempt] = []
        self._fitted: tuple[int, ...] | None = None
        self._trial_s = max((t.duration_s for run in earlier.recordings for t in run.trials), default=_USUAL_TRIAL_S)
        self._rows = decoded_rows(settings, live_signal)
        self._last = np.zeros(len(self._rows))
        channels = tuple(live_signal.channels[row] for row in self._rows)
        self._decoder = decoder = make_live_decoder(settings, channels, live_signal.rate_hz, mains_hz)
        self._results: queue.SimpleQueue[DecoderResult] = queue.SimpleQueue()
        self._has_result = threading.Event()
        self._worker = DecodingWorker(decoder, channels, live_signal.rate_hz, self._post)
        self._thread = ThreadPoolExecutor(1, "decoding") if threaded else None
        self._failed = False
        # The decoder's stream starts a little before now, so that its filters have settled by the first trial.
        recent, end = live_signal.latest(10)
        self._origin = self._end = end - recent.shape[1]
        longest = self._rules.gap_limit.longest(live_signal.rate_hz)
        self._filling = GapFilling(len(channels), live_signal.rate_hz, longest)
        if recent.size:
            self.push(recent)

    def _post(self, result: DecoderResult) -> None:
        self._results.put(result)
        self._has_result.set()

    def await_result(self, seconds: float) -> None:
        self._has_result.wait(seconds)

    def results(self) -> list[DecoderResult]:
        self._has_result.clear()
        return [self._results.get() for _ in range(self._results.qsize())]

    def push(self, samples: FloatArray) -> None:
        chosen = hold_last_value(samples[self._rows], self._last)
        self._last = chosen[:, -1]
        start, self._end = self._end, self._end + chosen.shape[1]
        lost = gaps_within(self._live_signal.gaps, start, self._end)
        gaps = [(max(first, start) - self._origin, stop - self._origin) for first, stop in lost]
        self._run(lambda: self._worker.push(self._filling.push(chosen, gaps)))

    def began(self, attempt: Attempt) -> bool:
        step, role = attempt.step, attempt.step.role
        if role is None:
            return False
        self._follow(attempt)
        keeping = bool(self._calibration) and self._is_open
        self._run(lambda: self._worker.keep_samples(keeping))
        is_ready = self._fitted is not None or not self._rules.needs_calibration(self._settings.method)
        is_answered = role == "test" or (role == "practice" and is_ready and step.label in self._settings.labels)
        if role != "free":
            self._trial_s = step.duration_s or self._trial_s
        onset = attempt.onset - self._origin
        end = round(onset + self._longest(step.duration_s)) if step.duration_s else None
        window = TrialWindow(attempt.number, role if is_answered or step.free else None, round(onset), end)
        window.stop_early = step.free or step.until == "decision"
        if step.free:
            window.forces = not (isinstance(self._decoder, SelectionDecoder) and self._decoder.stops_early)
            window.is_self_paced = isinstance(self._decoder, PosteriorDecoder) and self._decoder.has_posterior
        window.shows_leaning = bool(attempt.followed)
        if step.steers:
            self._repeat(window)
        elif step.free:  # a freely spelt letter is one selection, as a test is
            window.role, is_answered = "test", True
        self._run(lambda: self._worker.open(window))
        return is_answered

    def _follow(self, attempt: Attempt) -> None:
        self._attempts.append(attempt)
        if attempt.step.role == "calibrate":
            before: list[Role] = ["calibrate"] if self._earlier.is_open else ["test"]
            first = latest_calibration([*before, *(each.step.role for each in self._attempts)])[0]
            if first:
                self._earlier, self._attempts = EarlierCalibration(), self._attempts[first - 1 :]
            if self._attempts == [attempt]:
                self._fitted = None
            self._calibration = [each for each in self._attempts if each.step.role == "calibrate"]

    @property
    def _is_open(self) -> bool:
        """Whether no test has used the latest calibration."""
        is_used = any(needs_decoder(attempt.step.role) for attempt in self._attempts)
        return not is_used and (bool(self._calibration) or self._earlier.is_open)

    def _longest(self, trial_s: float) -> float:
        """The samples to the end of such a trial's window, if its last mark came at its very end."""
        return self._rules.reach_s(self._settings, trial_s, trial_s)[1] * self._live_signal.rate_hz

    def _repeat(self, window: TrialWindow) -> None:
        """Say how the selections of a free trial follow each other."""
        length_s = self._trial_s if window.forces else max(self._trial_s, self._rules.patience_s)
        if self._settings.window_s and not (self._rules.response_s or window.is_self_paced):
            length_s = self._settings.window_s[1]
        window.longest = max(round(self._longest(length_s)), 1)
        codes, bit_rate_hz = self._settings.codes.values(), self._settings.bit_rate_hz
        if bit_rate_hz:
            window.cycle = math.lcm(*map(len, codes)) / bit_rate_hz * self._live_signal.rate_hz

    def marked(self, attempt: Attempt) -> None:
        position, items = attempt.marks[-1]
        self._run(lambda: self._worker.mark(attempt.number, round(position - self._origin), items))

    def ended(self, attempt: Attempt) -> None:
        self._run(lambda: self._worker.close(attempt.number, round(attempt.reach[1] - self._origin)))

    def replace_calibration(self) -> list[Attempt]:
        if not self._is_open:
            return []
        replaced, self._earlier, self._attempts, self._calibration = self._calibration, EarlierCalibration(), [], []
        return replaced

    def fit_if_new(self) -> bool:
        good = [attempt for attempt in self._calibration if attempt.status == "ok"]
        numbers, earlier = tuple(attempt.number for attempt in good), list(self._earlier.recordings)
        if self._failed or numbers == self._fitted or not (self._calibration or earlier):
            return False
        self._fitted, rate_hz = numbers, self._live_signal.rate_hz
        trials = [self._event(attempt, rate_hz) for attempt in good]
        self._run(lambda: self._post(self._worker.calibrate(earlier, trials, rate_hz, self._mains_hz)))
        return True

    def _event(self, attempt: Attempt, rate_hz: float) -> Event:
        """Timed from the start of the decoder's stream."""
        assert attempt.span
        onset, end = attempt.span
        marks = tuple(Mark((position - self._origin) / rate_hz, items) for position, items in attempt.marks)
        onset_s, duration_s = (onset - self._origin) / rate_hz, (end - onset) / rate_hz
        return Event(onset_s, duration_s, attempt.step.label, role="calibrate", marks=marks)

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
                self._post(DecoderFailed(error.cause if isinstance(error, RunnerError) else repr(error)))

        if self._thread:
            self._thread.submit(guarded)
        else:
            guarded()
