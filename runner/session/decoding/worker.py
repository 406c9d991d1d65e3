"""The side of live decoding that may be slow. It gets samples and trial boundaries, and never a test's label."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from runner.core.arrays import FloatArray
from runner.core.recording import MISSED, Event, Recording
from runner.scoring.live import Calibration, Decision, LiveDecoder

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
    purpose: Literal["test", "calibrate"]
    onset: int
    end: int | None
    """The latest that it can end, until its true end is known."""
    stop_early: bool = False
    begun: bool = False
    answered: bool = False


class DecodingWorker:
    def __init__(
        self, decoder: LiveDecoder, channels: tuple[str, ...], rate_hz: float, post: Callable[[Answered], None]
    ) -> None:
        self._decoder, self._channels, self._post = decoder, channels, post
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

    def close(self, attempt: int, end: int) -> None:
        for window in self._windows:
            if window.attempt == attempt:
                window.end = end
        self._advance()

    def push(self, samples: FloatArray) -> None:
        self._kept.append(samples)
        while samples.shape[1]:
            # Stop at a trial's end, so that its answer cannot use what came after.
            end = self._windows[0].end if self._windows else None
            count = samples.shape[1] if end is None else min(samples.shape[1], end - self._pushed)
            self._pushed += count
            for decision in self._decoder.push(samples[:, :count]):
                self._route(decision)
            samples = samples[:, count:]
            self._advance()
        while not self._keeping and self._kept_from + self._kept[0].shape[1] < self._pushed - self._lead:
            self._kept_from += self._kept.popleft().shape[1]

    def calibrate(
        self, earlier: list[Recording], trials: list[tuple[str, float, float]], rate_hz: float, mains_hz: float | None
    ) -> Calibration:
        """Fit to earlier runs and to this one's (label, onset, end) in positions."""
        events = tuple(
            Event((onset - self._kept_from) / rate_hz, (end - onset) / rate_hz, label, role="calibrate")
            for label, onset, end in trials
        )
        if not events:
            return self._decoder.calibrate(earlier)
        data = np.hstack(self._kept)
        own = Recording(data, rate_hz, self._channels, events, mains_hz=mains_hz, rate_is_measured=True)
        return self._decoder.calibrate([*earlier, own])

    def _advance(self) -> None:
        while self._windows:
            window = self._windows[0]
            if window.purpose == "test" and not window.begun:
                window.begun = True
                self._decoder.begin(window.onset, window.stop_early)
            if window.end is None or window.end > self._pushed:
                return
            self._windows.popleft()
            if window.purpose == "test":
                decision = self._decoder.finish(window.end)
                if not window.answered:
                    self._answer(window, decision)

    def _route(self, decision: Decision) -> None:
        window = self._windows[0] if self._windows and self._windows[0].onset < decision.sample else None
        if window is None or (window.purpose == "test" and window.answered):
            self._post(Answered(None, decision.label, decision.confidence))
        elif window.purpose == "test":
            self._answer(window, decision)

    def _answer(self, window: TrialWindow, decision: Decision | None) -> None:
        window.answered = True
        label, confidence = (decision.label, decision.confidence) if decision else (MISSED, None)
        self._post(Answered(window.attempt, label, confidence))
