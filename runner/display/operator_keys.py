"""The operator's keys, for a window that hides their terminal."""

from runner.core.clock import NS_PER_S
from runner.display.timing.sequencer import Sequencer
from runner.storage.journal.entries import Action

_SECOND_PRESS_NS = 3 * NS_PER_S


class OperatorKeys:
    def __init__(self, sequencer: Sequencer, can_recalibrate: bool) -> None:
        self._sequencer = sequencer
        self._can_recalibrate = can_recalibrate
        self._first_q_ns: int | None = None

    def action(self, key: str, t_ns: int) -> Action | None:
        armed, self._first_q_ns = self._is_armed(t_ns), None
        if key == "q" and not self._subject_may_press_q:
            if armed:
                return "abort"
            self._first_q_ns = t_ns
        elif key == "return" and (self._has_notice or self._step_waits or self._is_free):
            return "confirm"
        elif key in ("c", "r") and self._has_notice:
            return "recalibrate"
        elif key == "backspace" and self._steers:
            return "reset"
        return None

    def legend(self, now_ns: int) -> str:
        """The keys that do something now. A trial's stimulus is left alone."""
        shown = self._sequencer.drawn
        if shown and shown.is_trial and not shown.attempt.step.free:
            return ""
        if self._is_armed(now_ns):
            return "Press Q again to end the session"
        if self._is_free:
            keys = ["Enter: finish", *(["Backspace: reset"] if self._steers else []), "Esc: pause"]
        elif self._has_notice:
            keys = [
                "Enter: go on",
                *(["C: calibrate again"] if self._can_recalibrate else []),
                "Q twice: end the session",
            ]
        else:
            keys = ["Enter: go on", "Esc: pause", "Q twice: end the session"] if self._step_waits else []
        return "   ·   ".join(keys)

    def _is_armed(self, now_ns: int) -> bool:
        return self._first_q_ns is not None and now_ns - self._first_q_ns < _SECOND_PRESS_NS

    @property
    def _subject_may_press_q(self) -> bool:
        attempt = self._sequencer.attempt
        return attempt is not None and attempt.accepts("q")

    @property
    def _has_notice(self) -> bool:
        return self._sequencer.notice.paused or bool(self._sequencer.notice.notice)

    @property
    def _step_waits(self) -> bool:
        shown = self._sequencer.drawn
        if shown is None or shown.phase != "main":
            return False
        step = shown.attempt.step
        return step.takes_confirm and step.until != "key"  # there, Enter is the subject's

    @property
    def _is_free(self) -> bool:
        keyboard = self._sequencer.lingering
        return self._steers or bool(keyboard and keyboard.step.free)

    @property
    def _steers(self) -> bool:
        shown = self._sequencer.drawn
        return shown is not None and shown.is_trial and shown.attempt.step.steers
