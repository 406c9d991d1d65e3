"""The account of a phase's frames: what light they gave, how many were dropped, and whether that mattered."""

from collections.abc import Callable

from runner.core.clock import NS_PER_S
from runner.display.timing.attempt import ShownPhase
from runner.display.timing.pacing import Flip
from runner.stimuli.canvas import Moment
from runner.stimuli.code import Code
from runner.stimuli.flicker import Flicker
from runner.storage.journal.entries import DisplayReport, Frames, PhaseEnded

# A longer stall may let the LED's watchdog darken it.
_LED_STALL_S = 0.35
_REPORT_EVERY_S = 0.05
# A flicker keeps its phase through a dropped frame, and loses about that frame's share of its amplitude.
_BEARABLE_SHARE = 0.1
_BEARABLE_OVERRUN_S = 0.05


class FrameLog:
    def __init__(self, stage: ShownPhase, report: Callable[[DisplayReport], None]) -> None:
        self._stage = stage
        self._report = report
        self._stimuli = stage.attempt.stimuli if stage.is_trial else []
        self._codes = [stimulus for stimulus in self._stimuli if isinstance(stimulus, Code)]
        self._batch = max(1, int(_REPORT_EVERY_S * stage.refresh_hz))
        self._flips_ns: list[int] = []
        self._light: list[float] = []
        self._frames = self._dropped = self._longest_stall = 0
        self._last_frame = -1
        self._last_drawn = Moment()
        self._code_changed = False

    def count(self, flip: Flip, drawn: Moment) -> None:
        """A frame came on the screen, perhaps later than the moment that it was drawn for."""
        frame = self._hold_until(flip)
        if frame != drawn.frame:
            self._compare_codes(drawn, frame)
        self._frames += 1
        self._last_frame, self._last_drawn = frame, drawn
        if self._stage.is_trial:
            attended = self._stage.attempt.attended
            self._flips_ns.append(flip.t_ns)
            self._light.append(round(attended.level(drawn) * attended.brightness, 4) if attended else 0.0)
            if len(self._flips_ns) >= self._batch:
                self.flush()

    def flush(self) -> None:
        if self._flips_ns:
            number, flips_ns = self._stage.attempt.number, tuple(self._flips_ns)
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
                attempt=self._stage.attempt.number,
                phase=self._stage.phase,
                frames=self._frames,
                dropped=self._dropped,
                spoiled=self._stage.has_failed or (self._dropped > 0 and self._is_spoiled(flip)),
                cut=cut,
            )
        )

    def _hold_until(self, flip: Flip) -> int:
        """Count the refreshes that showed the last frame again, and give the flip's own number."""
        frame = flip.slot.number - (self._stage.onset or flip.slot).number
        if (held := frame - self._last_frame - 1) > 0:
            self._dropped += held
            self._longest_stall = max(self._longest_stall, held)
            for missed in range(self._last_frame + 1, frame):
                if self._code_changed or not self._codes:
                    break
                self._compare_codes(self._last_drawn, missed)
        return frame

    def _compare_codes(self, shown: Moment, frame: int) -> None:
        due = shown._replace(frame=frame)
        self._code_changed |= any(code.level(shown) != code.level(due) for code in self._codes)

    def _is_spoiled(self, end: Flip) -> bool:
        stage = self._stage
        flickers = [stimulus for stimulus in self._stimuli if isinstance(stimulus, Flicker)]
        too_many = self._dropped > _BEARABLE_SHARE * (self._frames + self._dropped)
        led_went_dark = self._longest_stall / stage.refresh_hz > _LED_STALL_S
        if self._code_changed or any(led_went_dark if flicker.needs_led else too_many for flicker in flickers):
            return True
        if not stage.duration_s or stage.planned_end_ns is None:
            return False
        overrun_s = (end.slot.due_ns - stage.planned_end_ns) / NS_PER_S
        stayed_too_long = overrun_s > max(_BEARABLE_OVERRUN_S, _BEARABLE_SHARE * stage.duration_s)
        return stayed_too_long and any(stimulus.needs_screen for stimulus in self._stimuli)
