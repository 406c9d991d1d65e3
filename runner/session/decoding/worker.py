"""The side of live decoding that may be slow. It gets samples and trial boundaries, and never a test's label."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from runner.core.arrays import FloatArray
from runner.core.recording import MISSED, Event, Recording
from runner.core.roles import Role
from runner.scoring.live import Calibration, Decision, LiveDecoder, PosteriorDecoder, SelectionDecoder

_LEAD_S = 5
"""Of signal before a calibration's first trial, for filters to settle."""
_CHECK_S = 2.0
"""How often a self-paced selection is given up if it is hopeless."""
_LEANING_S = 0.1


@dataclass(frozen=True)
class Answered:
    attempt: int | None
    label: str
    confidence: float | None = None


@dataclass(frozen=True)
class Leaning:
    """How probable each label is during a trial, for a feedback bar."""

    attempt: int
    probabilities: dict[str, float]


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
    is_self_paced: bool = False
    """Whether the subject may be attending to nothing, and the decoder can tell."""
    shows_leaning: bool = False
    marks: list[tuple[int, tuple[str, ...]]] = field(default_factory=list)
    begun: int | None = None
    """Where the selection that the decoder has open began."""
    due: int = 0
    """Where that selection of a free trial ends, unless it is self-paced and still has hope."""
    answered: bool = False

    def in_step(self, earliest: int) -> int:
        """The first sample from this one on at which a selection may begin."""
        return self.onset + round(math.ceil((earliest - self.onset - 0.5) / self.cycle) * self.cycle)

    @property
    def selection_end(self) -> int | None:
        if self.role != "free" or self.begun is None:
            return self.end
        return min(self.due, self.end or self.due)


class DecodingWorker:
    """Several windows may be open at once. The decoder gets them one after another, each with its marks."""

    def __init__(
        self,
        decoder: LiveDecoder,
        channels: tuple[str, ...],
        rate_hz: float,
        post: Callable[[Answered | Leaning], None],
    ) -> None:
        self._decoder, self._channels, self._post = decoder, channels, post
        self._takes_marks = decoder if isinstance(decoder, SelectionDecoder) else None
        self._weighing = decoder if isinstance(decoder, PosteriorDecoder) else None
        self._rate_hz, self._leaning_due = rate_hz, 0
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
        self._lean()
        while not self._keeping and self._kept_from + self._kept[0].shape[1] < self._pushed - self._lead:
            self._kept_from += self._kept.popleft().shape[1]

    def _lean(self) -> None:
        window = self._windows[0] if self._windows else None
        if window and window.shows_leaning and self._weighing and self._pushed >= self._leaning_due:
            self._leaning_due = self._pushed + round(_LEANING_S * self._rate_hz)
            if probabilities := self._weighing.probabilities():
                self._post(Leaning(window.attempt, probabilities))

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
            if window.role == "free" and end != window.end and self._goes_on(window):
                window.due = self._next_check(window, end)
                continue
            decision = self._decoder.finish(end) if window.role else None
            if window.role == "free" and end != window.end:
                if decision and window.forces:
                    self._command(decision)
                self._begin(window, end)
                continue
            self._windows.popleft()
            if window.role in ("test", "practice") and not window.answered:
                self._answer(window, decision if window.forces else None)

    def _goes_on(self, window: TrialWindow) -> bool:
        has_time = window.due - (window.begun or 0) < window.longest
        return window.is_self_paced and has_time and self._weighing is not None and not self._weighing.is_hopeless

    def _next_check(self, window: TrialWindow, after: int) -> int:
        """Where the next selection could begin at once."""
        return window.in_step(after + round(_CHECK_S * self._rate_hz))

    def _begin(self, window: TrialWindow, earliest: int) -> None:
        window.begun = window.in_step(earliest)
        if window.is_self_paced and self._weighing:
            window.due = self._next_check(window, window.begun)
            self._weighing.begin_self_paced(window.begun)
        else:
            window.due = window.begun + window.longest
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
