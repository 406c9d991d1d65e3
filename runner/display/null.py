"""A display with no window and ideal flips, for `--speed` and for machines with no screen."""

from runner.core.canvas import USUAL_REFRESH_HZ
from runner.core.clock import NS_PER_S, Clock
from runner.display.commands import Command, Open
from runner.display.flashes.offscreen import OffscreenGuard
from runner.display.timing.pacing import Flip, Slot
from runner.display.timing.sequencer import SendReport, Sequencer
from runner.protocols.plan import Plan
from runner.storage.journal.entries import Screen, ScreenFound, ScreenOpened


class NullDisplay:
    def __init__(
        self, plan: Plan, clock: Clock, report: SendReport, refresh_hz: float = USUAL_REFRESH_HZ, cleared: bool = False
    ) -> None:
        self._clock = clock
        self._report = report
        self._screen = Screen(refresh_hz=refresh_hz)
        self._sequencer = Sequencer(plan, report, refresh_hz)
        self._guard = None if cleared else OffscreenGuard(self._sequencer.plan)
        self._origin_ns = clock.now_ns()
        self._next = self._slot(1)
        report(ScreenFound(t=self._origin_ns, screen=self._screen))

    def handle(self, command: Command) -> None:
        """The command takes effect at the first flip after now."""
        self.advance()
        if isinstance(command, Open):
            self._report(ScreenOpened(t=self._clock.now_ns(), screen=self._screen))
        else:
            self._sequencer.handle(command, self._clock.now_ns())

    def advance(self) -> None:
        """Report all that has happened up to now."""
        now_ns, sequencer = self._clock.now_ns(), self._sequencer
        while (slot := self._next).due_ns <= now_ns:
            self._next = self._slot(slot.number + 1)
            sequencer.prepare(slot)
            if self._would_flash(slot) and sequencer.drawn:
                sequencer.stop("flashes", slot.due_ns)
            sequencer.flipped(Flip(slot, slot.due_ns))
        sequencer.flush()

    def close(self) -> None:
        self.advance()
        self._sequencer.halt()
        self._sequencer.prepare(self._next)
        self._sequencer.flipped(Flip(self._next, self._clock.now_ns()))

    def _would_flash(self, slot: Slot) -> bool:
        drawn, moment = self._sequencer.drawn, self._sequencer.moment
        return self._guard is not None and self._guard.objects_to(drawn, moment, slot.due_ns / NS_PER_S)

    def _slot(self, number: int) -> Slot:
        return Slot(number, self._origin_ns + round(number * NS_PER_S / self._screen.refresh_hz))
