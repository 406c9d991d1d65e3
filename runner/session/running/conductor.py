"""One tick of a run: it carries reports, samples, decisions and the operator's acts to where they belong."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from runner.acquisition.live_signal import LiveSignal
from runner.acquisition.recorder import Failed, Trouble, disk_trouble
from runner.core.clock import Clock, to_ns
from runner.core.errors import RunnerError
from runner.core.recording import Event
from runner.display.commands import Alert, Clear, Command, Live, Open, Play, Steer
from runner.display.stops import STOPS
from runner.protocols.plan import Plan, Step
from runner.protocols.planning.staging import at_refresh
from runner.scoring.live import Calibration
from runner.session.decoding.feedback import DecoderFeedback
from runner.session.decoding.live import LiveDecoding
from runner.session.decoding.worker import Answered, Leaning
from runner.session.engine.engine import Engine
from runner.session.running.alarms import ChannelWatcher, ComputerWatcher
from runner.session.running.averages import GrowingAverages, shows_averages
from runner.session.running.feedback import Feedback
from runner.session.running.folder_watcher import FolderWatcher
from runner.session.running.links import DisplayLink, RecorderLink
from runner.session.running.sending import Sending
from runner.session.view import Alarm, Stage
from runner.storage.journal import entries
from runner.storage.journal.entries import Action, Ending, Entry, Screen
from runner.storage.journal.events import EventsWriter

_DISPLAY_HUNG_NS = to_ns(5)
_DISPLAY_MUTE_NS = to_ns(30)
"""For the window to open, or to start a step; either may first have to load and scale pictures."""
_FEEDBACK_EVERY_NS = to_ns(0.04)
_LEAD_IN_S = 3.3
"""Of signal before the first step, which is enough to measure the rate."""
_UNTOLD = ("confirm", "start")
_ALL_CLEAR = {"amplifier": "The amplifier is sending again.", "folder": "The dataset's folder is back."}


@dataclass
class RunParts:
    clock: Clock
    recorder: RecorderLink
    live_signal: LiveSignal
    display: DisplayLink | None
    """None after it has failed, until the run goes on."""
    new_display: Callable[[], DisplayLink]
    screen: Screen
    new_decoding: Callable[[Screen], LiveDecoding | None]
    journal: EventsWriter
    sending: Sending
    publish: Callable[[str, int], None] | None = None
    typed_before: Sequence[Event] = ()
    """A speller's keystrokes in the earlier parts of a resumed run."""


class Conductor:
    """Not thread-safe; `Run` calls it under a lock."""

    def __init__(
        self,
        plan: Plan,
        steps: list[Step],
        parts: RunParts,
        folder: FolderWatcher,
        mains_hz: float | None,
        log: list[str],
    ) -> None:
        self.parts, self.log = parts, log
        self.stage: Stage = "check"
        self.notice = ""
        """Why the run is paused."""
        self.paused_by_person = False
        self.ending: Ending | None = None
        self.error: RunnerError | None = None
        self.start_ns: int | None = None
        self.troubles: dict[str, Alarm] = {}
        self.feedback_values: dict[str, float] = {}
        self.channels = ChannelWatcher(parts.live_signal, mains_hz)
        plan = at_refresh(plan, parts.screen.refresh_hz)
        steps = [plan.steps[step.index] for step in steps]
        self.engine = Engine(plan, steps, parts.clock, self._send, self._journal, parts.live_signal)
        self.engine.speller.go_on_from(parts.typed_before)
        self.engine.speller.pretends = parts.live_signal.header.device.simulated
        self.averages = GrowingAverages(plan, parts.live_signal) if shows_averages(plan) else None
        self._folder = folder
        self._computer = ComputerWatcher(parts.clock)
        self._feedback = Feedback({}, parts.live_signal)
        self._decoder_feedback = DecoderFeedback()
        self._feedback_due_ns = self._asked_ns = 0
        self._decoding: LiveDecoding | None = None
        self._window_is_open = self._prepared = False

    @property
    def is_blocked(self) -> bool:
        return any(alarm.blocks for alarm in self.troubles.values())

    def tick(self) -> None:
        self._watch_computer()
        self._follow_alarm("folder", self._folder.alarm())
        self._follow_display()
        self.follow_recorder()
        self.follow_decoding()
        self._start_when_ready()
        self._drive_feedback()
        for alarm in self.channels.update():
            if self.stage != "check":
                self._warn(alarm)
        for alarm in self.parts.sending.update():
            self._warn(alarm)
        self.engine.tick()
        if self.averages:
            self.averages.update(self.engine.trials)
        if self.engine.is_finished:
            self.end("complete")

    def await_decoding(self, seconds: float) -> None:
        """Let real time pass, but no more once a decision is ready. It needs no lock."""
        if self._decoding:
            self._decoding.await_result(seconds)
        else:
            self.parts.clock.sleep(seconds)

    def act(self, action: Action) -> None:
        if self.ending:
            return
        engine = self.engine
        match action:
            case "abort":
                engine.note("abort", "The run was aborted.")
                self.end("aborted")
            case "pause":
                self.paused_by_person = self.stage != "check"
                self.pause("Paused by the operator.")
            case "confirm" | "resume" if self.stage in ("check", "paused", "poor_calibration"):
                self._go_on()
            case _ if self.stage in ("check", "starting"):
                pass
            case "confirm":
                engine.confirm()
            case "redo_trial" | "redo_block":
                engine.redo(whole_block=action == "redo_block")
            case "skip":
                engine.skip()
            case "mark_bad":
                engine.mark_bad()
            case "reset":
                self._send(Steer())
            case "recalibrate" if not engine.recalibrate():
                self.log.append("This protocol has no calibration to repeat.")
            case "recalibrate" if self.stage == "poor_calibration":
                self._go_on()

    def pause(self, notice: str, stage: Stage = "paused") -> None:
        if self.stage == "check" or self.ending:
            return
        if self.stage in ("starting", "running"):
            self.engine.note("pause", notice if self.paused_by_person else "")
        elif self.stage == "poor_calibration":
            stage, notice = self.stage, self.notice
        self.stage, self.notice = stage, notice
        self.engine.stop(Clear(notice=notice, paused=True))

    def end(self, ending: Ending, error: RunnerError | None = None) -> None:
        if self.ending is None:
            self.engine.stop(Clear())
            self.ending, self.error, self.stage = ending, error, "saving"
            if error and all(alarm.cause != error.cause for alarm in self.troubles.values()):
                self.engine.note("alarm", error.cause)
            if self._decoding:
                self._decoding.close()

    def _go_on(self) -> None:
        if self.is_blocked:
            return
        if self.stage == "check":
            self._pass_check()
        else:
            self.engine.note("resume", "The run goes on.")
            self._send(Clear())
            self.engine.give_breath()
        for source in ("display", *STOPS):
            self.troubles.pop(source, None)
        self.stage, self.notice, self.paused_by_person = "starting", "", False
        if self.parts.display is None:
            self.parts.display = self.parts.new_display()
        self._window_is_open = False
        self._send(Open())

    def _pass_check(self) -> None:
        engine = self.engine
        engine.note("signal_check", self.channels.accept())
        engine.note("start")
        self.start_ns = self.parts.clock.now_ns()
        steps = engine.agenda.steps
        # The opening words for the operator stood on the signal check's screen.
        if steps and steps[0].index == 0 and steps[0].kind == "operator":
            engine.settle(steps.popleft())

    def _follow_display(self) -> None:
        for report in self.parts.display.poll() if self.parts.display else ():
            self.parts.journal.write(report)
            match report:
                case entries.ScreenOpened():
                    self._opened(report.screen)
                case entries.OperatorKey():
                    self.act(report.action)
                case entries.DisplayStopped():
                    self._raise(Alarm(report.reason, *STOPS[report.reason], blocks=False))
                case entries.DisplayFault():
                    return self._lose_display(report.cause, report.fix)
                case entries.PhaseBegan(phase="main") if self.parts.publish:
                    step = self.engine.plan.steps[report.step]
                    if label := (step if step.free else step.cued(report.label)).label:
                        self.parts.publish(label, report.t)
            self.engine.handle(report)
        if self._display_hangs():
            self._lose_display("The stimulus window has stopped responding.", "")

    def _display_hangs(self) -> bool:
        present, now_ns = self.engine.present, self.parts.clock.now_ns()
        if (present and present.phase is None) or (self.stage == "starting" and not self._window_is_open):
            return now_ns > self._asked_ns + _DISPLAY_MUTE_NS
        end_ns = present.phase_end_ns() if present else None
        return end_ns is not None and now_ns > end_ns + _DISPLAY_HUNG_NS

    def _opened(self, screen: Screen) -> None:
        self.log += [warning for warning in screen.warnings if warning not in self.log]
        self.parts.screen, self._window_is_open = screen, True

    def _start_when_ready(self) -> None:
        """Decoders and chains are made only now, for the screen's and the amplifier's measured rates."""
        live_signal = self.parts.live_signal
        if self.stage != "starting" or not self._window_is_open or live_signal.end < _LEAD_IN_S * live_signal.rate_hz:
            return
        if not self._prepared:
            self._prepared = True
            try:
                self._feedback = Feedback(self.engine.plan.chains, live_signal)
                self._decoding = self.engine.decoding = self.parts.new_decoding(self.parts.screen)
            except RunnerError as error:
                return self.end("interrupted", error)
        self.stage, self.engine.running = "running", True

    def _lose_display(self, cause: str, fix: str) -> None:
        display, self.parts.display = self.parts.display, None
        if display:
            display.close(patience_s=0.2)
        self._raise(Alarm("display", cause, f"{fix} It opens again when the run goes on.".strip(), blocks=False))

    def follow_recorder(self) -> None:
        for report in self.parts.recorder.poll():
            if isinstance(report, Failed):
                self.end("interrupted", report.as_error())
            elif isinstance(report, Trouble):
                self._follow_alarm(report.source, _as_alarm(report))
        self._follow_alarm("events disk", _as_alarm(disk_trouble(self.parts.journal.file.error)))
        for samples in self.parts.live_signal.update():
            self._feedback.push(samples)
            if self._decoding and not self.ending:
                self._decoding.push(samples)

    def _follow_alarm(self, key: str, alarm: Alarm | None) -> None:
        if alarm and (key not in self.troubles or self.troubles[key].cause != alarm.cause):
            self._raise(alarm, key)
        elif alarm and key == "events disk":
            self.parts.journal.file.append()
        elif not alarm and key in self.troubles:
            del self.troubles[key]
            all_clear = _ALL_CLEAR.get(key, "The disk has room again.")
            self.engine.note("alarm", all_clear)
            if self.stage == "paused" and not self.is_blocked:
                self.pause(all_clear)

    def _warn(self, alarm: Alarm) -> None:
        self.engine.note("alarm", f"{alarm.cause} {alarm.fix}")
        self._send(Alert(text=alarm.cause))

    def _raise(self, alarm: Alarm, key: str | None = None) -> None:
        self.troubles[key or alarm.source] = alarm
        self.engine.note("alarm", f"{alarm.cause} {alarm.fix}")
        self.pause(f"{alarm.cause} {alarm.fix}")

    def _watch_computer(self) -> None:
        if news := self._computer.update():
            must_pause, text = news
            self.engine.note("alarm", text)
            if must_pause:
                self.pause(text)

    def follow_decoding(self) -> None:
        for result in self._decoding.results() if self._decoding else ():
            if isinstance(result, Answered):
                self.engine.decide(result.attempt, result.label, result.confidence)
            elif isinstance(result, Leaning):
                self._decoder_feedback.follow(result)
            elif isinstance(result, Calibration):
                self.engine.calibrated(result)
                if not result.good:
                    self.pause(result.message, "poor_calibration")
            else:
                fix = "The recording goes on without feedback, and is scored afterwards."
                self.troubles["decoder"] = Alarm("decoder", f"Live decoding has failed: {result.cause}", fix, False)
                self._warn(self.troubles["decoder"])
                self.engine.give_up_decoding()

    def _drive_feedback(self) -> None:
        attempt, now_ns = self.engine.present, self.parts.clock.now_ns()
        if not (attempt and attempt.phase == "main" and (attempt.step.chains or attempt.followed)):
            if self.feedback_values.keys() - self.engine.plan.chains.keys():
                self._send(Live())  # The decoder's output belongs to its trial alone.
            self.feedback_values = {}
        elif now_ns >= self._feedback_due_ns:
            live = self._feedback.live(attempt.step.chains)
            live = live.model_copy(update={"values": live.values | self._decoder_feedback.values(attempt)})
            self.feedback_values, self._feedback_due_ns = live.values, now_ns + _FEEDBACK_EVERY_NS
            self._send(live)

    def _send(self, command: Command) -> None:
        if isinstance(command, Open | Play):
            self._asked_ns = self.parts.clock.now_ns()
        if self.parts.display:
            self.parts.display.send(command)

    def _journal(self, entry: Entry) -> None:
        self.parts.journal.write(entry)
        if isinstance(entry, entries.Decided):
            self.parts.sending.send(entry)
        elif isinstance(entry, entries.Noted) and entry.text and entry.what not in _UNTOLD:
            self.log.append(f"Note: {entry.text}" if entry.what == "note" else entry.text)


def _as_alarm(trouble: Trouble) -> Alarm | None:
    return Alarm(trouble.source, trouble.cause, trouble.fix) if trouble.cause else None
