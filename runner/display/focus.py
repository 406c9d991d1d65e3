"""Keeping the keyboard's focus in the subject's window while a step waits for their keys."""

from runner.core.clock import to_ns
from runner.display.hardware.window import Window
from runner.display.timing.attempt import ShownAttempt, asks_for_key
from runner.display.timing.sequencer import Sequencer

_ASK_EVERY_NS = to_ns(0.1)
_PATIENCE_NS = to_ns(0.5)


class FocusKeeper:
    def __init__(self, window: Window, sequencer: Sequencer) -> None:
        self._window, self._sequencer = window, sequencer
        self._lacking_since_ns: int | None = None
        self._next_ask_ns = 0
        self._had_focus_in: ShownAttempt | None = None

    def keep(self, now_ns: int) -> bool:
        """Call this at each frame. It says whether the run may go on."""
        sequencer, attempt = self._sequencer, self._sequencer.attempt
        wanted = any(each and asks_for_key(each.step) for each in (attempt, *sequencer.queue))
        if self._window.has_focus:
            self._had_focus_in = attempt
        # During a question the operator may turn to the terminal, to type the answer.
        is_lent = attempt is not None and attempt.sheet is not None and attempt is self._had_focus_in
        if not wanted or is_lent or self._window.has_focus:
            self._lacking_since_ns = None
            return True
        if self._lacking_since_ns is None:
            self._lacking_since_ns = now_ns
        if now_ns >= self._next_ask_ns:
            self._next_ask_ns = now_ns + _ASK_EVERY_NS
            self._window.take_focus()
        # The operator can confirm an instruction for the subject, but nobody can answer a trial for them.
        if not (attempt and attempt.listens and attempt.step.kind == "trial" and sequencer.shown):
            return True
        sequencer.shown.has_failed, sequencer.shown.failure = True, "a loss of the keyboard's focus"
        return now_ns - self._lacking_since_ns < _PATIENCE_NS
