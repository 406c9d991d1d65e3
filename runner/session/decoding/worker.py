"""The side of live decoding that may be slow. It gets samples and trial boundaries, and never a test's label."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from runner.core.arrays import FloatArray
from runner.core.recording import MISSED, Event, Recording
from runner.core.roles import Role
from runner.scoring.live import Calibration, Decision, LiveDecoder, SelectionDecoder

_LEAD_S = 5
"""Of signal before a calibration's first trial, for filters to settle."""


@dataclass(frozen=True)
class Answered:
    attempt: int | None
    label: str
    confidence: float | None = None


@dataclass
class TrialWindow:
    attempt: int
    role: Role | None
    """None for a trial that gets no answer, and during which decisions are dropped."""
    onset: int
    end: int | None
    """The latest that it can end, until its true end is known."""
    stop_early: bool = False
    longest: int = 0
    """The samples of each selection of a free trial, at most."""
    forces: bool = True
    """Whether a selection that reaches its end is answered all the same."""
    cycle: float = 1.0
    """Those selections begin a whole number of these after the onset, so that a code is in step."""
    marks: list[tuple[int, tuple[str, ...]]] = field(default_factory=list)
    begun: int | None = None
    """Where the selection that the decoder has open began."""
    answered: bool = False

    @property
    def selection_end(self) -> int | None:
        if self.role != "free" or self.begun is None:
            return self.end
        return min(self.begun + self.longest, self.end or self.begun + self.longest)


class DecodingWorker:
    """Several windows may be open at once. The decoder gets them one after another, each with its marks."""

    def __init__(
        self, decoder: LiveDecoder, channels: tuple[str, ...], rate_hz: float, post: Callable[[Answered], None]
    ) -> None:
        self._decoder, self._channels, self._post = decoder, channels, post
        self._takes_marks = decoder if isinstance(decoder, SelectionDecoder) else None
        self._lead = round(_LEAD_S * rate_hz)
        self._pushed = 0
        self._windows: deque[TrialWindow] = deque()
        self._kept: deque[FloatArray] = deque()
        self._kept_from = 0
        self._keeping = False

    def keep_samples(self, keeping: bool) -> None:
        """While a calibration is being collected."""
        self._keeping = keeping

    def open(self, window: TrialWindow) -> None:
        self._windows.append(window)
        self._advance()

    def mark(self, attempt: int, sample: int, items: tuple[str, ...]) -> None:
        for window in self._windows:
            if window.attempt == attempt:
                window.marks.append((sample, items))
                if self._takes_marks and window.begun is not None and sample >= window.begun:
                    self._takes_marks.mark(sample, items)

    def close(self, attempt: int, end: int) -> None:
        for window in self._windows:
            if window.attempt == attempt:
                window.end = end
        self._advance()

    def push(self, samples: FloatArray) -> None:
        self._kept.append(samples)
        while samples.shape[1]:
            # Stop at a selection's end, so that its answer cannot use what came after.
            end = self._windows[0].selection_end if self._windows else None
            count = samples.shape[1] if end is None else min(samples.shape[1], end - self._pushed)
            self._pushed += count
            for decision in self._decoder.push(samples[:, :count]):
                self._route(decision)
            samples = samples[:, count:]
            self._advance()
        while not self._keeping and self._kept_from + self._kept[0].shape[1] < self._pushed - self._lead:
            self._kept_from += self._kept.popleft().shape[1]

    def calibrate(
        self, earlier: list[Recording], trials: list[Event], rate_hz: float, mains_hz: float | None
    ) -> Calibration:
        """Fit to earlier runs and to this one's trials, which are timed from the start of the stream."""
        dropped_s = self._kept_from / rate_hz
        events = tuple(
            replace(
                trial,
                onset_s=trial.onset_s - dropped_s,
                marks=tuple(replace(mark, onset_s=mark.onset_s - dropped_s) for mark in trial.marks),
            )
            for trial in trials
        )
        if not events:
            return self._decoder.calibrate(earlier)
        data = np.hstack(self._kept)
        own = Recording(data, rate_hz, self._channels, events, mains_hz=mains_hz, rate_is_measured=True)
        return self._decoder.calibrate([*earlier, own])

    def _advance(self) -> None:
        while self._windows:
            window = self._windows[0]
            if window.role and window.begun is None:
                self._begin(window, window.onset)
            end = window.selection_end
            if end is None or end > self._pushed:
                return
            decision = self._decoder.finish(end) if window.role else None
            if window.role == "free" and end != window.end:
                if decision and window.forces:
                    self._command(decision)
                self._begin(window, end)
                continue
            self._windows.popleft()
            if window.role in ("test", "practice") and not window.answered:
                self._answer(window, decision if window.forces else None)

    def _begin(self, window: TrialWindow, earliest: int) -> None:
        cycles = math.ceil((earliest - window.onset - 0.5) / window.cycle)
        window.begun = window.onset + round(cycles * window.cycle)
        self._decoder.begin(window.begun, window.stop_early)
        window.marks = [(sample, items) for sample, items in window.marks if sample >= window.begun]
        if self._takes_marks:
            for sample, items in window.marks:
                self._takes_marks.mark(sample, items)

    def _route(self, decision: Decision) -> None:
        window = self._windows[0] if self._windows and self._windows[0].onset < decision.sample else None
        if window is None or window.answered:
            self._command(decision)
        elif window.role == "free":
            self._command(decision)
            self._decoder.finish(decision.sample)
            self._begin(window, decision.sample)
        elif window.role:
            self._answer(window, decision)

    def _command(self, decision: Decision) -> None:
        self._post(Answered(None, decision.label, decision.confidence))

    def _answer(self, window: TrialWindow, decision: Decision | None) -> None:
        window.answered = True
        label, confidence = (decision.label, decision.confidence) if decision else (MISSED, None)
        self._post(Answered(window.attempt, label, confidence))
