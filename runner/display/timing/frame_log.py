"""The account of a phase's frames: what light and marks they gave, how many were dropped, and whether that mattered."""

from collections.abc import Callable

from runner.core.canvas import Moment
from runner.core.clock import NS_PER_S
from runner.display.timing.attempt import ShownPhase
from runner.display.timing.pacing import Flip
from runner.protocols.stimulus import FrameDrops
from runner.storage.journal.entries import DisplayReport, Frames, Marked, PhaseEnded

_REPORT_EVERY_S = 0.05
_BEARABLE_OVERRUN_SHARE = 0.1
_BEARABLE_OVERRUN_S = 0.05


class FrameLog:
    def __init__(self, shown: ShownPhase, report: Callable[[DisplayReport], None]) -> None:
        self._shown = shown
        self._report = report
        self._stimuli = shown.attempt.stimuli if shown.is_trial else []
        self._marks: list[tuple[str, ...]] = [()] * len(self._stimuli)
        self._batch = max(1, int(_REPORT_EVERY_S * shown.refresh_hz))
        self._flips_ns: list[int] = []
        self._light: list[float] = []
        self._frames = self._dropped = self._longest_stall = 0
        self._last_frame = -1
        self._last_drawn = Moment()
        self._misplaced: list[tuple[Moment, range]] = []

    def count(self, flip: Flip, drawn: Moment) -> None:
        """A frame came on the screen, perhaps later than the moment that it was drawn for."""
        frame = self._hold_until(flip)
        if frame != drawn.frame:
            self._misplaced.append((drawn, range(frame, frame + 1)))
        self._frames += 1
        self._last_frame, self._last_drawn = frame, drawn
        if self._shown.is_trial:
            attended = self._shown.attempt.attended
            self._flips_ns.append(flip.t_ns)
            self._light.append(round(attended.light_at(drawn), 4) if attended else 0.0)
            self._mark(flip, drawn)
            if len(self._flips_ns) >= self._batch:
                self.flush()

    def flush(self) -> None:
        if self._flips_ns:
            number, flips_ns = self._shown.attempt.number, tuple(self._flips_ns)
            self._report(Frames(t=flips_ns[-1], attempt=number, flips_ns=flips_ns, light=tuple(self._light)))
            self._flips_ns.clear()
            self._light.clear()

    def close(self, flip: Flip, cut: bool) -> None:
        """`flip` replaced the phase's last frame."""
        self._hold_until(flip)
        self.flush()
        self._report(
            PhaseEnded(
                t=flip.t_ns,
                attempt=self._shown.attempt.number,
                phase=self._shown.phase,
                frames=self._frames,
                dropped=self._dropped,
                spoiled=self._shown.has_failed or (self._dropped > 0 and self._is_spoiled(flip)),
                reason=self._shown.failure,
                cut=cut,
            )
        )

    def _hold_until(self, flip: Flip) -> int:
        """Count the refreshes that showed the last frame again, and give the flip's own number."""
        frame = flip.slot.number - (self._shown.onset or flip.slot).number
        if (held := frame - self._last_frame - 1) > 0:
            self._dropped += held
            self._longest_stall = max(self._longest_stall, held)
            self._misplaced.append((self._last_drawn, range(self._last_frame + 1, frame)))
        return frame

    def _mark(self, flip: Flip, drawn: Moment) -> None:
        """Items that come on in one frame make one mark, whichever stimuli show them."""
        before, self._marks = self._marks, [tuple(stimulus.marks_at(drawn)) for stimulus in self._stimuli]
        if items := tuple(item for old, new in zip(before, self._marks, strict=True) if new != old for item in new):
            self._report(Marked(t=flip.t_ns, attempt=self._shown.attempt.number, items=items))

    def _is_spoiled(self, end: Flip) -> bool:
        shown = self._shown
        share = self._dropped / (self._frames + self._dropped)
        drops = FrameDrops(shown.refresh_hz, share, self._longest_stall / shown.refresh_hz, self._misplaced)
        if any(stimulus.is_spoiled_by(drops) for stimulus in self._stimuli):
            return True
        if not shown.duration_s or shown.planned_end_ns is None:
            return False
        overrun_s = (end.slot.due_ns - shown.planned_end_ns) / NS_PER_S
        stayed_too_long = overrun_s > max(_BEARABLE_OVERRUN_S, _BEARABLE_OVERRUN_SHARE * shown.duration_s)
        return stayed_too_long and any(stimulus.needs_screen for stimulus in self._stimuli)
