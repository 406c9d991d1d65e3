"""Which phase of which attempt each frame belongs to. The real display and the null display both run on this."""

from collections import deque
from collections.abc import Callable, Mapping

from runner.core.angles import Viewing
from runner.core.canvas import Moment
from runner.display.answer_sheet import AnswerSheet, Click
from runner.display.commands import Attend, Clear, Command, EndMain, Live, Play, Press, ShowAnswer, Steer
from runner.display.timing.attempt import ShownAttempt, ShownPhase
from runner.display.timing.frame_log import FrameLog
from runner.display.timing.pacing import Flip, Slot
from runner.protocols.plan import Plan
from runner.protocols.planning.staging import at_refresh, staged
from runner.storage.journal.entries import (
    Chosen,
    DisplayReport,
    DisplayStopped,
    KeyPressed,
    PhaseBegan,
    Replied,
    StepDone,
    StopReason,
)

SendReport = Callable[[DisplayReport], None]


class Sequencer:
    """For each frame, call `prepare`, draw `drawn` at `moment`, flip, and call `flipped`."""

    def __init__(self, plan: Plan, report: SendReport, refresh_hz: float, viewing: Viewing | None = None) -> None:
        self.refresh_hz = refresh_hz
        self.plan = staged(plan, refresh_hz, viewing)
        self.queue: deque[ShownAttempt] = deque()
        self.shown: ShownPhase | None = None
        """What is on the screen."""
        self.drawn: ShownPhase | None = None
        """What the frame being drawn shows."""
        self.lingering: ShownAttempt | None = None
        """A speller's last attempt, whose keyboard stays on the screen until the next step begins."""
        self.moment = Moment()
        self.notice = Clear()
        """The latest `Clear`, until a `Play` takes it down."""
        self.is_cut = False
        """Whether `shown` ends at the next flip, and its attempt with it."""
        self._report = report
        self._frame_log: FrameLog | None = None
        self._values: Mapping[str, float] = {}
        self._halted = False

    @property
    def attempt(self) -> ShownAttempt | None:
        """The one that is playing."""
        return self.shown.attempt if self.shown and not self.is_cut else None

    def follow(self, refresh_hz: float) -> None:
        """The screen's rate, once it is measured."""
        self.refresh_hz, self.plan = refresh_hz, at_refresh(self.plan, refresh_hz)

    def handle(self, command: Command, now_ns: int) -> None:
        match command:
            case Play() if not self._halted:
                step = self.plan.steps[command.step].cued(command.label, command.typed)
                seed = hash((self.plan.seed, command.attempt))
                self.queue.append(ShownAttempt(command.attempt, step, self.plan.stimuli_of(step), seed))
                self.notice = Clear()
            case EndMain() if attempt := self._find(command.attempt):
                attempt.main_is_ended = True
            case ShowAnswer() if attempt := self._find(command.attempt):
                attempt.answer = command.label
                attempt.typed = attempt.typed if command.typed is None else command.typed
            case Live():
                self._values = command.values
            case Steer() if self.attempt:
                self.attempt.steer(command.label)
            case Attend() if self.attempt:
                self.attempt.attend(command.label)
            case Press():
                self.press(command.key, now_ns)
            case Clear():
                self.halt()
                self.notice, self._halted = command, False

    def halt(self) -> None:
        """Cut the present attempt, and play nothing until a `Clear` shows that the engine knows."""
        self.queue.clear()
        self.lingering = None
        self.is_cut = self.shown is not None
        self._halted = True

    def stop(self, reason: StopReason, now_ns: int) -> None:
        """Halt, and tell the engine why. A frame that was already prepared becomes a blank one."""
        self.halt()
        self.drawn = None
        self._report(DisplayStopped(t=now_ns, reason=reason))

    def press(self, key: str | Click, t_ns: int) -> bool:
        """Whether the key counted as the subject's answer."""
        attempt = self.attempt
        if attempt and attempt.sheet:
            return self._answer(attempt, attempt.sheet, key, t_ns)
        if attempt is None or isinstance(key, Click) or not attempt.take_key(key, t_ns):
            return False
        self._report(KeyPressed(t=t_ns, attempt=attempt.number, key=key))
        return True

    def _answer(self, attempt: ShownAttempt, sheet: AnswerSheet, key: str | Click, t_ns: int) -> bool:
        before = sheet.chosen
        if attempt.main_is_ended or not sheet.take(key):
            return False
        if sheet.is_confirmed and sheet.chosen is not None:
            attempt.main_is_ended = True
            self._report(Replied(t=t_ns, attempt=attempt.number, number=sheet.chosen))
        elif sheet.chosen != before:
            self._report(Chosen(t=t_ns, attempt=attempt.number, number=sheet.chosen))
        return True

    def prepare(self, slot: Slot) -> None:
        if self.shown is None or self.is_cut or self.shown.is_over(slot):
            self.drawn = self._next_phase()
        if self.drawn:
            self.moment = self.drawn.moment(slot, self._values)

    def flipped(self, flip: Flip) -> None:
        if self.drawn is not self.shown:
            self._change(flip)
        if self._frame_log:
            self._frame_log.count(flip, self.moment)

    def flush(self) -> None:
        """Report the frames so far."""
        if self._frame_log:
            self._frame_log.flush()

    def _find(self, number: int) -> ShownAttempt | None:
        known = (self.attempt, self.lingering, *self.queue)
        return next((attempt for attempt in known if attempt and attempt.number == number), None)

    def _next_phase(self) -> ShownPhase | None:
        attempt = self.attempt
        if attempt is None or not attempt.phases_left:
            if not self.queue:
                return None
            attempt = self.queue.popleft()
            self.lingering = attempt if attempt.step.spelling else None
        return ShownPhase(attempt, *attempt.phases_left.popleft(), self.refresh_hz)

    def _change(self, flip: Flip) -> None:
        ended, frame_log, cut, began = self.shown, self._frame_log, self.is_cut, self.drawn
        self.shown, self.is_cut = began, False
        self._frame_log = FrameLog(began, self._report) if began else None
        if ended and frame_log:
            frame_log.close(flip, cut)
            if not cut and (began is None or began.attempt is not ended.attempt):
                self._report(StepDone(t=flip.t_ns, attempt=ended.attempt.number))
        if began:
            began.begin(flip, ended.planned_end_ns if ended else None)
            number, step = began.attempt.number, began.attempt.step
            label = step.label if step.types else None
            self._report(PhaseBegan(t=flip.t_ns, attempt=number, step=step.index, phase=began.phase, label=label))
