"""The subject's display: it takes the engine's commands, draws frame after frame and reports every flip."""

import gc
import math

import pygame

from runner.core.angles import Viewing
from runner.core.canvas import Moment
from runner.core.clock import NS_PER_S
from runner.core.errors import InputError
from runner.display.answer_sheet import Click
from runner.display.commands import Alert, Clear, Command, Live, Open, Play
from runner.display.drawing.painter import Painter
from runner.display.drawing.scenes import Scenes
from runner.display.flashes.guard import FlashGuard
from runner.display.focus import FocusKeeper
from runner.display.hardware.backend import Backend
from runner.display.operator_keys import OperatorKeys
from runner.display.timing.attempt import STILL_LEVEL, ShownAttempt, ShownPhase
from runner.display.timing.pacing import Pacer, Slot
from runner.display.timing.sequencer import SendReport, Sequencer
from runner.protocols.plan import Plan
from runner.storage.journal.entries import OperatorKey, ScreenFound, ScreenOpened, StopReason

# A desktop takes a moment to give a window the whole screen, and drops frames meanwhile.
_SETTLE_NS = NS_PER_S // 2
_ALERT_NS = 12 * NS_PER_S


class Display:
    def __init__(self, plan: Plan, backend: Backend, report: SendReport) -> None:
        self.is_open = False
        self._plan = plan
        self._backend = backend
        self._window = backend.window
        self._clock = backend.clock
        self._report = report
        screen, setup = backend.screen, backend.setup
        self._serves_operator = setup.serves_operator or screen.screens == 1
        self._hides_terminal = screen.screens == 1 and not setup.windowed
        self._sequencer = Sequencer(plan, report, screen.refresh_hz, Viewing.of(setup, screen.width, screen.height))
        self._scenes = Scenes(self._sequencer.plan, self._serves_operator, setup.photodiode)
        self._keys = OperatorKeys(self._sequencer, any(step.role == "calibrate" for step in plan.steps))
        self._guard = None if setup.cleared else FlashGuard()
        self._focus = FocusKeeper(self._window, self._sequencer)
        self._is_small = self._lacked_focus = False
        self._settled_ns = self._alert_until_ns = 0
        self._alert = ""
        self._readied: ShownAttempt | None = None
        report(ScreenFound(t=self._clock.now_ns(), screen=screen))

    def handle(self, command: Command) -> None:
        sequencer = self._sequencer
        sequencer.handle(command, self._clock.now_ns())
        if isinstance(command, Open):
            self._open()
        elif isinstance(command, Play) and sequencer.queue:
            self._lacked_focus = False
        elif isinstance(command, Clear):
            self._backend.hush()
        elif isinstance(command, Alert) and self._hides_terminal:
            self._alert, self._alert_until_ns = f"{command.text}   ·   Esc: pause", self._clock.now_ns() + _ALERT_NS
        elif isinstance(command, Live) and sequencer.attempt and sequencer.shown and sequencer.shown.is_trial:
            self._backend.speaker.follow(command.tones_hz)

    def frame(self) -> None:
        """Draw one frame, and return once it is on the screen."""
        self._listen()
        self._arrange()
        if not self._focus.keep(self._clock.now_ns()):
            self._stop("keyboard")
        elif self._window.is_lost and self._sequencer.attempt:
            self._stop("graphics")
        self._flip()
        self._backend.tend(self._sequencer.shown)
        self._window.show_pointer(bool(self._sequencer.attempt and self._sequencer.attempt.sheet))
        self._ready_next()

    def close(self) -> None:
        """Blank, fall silent and darken the LED. The backend's owner takes the window down."""
        self._sequencer.handle(Clear(), self._clock.now_ns())
        try:
            self._backend.hush()
        finally:
            if self.is_open:
                self.is_open = False
                self._flip()

    def _open(self) -> None:
        if not self.is_open:
            self._window.open()
            screen = self._window.screen
            for stimulus in self._plan.all_stimuli():
                for _, cause, fix in stimulus.faults(screen.refresh_hz):
                    raise InputError(cause, fix)
            self._sequencer.follow(screen.refresh_hz)
            self._new_painter()
            if self._guard:
                self._guard.objects_to(self._painter.surface, -math.inf)  # as in the forecast, it is no flash
            self._pacer = Pacer(self._clock, screen.refresh_hz, screen.timing_verified)
            self._window.present([])
            self.is_open = True
        self._report(ScreenOpened(t=self._clock.now_ns(), screen=self._backend.screen))

    def _new_painter(self) -> None:
        self._painter = Painter(self._window.surface, self._backend.sprites, self._scenes.palette.background)

    def _listen(self) -> None:
        """Take keys. While a reaction is timed, look every millisecond until it is time to draw."""
        self._take_keys()
        slot = self._pacer.next_slot()
        while self._times_a_reaction() and self._pacer.linger(slot):
            self._take_keys()

    def _times_a_reaction(self) -> bool:
        attempt = self._sequencer.attempt
        # A flicker needs all of the frame's time in hand.
        return bool(attempt and attempt.listens and attempt.step.kind == "trial" and attempt.attended is None)

    def _take_keys(self) -> None:
        for key in self._window.take_keys():
            t_ns = self._clock.now_ns()
            if isinstance(key, Click):
                self._sequencer.press(key, t_ns)
            elif key == "escape":
                if not self._sequencer.notice.paused:
                    self._sequencer.halt()
                    self._backend.hush()
                self._report(OperatorKey(t=t_ns, action="pause"))
            elif key == "return" and self._lacked_focus:
                # Going on from the terminal would take the focus away again.
                self._report(OperatorKey(t=t_ns, action="resume"))
            elif self._sequencer.press(key, t_ns) or not self._serves_operator:
                continue
            elif action := self._keys.action(key, t_ns):
                self._report(OperatorKey(t=t_ns, action=action))

    def _stop(self, reason: StopReason) -> None:
        self._lacked_focus = reason == "keyboard"
        self._sequencer.stop(reason, self._clock.now_ns())
        self._backend.hush()

    def _arrange(self) -> None:
        """Give the terminal back during a pause, but only once the screen is blank."""
        sequencer = self._sequencer
        if not self._hides_terminal or sequencer.shown:
            return
        small = sequencer.notice.paused or (self._is_small and not sequencer.queue)
        if small != self._is_small:
            self._is_small = small
            self._window.shrink(small)
            self._new_painter()
            self._settled_ns = 0 if small else self._clock.now_ns() + _SETTLE_NS
            self._readied = None

    def _flip(self) -> None:
        sequencer, slot = self._sequencer, self._pacer.next_slot()
        if slot.due_ns >= self._settled_ns:
            sequencer.prepare(slot)
        areas = self._paint(slot)
        if areas and self._would_flash(slot) and sequencer.drawn:
            self._stop("flashes")
            self._scenes.draw_dark_patch(self._painter)
            areas += self._painter.paint()
            self._would_flash(slot)  # the blank frame counts too
        ended, began = (None, None) if sequencer.drawn is sequencer.shown else (sequencer.shown, sequencer.drawn)
        self._pacer.wait(slot)
        self._window.present(areas)
        flip = self._pacer.flipped(onset=began is not None)
        if (self._pacer.has_lost_vsync or self._window.is_lost) and sequencer.drawn and sequencer.drawn.is_trial:
            sequencer.drawn.has_failed |= any(stimulus.needs_screen for stimulus in sequencer.drawn.attempt.stimuli)
        try:
            if ended:
                self._backend.end(ended, flip.t_ns)
            if began:
                self._backend.begin(began, flip.t_ns)
        finally:
            sequencer.flipped(flip)

    def _paint(self, slot: Slot) -> list[pygame.Rect]:
        sequencer = self._sequencer
        self._scenes.draw_dark_patch(self._painter)
        if sequencer.drawn:
            self._scenes.draw(self._painter, sequencer.drawn, sequencer.moment)
        elif sequencer.lingering:
            self._scenes.draw_keyboard(self._painter, sequencer.lingering, "feedback", Moment(held=STILL_LEVEL))
        elif not sequencer.is_cut:  # blanking does not wait for words to be set
            self._scenes.draw_notice(self._painter, sequencer.notice, self._is_small)
        if self._serves_operator and not sequencer.is_cut:
            alert = self._alert if slot.due_ns < self._alert_until_ns else ""
            self._scenes.draw_legend(self._painter, self._keys.legend(slot.due_ns) or alert, self._is_small)
        return self._painter.paint()

    def _would_flash(self, slot: Slot) -> bool:
        return self._guard is not None and self._guard.objects_to(self._painter.surface, slot.due_ns / NS_PER_S)

    def _ready_next(self) -> None:
        """Outside trials, make the next one's pictures and collect garbage, so that neither costs it a frame."""
        sequencer = self._sequencer
        if sequencer.shown and sequencer.shown.is_trial:
            return
        attempt = sequencer.attempt
        if attempt is None or attempt.onset_ns is not None:
            attempt = sequencer.queue[0] if sequencer.queue else None
        if attempt and attempt is not self._readied:
            self._readied = attempt
            self._scenes.draw(self._painter, ShownPhase(attempt, "main", None, sequencer.refresh_hz), Moment())
            self._painter.discard()
            if not gc.isenabled():
                gc.collect()
