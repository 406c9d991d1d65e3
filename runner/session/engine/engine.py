"""The state machine over the plan. It knows no process, thread or screen: only a clock, commands and reports."""

from collections import deque
from collections.abc import Callable, Iterable
from typing import Protocol

from runner.core import plugins
from runner.core.clock import Clock, to_ns
from runner.core.recording import MISSED, Status
from runner.core.spelling import as_text
from runner.display.commands import Clear, Command, EndMain, Play, ShowAnswer, Steer
from runner.protocols.plan import Plan, Step
from runner.scoring.live import Calibration
from runner.scoring.rules import ScoringRules
from runner.session.engine.agenda import Agenda, calibration_before
from runner.session.engine.attempt import Attempt
from runner.session.engine.speller import Speller
from runner.session.engine.windows import EngineSignal, TrialWindows
from runner.storage.journal import entries
from runner.storage.journal.entries import Entry

# The display gets a step this long before it is due, so that it starts on the very frame that ends the last.
_LOOKAHEAD_NS = to_ns(0.25)
# Of black screen after a pause, a redo or a skip: the subject gets ready, and the last response dies away.
_BREATH_NS = to_ns(1.5)


class Decoding(Protocol):
    """Live decoding, which answers through `Engine.decide` and `Engine.calibrated`."""

    def began(self, attempt: Attempt) -> bool:
        """Say whether the trial will be answered."""

    def marked(self, attempt: Attempt) -> None: ...

    def ended(self, attempt: Attempt) -> None: ...

    def fit_if_new(self) -> bool:
        """Start a fit if the calibration trials have changed, and say whether it did."""

    def replace_calibration(self) -> list[Attempt]:
        """Forget the calibration trials that no test has used yet, and return them."""


class Engine:
    def __init__(
        self,
        plan: Plan,
        steps: Iterable[Step],
        clock: Clock,
        send: Callable[[Command], None],
        journal: Callable[[Entry], None],
        signal: EngineSignal,
    ) -> None:
        self.plan, self.agenda = plan, Agenda(steps)
        self._clock, self._send, self._journal, self._signal = clock, send, journal, signal
        self._rules: ScoringRules | None = plugins.load("paradigm", plan.score.paradigm) if plan.score else None
        self._windows = TrialWindows(signal, self._rules, plan.score)
        self.decoding: Decoding | None = None
        self.running = False
        self.playing: deque[Attempt] = deque()
        self.trials: list[Attempt] = []
        """Those that reached the screen, in order."""
        self.speller = Speller(plan, self.trials, lambda: signal.rate_hz)
        self.dropped_frames = 0
        self.commands: list[str] = []
        """The decisions of free control so far."""
        self._fitting = False
        self._unjudged: list[Attempt] = []
        self._unanswered: dict[int, Attempt] = {}
        self._attempts = self._not_before_ns = 0

    @property
    def is_finished(self) -> bool:
        return self.running and not (
            self.agenda.steps or self.playing or self._unjudged or self._unanswered or self._fitting
        )

    @property
    def present(self) -> Attempt | None:
        return self.playing[0] if self.playing else None

    @property
    def on_screen(self) -> Attempt | None:
        """The present attempt, or a speller's last one, whose keyboard stays until its answer comes."""
        awaited = (attempt for attempt in self._unanswered.values() if attempt.step.types and self.running)
        return self.present or next(awaited, None)

    def tick(self) -> None:
        self.judge()
        if self.running and not self._fitting and not self._start_fit() and self._next_is_due():
            step = self.agenda.steps[0]
            if not step.types:
                self._play(self.agenda.steps.popleft())
            elif cued := self.speller.cued(step.index):
                self._play(cued)  # the step stays on the agenda, as a correction may follow
            else:
                self.settle(self.agenda.steps.popleft())

    def _play(self, step: Step) -> None:
        self._attempts += 1
        self.playing.append(Attempt(self._attempts, step, self.plan.followed_labels(step)))
        label, typed = (step.label, step.typed) if step.types else (None, None)
        self._send(Play(attempt=self._attempts, step=step.index, label=label, typed=typed))
        self._journal(entries.Queued(t=self._clock.now_ns(), attempt=self._attempts, step=step.index))

    def _open_trials(self) -> list[Attempt]:
        """Those that may yet be spoiled, and so be queued again."""
        return [*self._unjudged, *(a for a in self.playing if a.is_trial and not a.is_past_main)]

    def _next_is_due(self) -> bool:
        if not self.agenda.steps or len(self.playing) > 1 or self._clock.now_ns() < self._not_before_ns:
            return False
        if any(trial.step.block != self.agenda.steps[0].block for trial in self._open_trials()):
            return False
        # What a speller asks for next depends on its last answer.
        if any(a.step.types for a in (*self._unanswered.values(), *(a for a in self.playing if not a.is_past_main))):
            return False
        if self.present is None:
            return True
        end_ns = self.present.end_ns()
        return end_ns is not None and self._clock.now_ns() >= end_ns - _LOOKAHEAD_NS

    def _start_fit(self) -> bool:
        if self.decoding is None or self.agenda.calibrates_next:
            return False
        if not any(trial.step.role == "calibrate" for trial in self._open_trials()):
            self._fitting = self.decoding.fit_if_new()
        return self._fitting

    def handle(self, report: Entry) -> None:
        """Follow a report of the display. One about an attempt that was dropped in the meantime is passed over."""
        attempt = next((a for a in self.playing if a.number == getattr(report, "attempt", None)), None)
        match report:
            case entries.PhaseBegan() if attempt:
                attempt.phase, attempt.phase_ns = report.phase, report.t
                if report.phase == "main":
                    self._begin_main(attempt, report.t)
            case entries.Marked() if attempt and attempt.is_trial:
                attempt.marks.append((self._signal.position_at(report.t), report.items))
                if self.decoding:
                    self.decoding.marked(attempt)
            case entries.Chosen() if attempt:
                attempt.chosen = report.number
            case entries.Replied() if attempt:
                self._take_reply(attempt, report.number)
            case entries.PhaseEnded(phase="main", cut=False) if attempt:
                self._end_main(attempt, report)
            case entries.StepDone() if attempt:
                self.playing.remove(attempt)

    def _begin_main(self, attempt: Attempt, time_ns: int) -> None:
        attempt.onset_ns, attempt.onset = time_ns, self._signal.position_at(time_ns)
        if attempt.is_trial:
            self.trials.append(attempt)
            if self.decoding and self.decoding.began(attempt):
                self._unanswered[attempt.number] = attempt

    def _end_main(self, attempt: Attempt, report: entries.PhaseEnded) -> None:
        attempt.span = attempt.onset, self._signal.position_at(report.t)
        if not attempt.is_trial:
            return self.settle(attempt.step)
        self.dropped_frames += report.dropped
        attempt.fault = (report.reason or "dropped frames") if report.spoiled else ""
        self._unjudged.append(attempt)
        self._close(attempt, attempt.span[1])

    def _close(self, attempt: Attempt, end: float) -> None:
        """The stimulus is over, so it is known how far the window reaches."""
        attempt.reach = self._windows.reach(attempt, end)
        if self.decoding:
            self.decoding.ended(attempt)

    def judge(self) -> None:
        """Give a status to each trial whose window's samples have arrived."""
        for attempt in list(self._unjudged):
            if not self._windows.has_arrived(attempt):
                continue
            self._unjudged.remove(attempt)
            fault = self._windows.loss(attempt) or attempt.fault
            if attempt.status is None:
                self._set_status(attempt, "spoiled" if fault else "ok", fault)
                if fault:
                    again = not (attempt.step.free or attempt.step.types) and self.agenda.requeue(attempt.step)
                    fate = "it comes again at the end of the block" if again else "it is left out"
                    fate = "its answer is typed, but not scored" if attempt.step.types else fate
                    self.note("requeue", f"A trial of {self.told(attempt.step).label} was spoiled by {fault}; {fate}.")
                    if again:
                        continue
            if attempt.status != "redone" and not attempt.step.types:
                self.settle(attempt.step)

    def decide(self, number: int | None, label: str, confidence: float | None = None) -> None:
        """A live decision for an attempt, or one that nobody asked for."""
        attempt = self._unanswered.pop(number or 0, None)
        if attempt is None and (number is not None or not self.running):  # A pause must stop all steering.
            return
        is_command = attempt is None or attempt.step.free
        if not (is_command and label == MISSED):
            now_ns, asked = self._clock.now_ns(), None if is_command else number
            self._journal(entries.Decided(t=now_ns, attempt=asked, label=label, confidence=confidence))
        if attempt:
            attempt.answer = self._rules.judged_answer(attempt.step.label, label) if self._rules else label
            typed = as_text(self.speller.line(attempt.step)) if attempt.step.types else None
            self._send(ShowAnswer(attempt=attempt.number, label=attempt.answer, typed=typed))
            if attempt.step.until == "decision":
                self._send(EndMain(attempt=attempt.number))
        elif self.present and self.present.step.steers:
            self.commands.append(label)
            self._send(Steer(label=label))

    def calibrated(self, result: Calibration) -> None:
        self._fitting = False
        self.note("calibration", result.message)

    def give_up_decoding(self) -> None:
        self.decoding, self._fitting = None, False
        self._unanswered.clear()

    def stop(self, notice: Clear) -> None:
        """Blank the screen. What was cut short, or was still queued, comes first when the run goes on."""
        self._send(notice)
        self.running = False
        unfinished = [attempt for attempt in self.playing if not attempt.is_past_main]
        self.playing.clear()
        now = self._signal.position_at(self._clock.now_ns())
        for attempt in self._unjudged if notice.paused else ():
            if attempt.span and attempt.reach[1] > max(now, attempt.span[1] + 1):
                attempt.fault = "a pause"
        for attempt in unfinished:
            if attempt.is_trial and attempt.onset_ns is not None:
                self._set_status(attempt, attempt.status or "cut")
                self._unanswered.pop(attempt.number, None)
                self._close(attempt, now)
        self.agenda.put_first([attempt.step for attempt in unfinished])

    def confirm(self) -> None:
        """End a step that waits for a person."""
        attempt = self.on_screen
        if attempt and attempt.step.free and attempt.step.spelling:
            self.note("confirm")
            self.speller.finish(attempt.step)
            self._restart()
        elif attempt and attempt.phase == "main" and attempt.step.takes_confirm:
            self.note("confirm", attempt.step.text)
            self._send(EndMain(attempt=attempt.number))

    def reply(self, step: Step, number: int) -> None:
        """The operator's answer for the subject, which counts only while that very question is on the screen."""
        attempt = self.present
        if attempt is None or attempt.step.index != step.index or attempt.phase != "main" or attempt.is_replied:
            return self.note("reply", f"Your answer to {step.name} was not stored: it is no longer being asked.")
        self._journal(entries.Replied(t=self._clock.now_ns(), attempt=attempt.number, number=number, by="operator"))
        self._send(EndMain(attempt=attempt.number))
        self._take_reply(attempt, number)

    def _take_reply(self, attempt: Attempt, number: int) -> None:
        if (question := attempt.step.question) and not attempt.is_replied:
            attempt.chosen, attempt.is_replied = number, True
            self.note("reply", f"The answer to {attempt.step.name} is {question.answer_text(number)}.")

    def skip(self) -> None:
        """Leave out the present step or, in a pause, the next."""
        self._restart()
        if self.agenda.steps:
            step = self.agenda.steps.popleft()
            self.note("skip", f"Skipped step {step.index + 1}: {step.label or step.name or step.kind}.")
            self.settle(step)

    def redo(self, whole_block: bool) -> None:
        """Play the latest trial, or all of its block so far, again."""
        if not self.trials:
            return
        last = self.trials[-1]
        chosen = [a for a in self.trials if a.step.block == last.step.block] if whole_block else [last]
        self._restart()
        self._play_again(chosen, sorted({a.step.index for a in chosen}))
        if whole_block:
            self.note("redo_block", "The block starts again.")
        else:
            self.note("redo_trial", f"A trial of {last.step.label} is redone.")

    def mark_bad(self) -> None:
        """Leave the latest trial out of the results."""
        if self.trials and self.trials[-1].status in (None, "ok"):
            self._set_status(self.trials[-1], "spoiled", "marked bad by the operator")
            self.note("mark_bad", f"A trial of {self.trials[-1].step.label} was marked bad.")

    def recalibrate(self) -> bool:
        """Play the latest calibration again, and say whether the plan has one."""
        reached = max((attempt.step.index + 1 for attempt in self.trials), default=0)
        if not reached and self.agenda.steps:
            reached = self.agenda.steps[0].index
        steps = calibration_before(self.plan, reached)
        if steps and self.decoding:
            self._restart()
            self._play_again(self.decoding.replace_calibration(), [step.index for step in steps])
            self.note("recalibrate", "The calibration starts again.")
        return bool(steps)

    def give_breath(self) -> None:
        self._not_before_ns = self._clock.now_ns() + _BREATH_NS

    def _restart(self) -> None:
        if self.running:
            self.stop(Clear())
            self.give_breath()
            self.running = True

    def _play_again(self, replaced: list[Attempt], indices: list[int]) -> None:
        for attempt in replaced:
            if attempt.status != "spoiled" or attempt in self._unjudged:
                self._set_status(attempt, "redone")
        for index in indices:
            self._journal(entries.Settled(t=self._clock.now_ns(), step=index, settled=False))
        self.agenda.put_first([self.plan.steps[index] for index in indices])

    def _set_status(self, attempt: Attempt, status: Status, reason: str = "") -> None:
        attempt.status = status
        self._journal(entries.Judged(t=self._clock.now_ns(), attempt=attempt.number, status=status, reason=reason))

    def told(self, step: Step) -> Step:
        """As the operator knows it. Where a simulated subject looks in free spelling is its own affair."""
        return self.plan.steps[step.index] if step.free else step

    def settle(self, step: Step) -> None:
        self._journal(entries.Settled(t=self._clock.now_ns(), step=step.index))

    def note(self, what: str, text: str = "") -> None:
        self._journal(entries.Noted(t=self._clock.now_ns(), what=what, text=text))
