"""An amplifier's signal with no protocol, for the monitor and the doctor."""

import tempfile
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from runner.acquisition.live_signal import LiveSignal
from runner.acquisition.recorder import Failed, RecorderSetup, Trouble, disk_trouble
from runner.core.arrays import FloatArray
from runner.core.clock import Clock, RealClock
from runner.core.errors import RunnerError
from runner.protocols.plan import Plan
from runner.session.request import RunRequest
from runner.session.running.links import RecorderLink, RecorderProcess, SteppedRecorder
from runner.session.running.start_up import await_header, begin_run
from runner.session.view import Alarm
from runner.storage.bids.stored_run import StoredRun
from runner.storage.dataset import Dataset
from runner.storage.export import export_run
from runner.storage.journal.append_file import AppendFile
from runner.storage.journal.entries import Finished, Noted
from runner.storage.journal.events import EventsWriter
from runner.storage.journal.run_folder import EVENTS, SAMPLES, Rig
from runner.storage.journal.samples import SampleBlock, encode, start_samples_journal
from runner.storage.settings import RigCalibration
from runner.storage.subjects import Subject

_FREE_RECORDING = Plan(name="monitor", title="A free recording from the monitor", seed=0, steps=())


class _FreeRecording:
    """A stretch of the watched signal on its way into the dataset, through a journal like any other run's."""

    def __init__(self, request: RunRequest, live_signal: LiveSignal, clock: Clock, calibration: RigCalibration) -> None:
        self._dataset, self._clock, self._gain = request.dataset, clock, live_signal.header.gain
        self._first: int | None = None
        with ExitStack() as stack:
            stack.enter_context(request.dataset.writing())
            request.subject.require_cleared(flickers=False, simulated=live_signal.header.device.simulated)
            request.dataset.save_subject(request.subject)
            self._folder = begin_run(request, calibration)
            self._events = EventsWriter(self._folder.path / EVENTS)
            self._events.write(Noted(t=clock.now_ns(), what="start"))
            self.journal: AppendFile = start_samples_journal(self._folder.path / SAMPLES, live_signal.header)
            self._writing = stack.pop_all()

    def add(self, block: SampleBlock) -> None:
        self._first = block.position if self._first is None else self._first
        raw = replace(block, position=block.position - self._first, values=block.values / self._gain)
        self.journal.append(encode(raw))

    def finish(self) -> StoredRun | None:
        with self._writing:
            self._events.write(Finished(t=self._clock.now_ns(), ending="complete"))
            self._events.close()
            self.journal.close()
            return export_run(self._dataset, self._folder)


class MonitoredSignal:
    """The recorder on a temporary journal: in its own process or, given a virtual clock, in this one."""

    live_signal: LiveSignal

    def __init__(self, rig: Rig, clock: Clock | None = None, calibration: RigCalibration | None = None) -> None:
        self._rig, self._virtual, self._calibration = rig, clock, calibration or RigCalibration()
        self._clock = clock or RealClock()
        self._alarms: dict[str, Alarm] = {}
        self._take: _FreeRecording | None = None
        self._cleanup = ExitStack()

    @property
    def alarms(self) -> tuple[Alarm, ...]:
        disk = disk_trouble(self._take.journal.error if self._take else None)
        return (*self._alarms.values(), *([Alarm("disk", disk.cause, disk.fix)] if disk.cause else []))

    def open(self) -> None:
        with ExitStack() as stack:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="eegrun-watch-")))
            setup = RecorderSetup(rig=self._rig, folder=folder, gain=self._calibration.gain or 1.0)
            self._recorder: RecorderLink = (
                SteppedRecorder(setup, self._virtual) if self._virtual else RecorderProcess(setup)
            )
            stack.callback(self._recorder.close)
            self.live_signal = LiveSignal(folder / SAMPLES, await_header(self._recorder, self._clock))
            self._cleanup = stack.pop_all()

    def update(self) -> list[FloatArray]:
        """The samples that are new since the last call."""
        for report in self._recorder.poll():
            if isinstance(report, Failed):
                self._alarms.setdefault("recorder", Alarm("amplifier", report.cause, report.fix))
            elif isinstance(report, Trouble) and report.cause:
                self._alarms[report.source] = Alarm(report.source, report.cause, report.fix)
            elif isinstance(report, Trouble):
                self._alarms.pop(report.source, None)
        return self.live_signal.update()

    def start_recording(self, dataset: Dataset, subject: Subject) -> None:
        request = RunRequest(dataset, subject, _FREE_RECORDING, self._rig)
        self._take = _FreeRecording(request, self.live_signal, self._clock, self._calibration)
        self.live_signal.on_block = self._take.add

    def stop_recording(self) -> StoredRun:
        take, self._take, self.live_signal.on_block = self._take, None, None
        if take is None or (run := take.finish()) is None:
            raise RunnerError("No sample arrived while recording.", "Check the amplifier, then record again.")
        return run

    def close(self) -> None:
        """A recording that is under way is saved."""
        with self._cleanup:
            if self._take:
                self.update()
                take, self._take = self._take, None
                take.finish()
