"""One run, from the opening of its rig to the export of its journals. The TUI and `--headless` are views of it."""

import math
import threading
import time
import traceback
from contextlib import ExitStack, closing, suppress
from dataclasses import replace

from runner.acquisition.live_signal import LiveSignal
from runner.core.clock import NS_PER_S, Clock, RealClock, VirtualClock
from runner.core.errors import RunnerError
from runner.core.files import as_runner_error, explain_os_error
from runner.protocols.plan import Step
from runner.session.request import RunRequest
from runner.session.running.assembly import assemble
from runner.session.running.autopilot import SimulatedFingers, StandInOperator
from runner.session.running.conductor import Conductor
from runner.session.running.folder_watcher import FolderWatcher
from runner.session.running.start_up import begin_run, check_request, give_back, is_simulated
from runner.session.running.view_builder import view_of
from runner.session.simulated_gaze import SimulatedGaze
from runner.session.view import RunEnd, RunView
from runner.storage.bids.names import RunKey
from runner.storage.export import export_run
from runner.storage.journal.entries import Action, Finished
from runner.storage.settings import RigCalibration
from runner.storage.studies import enrol

_REAL_TICK_S = 0.02
_FINE_TICK_S = 0.05
_COARSE_TICK_S = 0.2
_SMOOTH_BELOW = 4
_TAIL_S = 0.5
"""Of signal after the last trial, for the responses that outlast it."""


class Run:
    """Every method may be called from any thread."""

    live_signal: LiveSignal
    key: RunKey

    def __init__(self, request: RunRequest) -> None:
        self.request = request
        self.log: list[str] = []
        self._clock: Clock = RealClock() if request.speed is None else VirtualClock(time.time_ns())
        self._lock = threading.Lock()
        self._done = threading.Event()
        self._resources = ExitStack()
        self._conductor: Conductor | None = None
        self._stand_ins: list[StandInOperator | SimulatedFingers | SimulatedGaze] = []
        self._outcome = RunEnd("interrupted", None)
        self._closing = False

    @property
    def simulated(self) -> bool:
        return is_simulated(self.request.rig.device)

    @property
    def placement(self) -> str:
        """The protocol's opening words for the operator, which the signal check shows."""
        steps = self.request.plan.steps
        return steps[0].text if steps and steps[0].kind == "operator" else ""

    def open(self, threaded: bool = True) -> None:
        """Check everything and start recording, or raise `RunnerError` and leave no trace.

        Without `threaded`, the caller drives the run with `tick`.
        """
        request = self.request
        check_request(request)
        try:
            with ExitStack() as undo, ExitStack() as parts_to_close:
                undo.enter_context(request.dataset.writing())
                calibration = request.dataset.settings().calibrations.get(request.rig.device, RigCalibration())
                self._folder = begin_run(request, calibration)
                refused = undo.enter_context(ExitStack())
                refused.callback(give_back, self._folder)
                parts = assemble(request, self._folder, self._clock, parts_to_close, self.log)
                refused.callback(parts.sending.close)
                parts.sending.open()
                request.dataset.save_subject(request.subject)
                if request.study:
                    enrol(request.dataset, request.study, request.subject.code, request.allocation, self.simulated)
                plan, resumption = request.plan, request.resumption
                steps = [plan.steps[index] for index in resumption.steps] if resumption else list(plan.steps)
                self._watcher = refused.enter_context(closing(FolderWatcher(request.dataset, self._folder)))
                conductor = Conductor(plan, steps, parts, self._watcher, request.rig.mains_hz, self.log)
                refused.pop_all()
                self._parts_to_close, self._resources = parts_to_close.pop_all(), undo.pop_all()
        except OSError as error:
            raise explain_os_error(error) from error
        self.live_signal, self.key, self._threaded = parts.live_signal, self._folder.key, threaded
        self._stand_ins += [StandInOperator(conductor, self.simulated)] if request.unattended else []
        self._stand_ins += (
            [SimulatedFingers(conductor, str(self.key)), SimulatedGaze(conductor)] if self.simulated else []
        )
        self._conductor = conductor
        if threaded:
            threading.Thread(target=self._run, name="session", daemon=True).start()

    def view(self) -> RunView:
        with self._lock:
            view = view_of(self._conductor) if self._conductor else RunView("check")
        return replace(view, stage="done") if self._done.is_set() else view

    def act(self, action: Action) -> None:
        with self._lock:
            if self._conductor:
                self._conductor.act(action)

    def note(self, text: str) -> None:
        with self._lock:
            if self._conductor and not self._conductor.ending:
                self._conductor.engine.note("note", text.encode(errors="replace").decode())

    def reply(self, step: Step, number: int) -> None:
        """Answer the step's question for the subject."""
        with self._lock:
            if self._conductor and not self._conductor.ending:
                self._conductor.engine.reply(step, number)

    def wait(self, timeout_s: float | None = None) -> RunEnd:
        """The outcome, which is final once the stage is `done`."""
        self._done.wait(timeout_s)
        return self._outcome

    def close(self) -> RunEnd:
        """Interrupt the run if it is still going, and wait until it is saved."""
        self._closing = True
        if self._conductor is None:
            return self._outcome
        with self._lock:
            self._conductor.end("interrupted")
        if not self._threaded and not self._done.is_set():
            self._finish(self._conductor)
        return self.wait()

    def tick(self) -> bool:
        """Let a moment pass, and say whether the run goes on."""
        assert self._conductor is not None
        with self._lock:
            if self._closing:
                self._conductor.end("interrupted")
            self._conductor.tick()
            for stand_in in self._stand_ins:
                stand_in.tick()
            tick_s = self._tick_s(self._conductor)
        if self.request.speed is None:
            self._conductor.await_decoding(tick_s)
            with self._lock:  # A decision must not wait behind the rest of a tick.
                if self._conductor.ending is None:
                    self._conductor.follow_decoding()
        else:
            self._clock.sleep(tick_s)
        return self._conductor.ending is None

    def _tick_s(self, conductor: Conductor) -> float:
        """The virtual clock takes long strides where nothing answers the signal or the subject."""
        if self.request.speed is None:
            return _REAL_TICK_S
        step = conductor.engine.present.step if conductor.engine.present else None
        if step is None or self.request.speed < _SMOOTH_BELOW or step.longest_s < 1:
            return _FINE_TICK_S
        is_live = step.role not in (None, "calibrate") or step.chains or step.keys or step.until == "key"
        return _FINE_TICK_S if is_live else _COARSE_TICK_S

    def _run(self) -> None:
        assert self._conductor is not None
        conductor, due_s, then_ns = self._conductor, time.perf_counter(), self._clock.now_ns()
        try:
            while self.tick():
                passed_ns, then_ns = self._clock.now_ns() - then_ns, self._clock.now_ns()
                if speed := self._pace(conductor):
                    due_s = max(due_s + passed_ns / NS_PER_S / speed, time.perf_counter() - 0.1)
                    time.sleep(max(due_s - time.perf_counter(), 0))
        except Exception as error:  # Whatever went wrong, the screen must go blank and the run must be saved.
            with self._lock:
                conductor.end("interrupted", self._explain(error))
        finally:
            self._finish(conductor)

    def _pace(self, conductor: Conductor) -> float | None:
        """How fast the virtual clock may run; while it waits for a person, no faster than theirs."""
        speed, present = self.request.speed, conductor.engine.present
        if speed is None or (self.request.unattended and math.isinf(speed)):
            return None
        waits = conductor.stage not in ("running", "starting") or (present and present.step.duration_s is None)
        return min(speed, 1.0) if waits and not self.request.unattended else speed

    def _explain(self, error: Exception) -> RunnerError:
        if isinstance(error, RunnerError | OSError):
            return as_runner_error(error)
        log = self._folder.path / "session.log"
        with suppress(OSError):
            log.write_text("".join(traceback.format_exception(error)), "utf-8")
        return RunnerError(f"eegrun has met a fault of its own: {error!r}.", f"Please report it, with the file {log}.")

    def _finish(self, conductor: Conductor) -> None:
        ending, error, run = conductor.ending or "interrupted", conductor.error, None
        try:
            with self._resources:
                with closing(self._watcher):
                    try:
                        self._wind_down(conductor)
                    finally:
                        conductor.parts.journal.write(Finished(t=self._clock.now_ns(), ending=ending))
                        self._parts_to_close.close()
                        if self._watcher.restore():
                            self.request.dataset.save_subject(self.request.subject)
                self._watcher.require_in_place()
                run = export_run(self.request.dataset, self._folder)
        except Exception as failure:
            error = self._explain(failure)
        finally:
            # After the export, so that no outlet can delay it.
            self._outcome = RunEnd(ending, run, error, tuple(conductor.parts.sending.close()))
            self._done.set()

    def _wind_down(self, conductor: Conductor) -> None:
        parts = conductor.parts
        for _ in range(round(_TAIL_S / _FINE_TICK_S)):
            self._clock.sleep(_FINE_TICK_S)
            with self._lock:
                conductor.follow_recorder()
        if parts.display:
            parts.display.close()
        parts.recorder.close(holds_unsaved="disk" in conductor.troubles)
        with self._lock:
            parts.live_signal.update()
            conductor.engine.judge()
